"""Every shipped preset, on other people's organs, has the stops that make it what it is."""

from functools import cache

import numpy as np
import pytest

from synth import Synth
from synth.console.console import Console
from synth.console.stoplist import Stoplist
from synth.instrument.choosing import choose_organ, choose_preset, suited
from synth.instrument.settings import drawn_knobs
from synth.preset.library import list_presets
from tests.listening import rms_db
from tests.material import demo_package, shared
from tests.playing import on, play

# For each preset: what it must draw, and what it must not. "rest" is every other stop of the organ.
DEMO = {
    "baroque": ("Montre, Prestant, Plein jeu, I/P", "Cornett, Trompette, Bombarde, Gamba"),
    "cornet": ("Cornett, Flute Harm, Second Manual:Bourdon", "Montre, Plein jeu, Hautbois, II/I"),
    "flutes": ("Flute Harm, Second Manual:Bourdon, Flute Oct, Sousbasse", "Montre, Gamba"),
    "foundations": ("Montre, Flute Harm, Gamba, Hautbois, II/I", "Prestant, Trompette"),
    "hymn": ("Montre, Prestant, Sousbasse, II/I, I/P", "Plein jeu, Hautbois"),
    "oboe": ("Hautbois, Tremblant, Flute Harm", "Trompette, Montre, II/I"),
    "plenum": ("Montre, Prestant, Plein jeu, Contrebasse, I/P", "Cornett, Trompette, Flute Harm"),
    "strings": ("Gamba, II/I, Sousbasse", "Montre, Flute Harm, Second Manual:Bourdon"),
    "trio": ("Montre, Flute Oct, Octavin, Sousbasse", "II/I, I/P, II/P"),
    "trumpet": ("Trompette", "Hautbois, Clairon, Montre, II/I"),
    "tutti": ("rest, II/I, I/P, II/P", "Tremblant"),
}
BUCKEBURG = {
    "baroque": ("HW Principal, HW Mixtur, OW Mixtur, Ped Principal", "HW Trompete, HW Cornet"),
    "cornet": ("Terzflote, Quintflote, Hohlflote, Doppelegedackt, HW Holzflote", "HW Principal"),
    "flutes": ("HW Holzflote, Rohrflote, OW Flote, Subbass", "HW Principal, OW Principal"),
    "foundations": ("HW Principal, HW Holzflote, Salicional, II to I", "HW Octave 4, Voxhumana"),
    "hymn": ("HW Principal, HW Octave 4, HW Octave 2, Subbass", "HW Mixtur, Posaune"),
    "oboe": ("Regal, Tremulant BW, HW Holzflote", "HW Trompete, Fagott, HW Principal"),
    "plenum": ("HW Principal, HW Quinta, HW Mixtur, Ped Mixtur, Doppelegedackt", "Tertia, Posaune"),
    "strings": ("Salicional, Undamaris, II to I", "OW Principal, HW Principal"),
    "trio": ("HW Principal, Rohrflote, Waldflote, Octavbass", "II to I, I to Pedal"),
    "trumpet": ("HW Trompete, Rohrflote", "Fagott, OW Principal, II to I"),
    "tutti": ("rest, II to I, III to I", "Undamaris, Voxhumana, Tremulant HW"),
}
CHAPEL = {
    "baroque": ("Gedackt 8' treble, Rörflöjt, Principal, Man/Ped", "Voix Celeste, Salicional"),
    "cornet": ("Gedackt 8' treble, Rörflöjt, Principal", "Voix Celeste"),
    "flutes": ("Gedackt 8' treble, Subbas", "Principal, Salicional"),
    "foundations": ("Gedackt 8' treble, Salicional", "Voix Celeste, Principal"),
    "hymn": ("Gedackt 8' treble, Rörflöjt, Principal, Man/Ped", "Voix Celeste"),
    "oboe": ("Gedackt 8' treble, Tremulant", "Voix Celeste"),
    "plenum": ("Gedackt 8' treble, Rörflöjt, Principal", "Voix Celeste, Salicional"),
    "strings": ("Salicional, Voix Celeste", "Gedackt 8' treble, Rörflöjt"),
    "trio": ("Gedackt 8' treble, Subbas", "Man/Ped"),
    "trumpet": ("Gedackt 8' treble, Rörflöjt", "Voix Celeste"),
    "tutti": ("rest", "Voix Celeste, Tremulant"),
}
_IN_THE_TREBLE = "Gedakt 8' B, Gedackt 8' D, Kvinta 2 2/3' D, Ters 1 3/5' D", "Kvinta 2 2/3' B"
EXTENDED = {
    name: tuple(own.replace("8' treble", "8' D") for own in lists) for name, lists in CHAPEL.items()
} | dict.fromkeys(("cornet", "oboe", "trumpet"), _IN_THE_TREBLE)
# Three reeds and two percussions, which were added to a pipe organ.
HUBER = dict.fromkeys(DEMO, ("Schalmei", "Klavier, Celesta")) | {
    "trumpet": ("Trompete", "Klavier, Celesta, Manual Koppel"),
    "tutti": ("rest, Manual Koppel", "Klavier, Celesta"),
}
ORGANS = {
    "package": DEMO,
    "demo-2013": DEMO,
    "buckeburg": BUCKEBURG,
    "burea-chapel": CHAPEL,
    "burea-chapel-extended": EXTENDED,
    "huber": HUBER,
}


@cache
def stoplist_of(organ):
    path = demo_package() if organ == "package" else shared(f"definitions/{organ}.organ")
    return Stoplist(choose_organ(path))


def knobs(stoplist, text):
    names = (name for name in text.split(", ") if name != "rest")
    return {k for name in names for own in stoplist.spelled_out(name) for k in stoplist.find(own)}


@pytest.mark.parametrize("organ", ORGANS)
@pytest.mark.slow
def test_each_shipped_preset_draws_its_defining_stops(organ):
    stoplist, faults = stoplist_of(organ), []
    console = Console(stoplist, noises=False)
    assert ORGANS[organ].keys() == list_presets().keys()
    for name, (wanted, unwanted) in ORGANS[organ].items():
        console.registration.draw_only(drawn_knobs(console, suited(*choose_preset(name), stoplist)))
        barred = knobs(stoplist, unwanted)
        needed = (
            knobs(stoplist, wanted) | set(stoplist.speaking * wanted.startswith("rest")) - barred
        )
        drawn = set(filter(console.registration.is_drawn, needed | barred))
        faults += [f"{name} lacks {stoplist.labels[knob]}" for knob in needed - drawn]
        faults += [f"{name} draws {stoplist.labels[knob]}" for knob in barred & drawn]
    assert not faults


@pytest.mark.parametrize(("name", "solo"), [("oboe", 2), ("trumpet", 2), ("cornet", 1)])
@pytest.mark.slow
def test_a_solo_is_heard_above_its_accompaniment(name, solo):
    organ = Synth(demo_package(), name, raw=True)
    organ.set_state({"midi": {"channels": {"1": "I", "2": "II"}}})
    assert organ.get_state()["solo"] == stoplist_of("package").organ.divisions[solo].name

    def level_db(manual):
        organ.reset()
        audio = play(organ, 0.8, *(on(key, channel=manual) for key in (62, 67, 72)))
        return rms_db(np.diff(audio, axis=0))  # The ear too favours the overtones.

    assert level_db(solo) > level_db(3 - solo) + 2
