"""The numbers and steps that projects store, and their text."""

import hashlib

import pytest

from synth.hosts.plugin import parameters as p
from synth.hosts.plugin.channels import usual_channels
from synth.instrument.choosing import choose_organ
from synth.preset.model import PARAMETERS
from tests.hosts.plugin.hosting import NUMBERS
from tests.making import OrganFile, write_pipe


def test_numbers_and_steps_are_as_they_were_released():
    """If this fails, projects would open with other automation. See parameters.py."""
    in_use = [*range(23), *range(32, 464)]
    rows = [(n, p.ROWS[n].last, p.ROWS[n].labels, p.ROWS[n].low, p.ROWS[n].stride) for n in in_use]
    assert hashlib.sha256(repr(rows).encode()).hexdigest()[:12] == "825a71884302"
    titles = (
        "Gain",
        "Pitch of a′",
        "Box: Swell",
        "Great: Trumpet 8'",
        "Swell Unison Off",
        "Piston 1",
    )
    assert [NUMBERS[title] for title in titles] == [7, 13, 32, 60, 91, 368]


@pytest.mark.parametrize("number", p.SETTINGS)
def test_every_step_of_a_setting_is_a_value_that_a_preset_may_have(number):
    name, row = p.SETTINGS[number], p.ROWS[number]
    for step in range(row.last + (p.FROM_A_FILE not in row.labels)):
        value = p.setting_at(number, step)[name]
        assert value is None or PARAMETERS[name](value, (name,)) == value
        assert p.setting_step(number, value) == step


@pytest.mark.slow
@pytest.mark.parametrize(
    ("title", "typed", "shown"),
    [
        ("Gain", "-0,5 dB", "-0.5"),
        ("Gain", " +99", "24.0"),
        ("Pitch of a′", "415.3", "415.3"),
        ("Transpose", "−2", "-2"),
        ("Box inertia", ".25", "0.25"),
        ("Decay", "0", "0.2"),
        ("Decay", "the organ's own", "The organ's own"),
        ("Temperament", "Meantone", "meantone"),
        ("Temperament", "3", None),
        ("Gain", "loud", None),
    ],
)
def test_a_typed_value_is_understood(new_host, title, typed, shown):
    value = new_host.value_of(NUMBERS[title], typed)
    assert (None if value is None else new_host.text(NUMBERS[title], value)) == shown
    assert new_host.title(NUMBERS[title]) == title


def test_a_channel_with_no_division_plays_the_main_manual(tmp_path):
    write_pipe(tmp_path / "a.wav", 440)
    odf = OrganFile(manuals=3)
    for manual in (1, 2, 3):
        odf.stop(f"Flute {manual}", ["a.wav"] * 2, manual)
    channels = usual_channels(choose_organ(odf.write(tmp_path)))
    assert list(channels.values()) == ["Great", "Swell", "Great", "Choir", *["Great"] * 12]
