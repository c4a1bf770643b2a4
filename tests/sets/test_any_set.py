"""The check for every set, on other people's definitions and on organs made to fail it."""

from dataclasses import replace

import pytest

from synth.organ.model import Control, Enclosure, Tremulant, Windchest
from synth.sets.reading import read_organ
from tests.console.organs import two_manuals
from tests.material import demo_package, shared
from tests.sets.checking import faults_of

DEFINITIONS = ("buckeburg", "burea-chapel", "burea-chapel-extended", "demo-2013", "huber")


@pytest.mark.parametrize("name", DEFINITIONS)
@pytest.mark.slow
def test_a_real_definition_passes(name):
    assert faults_of(read_organ(shared(f"definitions/{name}.organ"))) == []


def test_the_demo_package_passes():
    assert faults_of(read_organ(demo_package())) == []


@pytest.mark.slow
def test_the_check_finds_each_kind_of_fault(tmp_path):
    organ = read_organ(two_manuals(tmp_path).write(tmp_path))
    assert faults_of(organ) == []
    mute = replace(organ.pipes[0], gain=0)
    controls = [replace(control, cancel_to=None) for control in organ.controls]
    broken = replace(
        organ,
        controls=(*controls, Control("Idle")),
        tremulants=(Tremulant(len(controls)),),
        enclosures=(Enclosure("Volume", 0),),
        windchests=(Windchest(), Windchest(enclosures=(0,))),
        pipes=(*organ.pipes[:6], *(mute for _ in range(12)), *organ.pipes[18:]),
    )
    faults = faults_of(broken)
    assert faults[0] == "default: 6 keys are silent, from (1, 59)"
    assert faults[-3:] == ["Idle does nothing", "a shoe silences Oboe", "cancel leaves sound"]
