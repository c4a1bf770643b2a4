"""Playing in real time: a sound card, MIDI ports, recordings and a preset file that is watched."""

from collections.abc import Callable

Notify = Callable[[str], None]
"""Tells the player something. Any thread may call it."""
