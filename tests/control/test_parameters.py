"""Every row of the parameter table reaches every place that has settings."""

import pytest

from synth.console.midi.routes import DIALS
from synth.hosts.web.description import describe
from synth.instrument.adjusting import CHOICES
from synth.midi.sysex import decode_state, encode_state
from synth.preset.file import read_named
from synth.preset.model import DEFAULTS, PARAMETERS, RECORDED
from synth.preset.parameters import GROUPS
from tests.sessions import hear, start


@pytest.mark.parametrize("name", PARAMETERS)
@pytest.mark.slow
def test_it_is_typed_remembered_saved_recorded_shown_and_dialled(name, organs):
    row = PARAMETERS[name]
    typed, value = {"switch": ("on", True), "division": ("swell", "Swell")}.get(row.type) or [
        CHOICES[name][2] if name in CHOICES else row.travel[1]
    ] * 2
    assert value != DEFAULTS[name]
    session, type_ = start(path=organs[0])
    type_(f"{name} {typed}")
    assert getattr(start(path=organs[0])[0].preset, name) == value
    if group := GROUPS[row.group].saved_with:
        type_(f"save Mine +{group}")
        assert read_named(session.presets.path)[name] == value
    if name in RECORDED:
        assert decode_state(encode_state({name: value})) == ({name: value}, True)
    assert {own["name"]: own["label"] for own in describe(session)["parameters"]}[name] == row.label
    if name in DIALS:
        type_(f"learn setting {name}")
        hear(session, "b01500 b01520 b01550 b0157f b01500")
        assert getattr(session.preset, name) == row.travel[0]
