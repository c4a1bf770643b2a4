import numpy as np

from synth.bank.cache import bank_path
from synth.bank.loading import _IN_MEMORY, load_bank
from synth.instrument.choosing import choose_organ
from tests.making import write_pipe


def test_a_bank_that_is_mapped_already_needs_no_free_memory_and_damage_is_seen(
    tmp_path, monkeypatch
):
    write_pipe(tmp_path / "Flute/060.wav", 262)
    organ = choose_organ(tmp_path)
    copied = load_bank(organ).tables.audio.copy()
    with bank_path(organ.identity).open("r+b") as file:
        file.write(b"damage")
    monkeypatch.setattr("synth.bank.sharing.is_wanted", True)
    first = load_bank(organ)
    assert not first.tables.audio.flags.writeable
    np.testing.assert_array_equal(first.tables.audio, copied)

    _IN_MEMORY.clear()  # As in another process.
    monkeypatch.setattr("synth.bank.residence.available_bytes", lambda: len(copied) // 2)
    assert not load_bank(organ).on_disk
    del first
    assert load_bank(organ).on_disk
