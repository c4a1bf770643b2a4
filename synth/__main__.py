"""`python -m synth` is `windchest`."""

from synth.cli import main

main()
