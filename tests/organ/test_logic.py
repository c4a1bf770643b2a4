import itertools

import pytest

from synth.organ.logic import resolve
from synth.organ.model import Control, Organ


def organ_of(*controls):
    return Organ("", "", (), controls, (), ())


@pytest.mark.parametrize(
    ("logic", "table"),
    [
        ("and", "00000001"),
        ("or", "01111111"),
        ("xor", "01101001"),
        ("nand", "11111110"),
        ("nor", "10000000"),
    ],
)
def test_gates_follow_their_truth_tables(logic, table):
    organ = organ_of(*map(Control, "abc"), Control("out", logic=logic, inputs=(0, 1, 2)))
    rows = itertools.product([False, True], repeat=3)
    assert "".join(str(int(resolve(organ, [*row, True])[3])) for row in rows) == table


def test_a_chain_settles_in_one_pass():
    organ = organ_of(Control("a"), *(Control("", logic="not", inputs=(i,)) for i in range(3)))
    assert resolve(organ, [True] * 4) == [True, False, True, False]
