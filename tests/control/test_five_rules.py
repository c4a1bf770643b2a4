"""Everything at once, in random order, with the five rules checked after every step."""

import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from synth.errors import WindchestError
from synth.memory import music_library
from synth.preset.file import read_named
from synth.preset.library import list_presets
from tests.control.players import Player, small_organs, write_preset
from tests.playing import write_midi
from tests.sessions import run_for

STOPS = st.sampled_from(["Flute", "Octave", "Oboe", "Bass"])
USUAL = {"pitch": 440, "transpose": 0, "reverb": "off", "temperament": "original", "gain_db": 0}
USUAL |= {"auto_pedal": False, "melody": None}
SETTINGS = st.sampled_from(
    [("pitch", 415), ("pitch", 442), ("transpose", 2), ("reverb", "hall"), ("temperament", "young")]
) | st.sampled_from([("auto_pedal", True), ("melody", "Swell"), ("melody", None)])
PRESETS = {
    "Soft": 'stops = ["Oboe"]\ngain_db = 7\nreverb = "chapel"\nmelody = "Swell"',
    "Old": 'stops = ["Flute", "Bass"]\npitch = 392\ntemperament = "meantone"\nswell = {Box = 40}',
    "Split": 'gain_db = -3\nmidi.split = {key = 62, below = "Pedal", above = "Great"}',
    "Pistons": 'stops = ["Octave"]\npistons = {1 = ["Bass", "Oboe"]}\nvoicing.all.cents = 3',
}
PISTONS, LEVELS = st.sampled_from("12"), st.sampled_from([1, 2])


class Expected:
    """What the rules say of one organ."""

    def __init__(self):
        self.own, self.preset, self.balance_db, self.is_split = dict(USUAL), {}, 0, False
        self.pistons, self.presets_pistons, self.steps, self.saved = {}, {}, [], {}
        self.level, self.locked, self.take = 1, set(), None

    def stops_of(self, piston):
        return self.presets_pistons.get(piston, self.pistons.get((self.level, piston)))

    def use(self, named):
        self.preset = {name: named[name] for name in named.keys() & USUAL.keys() - {"gain_db"}}
        self.balance_db, self.is_split = named.get("gain_db", 0), bool(named.get("bindings"))
        covering = {} if self.level in self.locked else named.get("pistons", {})
        self.presets_pistons = {name: set(stops) for name, stops in covering.items()}


