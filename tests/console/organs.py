"""Small organs in which every pipe can be told from its frequency."""

from tests.listening import amplitude_at
from tests.making import OrganFile, write_pipe
from tests.playing import play

KEYS = range(59, 65)
STOPS = ("Flute", "Octave", "Oboe", "Bass")
PIPES = {
    f"{stop} {key}": 200 + 400 * n + 50 * (key - 59) for n, stop in enumerate(STOPS) for key in KEYS
}
LEVEL = 0.05


def files(folder, stop):
    names = [f"{stop} {key}" for key in KEYS]
    return [write_pipe(folder / f"{n}.wav", PIPES[n], LEVEL, release_s=0.05).name for n in names]


def two_manuals(folder, **keys):
    """Great: Flute, Octave. Swell, in a box: Oboe. Pedal: Bass."""
    odf = OrganFile(manuals=2, pedal=True, **keys)
    odf.add("Enclosure", Name="Box", AmpMinimumLevel=20)
    odf.add("WindchestGroup", NumberOfEnclosures=1, Enclosure001=1, NumberOfTremulants=0)
    for stop, manual in zip(STOPS, (1, 1, 2, 0), strict=True):
        odf.stop(stop, files(folder, stop), manual, KEYS[0], WindchestGroup=max(manual, 1))
    odf.coupler("II/I", source=1, destination=2)
    return odf


def levels(organ, *events):
    """The amplitude of each pipe that sounds once these events have had their effect."""
    audio = play(organ, 0.4, *events)[-9600:]
    found = {name: amplitude_at(audio, hz) for name, hz in PIPES.items()}
    return {name: level for name, level in found.items() if level > 0.01 * LEVEL}


def heard(organ, *events):
    return set(levels(organ, *events))
