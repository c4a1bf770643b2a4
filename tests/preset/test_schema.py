import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth.preset.bindings import Binding
from synth.preset.model import Preset, Voicing
from synth.preset.schema import PresetError, from_mapping, to_mapping

FIXTURE = Path(__file__).parents[1] / "fixtures" / "preset-format-1.toml"
FULL = from_mapping(tomllib.loads(FIXTURE.read_text("utf-8")))


@pytest.mark.parametrize("preset", [FULL, Preset(), Preset(stops=())])
def test_preset_survives_json_whatever_it_replaces(preset):
    assert from_mapping(json.loads(json.dumps(to_mapping(preset))), base=FULL) == preset


def test_only_the_keys_given_replace_the_base():
    preset = from_mapping({"pitch": 392, "voicing": {"Flute": {"cents": 3}}}, base=FULL)
    assert (preset.pitch, preset.voicing) == (392, {"Flute": Voicing(cents=3)})
    assert (preset.stops, preset.bindings) == (FULL.stops, FULL.bindings)


def test_split_key_is_the_lowest_of_the_upper_half():
    preset = from_mapping({"midi": {"split": {"key": 60, "below": "Pedal", "above": "Great"}}})
    assert preset.bindings == (
        Binding("keys", "Pedal", highest=59),
        Binding("keys", "Great", lowest=60),
    )


@pytest.mark.parametrize(
    ("data", "where", "message"),
    [
        ({"pich": 440}, ("pich",), 'Did you mean "pitch"'),
        ({"pitch": 379.9}, ("pitch",), "380 to 480"),
        ({"pitch": float("nan")}, ("pitch",), "380 to 480"),
        ({"pitch": "440"}, ("pitch",), "without quotes"),
        ({"pitch": 440, "Pitch": 415}, ("Pitch",), "twice"),
        ({"gain_db": True}, ("gain_db",), "is true"),
        ({"gain_db": 10**5000}, ("gain_db",), "huge"),
        ({"transpose": 1.5}, ("transpose",), "whole number"),
        ({"stops": ["a", "b", 8]}, ("stops", 2), "item 3"),
        ({"stops": "a"}, ("stops",), "Give a list"),
        ({"organ": "a\0"}, ("organ",), "not text"),
        ({"temperament": "meantoan"}, ("temperament",), '"meantone"'),
        ({"voicing": {"Oboe": {"level": 1}}}, ("voicing", "Oboe", "level"), '"level_db"'),
        ({"swell": {"pitch": 415}}, ("swell", "pitch"), "above the first"),
        ({"midi": {"channels": {"0": "Great"}}}, ("midi", "channels", "0"), "1 to 16"),
        ({"midi": {"bind": [{"action": "stop"}]}}, ("midi", "bind", 0), "no target"),
        ({"novelty": 1, "format": 2}, ("format",), "Upgrade"),
    ],
)
def test_bad_value_is_refused_with_its_place_and_cure(data, where, message):
    with pytest.raises(PresetError, match=message) as caught:
        from_mapping(data)
    assert caught.value.where == where


KEYS = st.sampled_from([*to_mapping(FULL), "bind", "split", "channels", "action", "cents", "1"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | KEYS | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=5,
)


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(KEYS, VALUES)
@pytest.mark.slow
def test_any_data_gives_a_preset_or_a_message(key, value):
    try:
        preset = from_mapping({key: value})
    except PresetError as error:
        assert error.where[0] == key
    else:
        assert from_mapping(to_mapping(preset)) == preset