class Sunday(RuleBasedStateMachine):
    kind, paths = Player, ()

    def __init__(self):
        super().__init__()
        self._home = tempfile.TemporaryDirectory()
        os.environ["WINDCHEST_HOME"] = self._home.name
        for name, text in PRESETS.items():
            write_preset(name, text)
        self.player = self.kind(self.paths[0], resume=True)
        self.player.do("add_organ", path=str(self.paths[1]))
        self.organs = {path.stem: Expected() for path in self.paths}
        self.organ, self.left, self.is_recording = "Chapel", {}, False

    def teardown(self):
        self.player.live.close()
        self._home.cleanup()

    @property
    def expected(self):
        return self.organs[self.organ]

    def refused(self, command, **fields):
        """A refusal has words, and changes nothing."""
        heard = self.player.heard
        with pytest.raises(WindchestError, match=r"\w+ \w+"):
            self.player.do(command, **fields)
        assert self.player.heard == heard

    def come_back(self, how):
        heard, pistons = self.player.heard, self.player.session.preset.pistons
        if how == "reload" and self.is_recording:
            self.refused("open_organ", name=self.organ)
        elif how != "stay":
            getattr(self.player, how)()
            self.is_recording = False
        assert (self.player.heard, self.player.session.preset.pistons) == (heard, pistons)

    @rule(name=st.sampled_from(sorted(PRESETS)))
    def load(self, name):
        self.player.do("load", name=name)
        self.expected.use(read_named(list_presets()[name]))

    @rule()
    def put_away(self):
        self.player.do("load", name=None)
        self.expected.use({})

    @rule(setting=SETTINGS)
    def adjust(self, setting):
        self.player.do("settings", **dict([setting]))
        self.expected.own.update([setting])
        self.expected.preset.pop(setting[0], None)

    @rule(gain_db=st.sampled_from([-12, 0, 3, 9]))
    def set_level(self, gain_db):
        before_db = self.expected.own["gain_db"]
        self.player.do("settings", gain_db=gain_db)
        own_db = self.player.session.memory.content.settings.get("gain_db", 0)
        assert min(before_db, gain_db) <= own_db <= max(before_db, gain_db)
        self.expected.own["gain_db"], self.expected.balance_db = own_db, gain_db - own_db

    @rule(stop=STOPS, position=st.sampled_from([10, 127]), cents=st.sampled_from([0, 5]))
    def move_by_hand(self, stop, position, cents):
        self.player.do("stop", name=stop)
        self.player.do("swell", position=position)
        self.player.do("voicing", name=stop, cents=cents)

    @rule()
    def cancel(self):
        self.player.do("cancel")
        self.expected.balance_db = 0

    @rule(piston=PISTONS)
    def press(self, piston):
        self.player.do("piston", name=piston)
        if (stops := self.expected.stops_of(piston)) is not None:
            assert self.player.heard["stops"] == stops
            self.expected.balance_db = 0

    @rule(piston=PISTONS, then=st.sampled_from([None, "stay", "restart"]))
    def set_piston(self, piston, then):
        expected, before = self.expected, self.player.session.preset.pistons
        self.player.do("set")
        if expected.level in expected.locked:
            return self.refused("piston", name=piston)
        self.player.do("piston", name=piston)
        stops = self.player.heard["stops"]
        if then and expected.pistons.get((expected.level, piston)) != stops:
            self.come_back(then)
            self.player.do("undo")
            assert self.player.session.preset.pistons == before
        else:
            expected.pistons[expected.level, piston] = stops
            expected.presets_pistons.pop(piston, None)
        return None

    @rule(level=LEVELS, locked=st.booleans())
    def choose_level(self, level, locked):
        self.player.do("level", level=level)
        self.player.do("label_level", level=level, locked=locked)
        self.expected.level, self.expected.presets_pistons = level, {}
        (self.expected.locked.add if locked else self.expected.locked.discard)(level)

    @rule()
    def add_step(self):
        if not self.player.state["service"]:
            self.player.do("new_service", name="Advent")
        self.player.do("insert_step")
        self.expected.steps.append(self.player.heard["stops"])

    @precondition(lambda self: self.expected.steps)
    @rule(arm=st.booleans(), command=st.sampled_from(["next", "previous"]))
    def step(self, arm, command):
        before = self.player.state["step"]
        self.player.do("set", on=arm)
        self.player.do(command)
        assert not self.player.state["set"]
        if self.player.state["step"] != before:
            self.expected.balance_db = 0

    @precondition(lambda self: self.expected.steps)
    @rule(then=st.sampled_from([None, "stay", "restart"]))
    def delete_step(self, then):
        services, number = self.player.session.memory.content.services, len(self.expected.steps)
        self.player.do("delete_step", step=number)
        if then:
            self.come_back(then)
            self.player.undo()
            assert self.player.session.memory.content.services == services
        else:
            self.expected.steps.pop()

    @rule(then=st.sampled_from(["stay", "reload", "restart"]), also=st.sampled_from([[], ["room"]]))
    def save_and_revert(self, then, also):
        heard = self.player.heard
        self.player.do("save", name="Sunday", also=also)
        self.come_back(then)
        self.revert()
        assert self.player.heard == heard

    def revert(self):
        self.player.do("load", name="Sunday")
        self.expected.saved = self.player.heard["stops"]
        self.expected.use(read_named(self.player.preset_path))

    @precondition(lambda self: self.expected.saved)
    @rule()
    def load_what_was_saved(self):
        stops = self.expected.saved
        self.revert()
        assert self.player.heard["stops"] == stops

    @rule()
    def record_or_stop(self):
        self.player.do("record", format=None if self.is_recording else "mid")
        self.is_recording = not self.is_recording
        if self.is_recording:
            self.expected.take = self.player.state["recording"][0]
            for velocity in (100, 0):
                self.player.do("key", division="Great", note=60, velocity=velocity)
                run_for(self.player.session, 0.1)

    @precondition(lambda self: self.expected.take and not self.is_recording)
    @rule(ending=st.sampled_from(["eject", "reload", "restart"]))
    def hear_the_recording(self, ending):
        heard = self.player.heard
        self.player.do("open_piece", name=self.expected.take)
        self.player.do("piece", playing=True, position_s=0.05)
        self.leave_file(ending)
        assert self.player.heard == heard

    @precondition(lambda self: self.expected.steps and not self.is_recording)
    @rule(
        semitones=st.sampled_from([0, -2]), ending=st.sampled_from(["eject", "reload", "restart"])
    )
    def play_a_steps_hymn(self, semitones, ending):
        tune = write_midi(Path(self._home.name, "tune.mid"), [(0, 1, 62)])
        self.player.do("step_music", step=1, file=music_library.keep("Hymn", tune.read_bytes()))
        self.player.do("change_step", step=1, transpose=semitones)
        self.player.do("go_to", step=1)
        self.expected.balance_db, heard = 0, self.player.heard
        self.player.do("play_next")
        assert self.player.session.console.transposition == heard["transpose"] + semitones
        self.leave_file(ending)
        assert self.player.heard == heard
        assert self.player.session.console.transposition == heard["transpose"] + semitones

    def leave_file(self, ending):
        if ending == "eject":
            self.player.do("open_piece", name=None)
        else:
            getattr(self.player, ending)()

    @rule()
    def change_organ(self):
        other = "Minster" if self.organ == "Chapel" else "Chapel"
        if self.is_recording:
            return self.refused("open_organ", name=other)
        self.left[self.organ], self.organ = self.player.heard, other
        self.player.do("open_organ", name=other)
        assert self.player.heard == self.left.get(other, self.player.heard)
        return None

    @rule(how=st.sampled_from(["reload", "restart"]))
    def leave_and_return(self, how):
        self.come_back(how)

    @invariant()
    def the_sound_is_the_players_own_under_the_presets(self):
        expected, heard = self.expected, self.player.heard
        wanted = expected.own | expected.preset
        wanted["gain_db"] += expected.balance_db
        assert {name: heard[name] for name in USUAL} == wanted
        assert bool(heard["bindings"]) == expected.is_split

    @invariant()
    def the_console_claims_only_what_is_so(self):
        state, heard = self.player.state, self.player.heard
        for piston in (own["name"] for own in state["pistons"] if own["lit"]):
            assert (self.expected.stops_of(piston) or set()) <= heard["stops"]
        assert not state["step"] or self.expected.steps[state["step"] - 1] <= heard["stops"]
        assert bool(state["recording"]) == self.is_recording
        assert not any(word in self.player.said for word in ("fault", "damaged", "not used:"))

    @invariant()
    def what_is_covered_is_shown(self):
        shown = {name for cover in self.player.state["covers"] for name in cover["settings"]}
        assert shown >= {*self.expected.preset, *["gain_db"] * bool(self.expected.balance_db)}


def hold_the_rules(machine, folder, examples, number=0):
    machine.paths = small_organs(Path(folder))
    options = settings(
        max_examples=examples,
        stateful_step_count=40,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
        phases=["generate"],
    )
    run_state_machine_as_test(seed(number)(machine), settings=options)


@pytest.mark.slow
def test_the_five_rules_hold_whatever_is_done_in_whatever_order(tmp_path):
    hold_the_rules(Sunday, tmp_path, 20)
