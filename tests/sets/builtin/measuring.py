"""The built-in organ's pipes, by stop and key."""

from synth.bench.pipe_features import Measured
from synth.sets.builtin import describe_organ

ORGAN = describe_organ()
STOPS = {ORGAN.controls[stop.control].name: stop for stop in ORGAN.stops if not stop.noise}


def pipe_of(stop, key):
    return ORGAN.pipes[STOPS[stop].pipes[key][0]]


def source_of(pipe):
    return pipe.sound.attacks[0].source


def sample_of(stop, key):
    return source_of(pipe_of(stop, key)).read()


def measured(stop, key):
    return Measured(sample_of(stop, key))
