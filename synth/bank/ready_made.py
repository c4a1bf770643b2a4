"""Banks that an installer carries, so that the first start need not voice the built-in organ.

A bank is mostly 16-bit samples, so the whole file is kept as one channel of FLAC: half the size
that an archive's own compression reaches.
"""

import contextlib
import functools
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from synth.bank.bank_file import read_label

FOLDER = Path(__file__).with_name("ready-made")
BLOCK_WORDS = 1 << 20


def _name(key: str) -> str:
    return f"{key[:20]}.flac"


def pack(bank: Path, folder: Path) -> None:
    """Put a bank into that folder, under the name by which `unpacker` finds it."""
    import soundfile

    with bank.open("rb") as file:
        label = read_label(file)
    assert label
    data = bank.read_bytes()
    words = np.frombuffer(data + bytes(len(data) % 2), "<i2")
    folder.mkdir(parents=True, exist_ok=True)
    how = 48000, 1, "PCM_16"
    with soundfile.SoundFile(
        folder / _name(label["key"]), "w", *how, compression_level=1
    ) as packed:
        packed.comment = str(len(data))
        packed.write(words)


def _unpack(source: Path, file: IO[bytes], journal: IO[bytes]) -> None:
    """One that is damaged leaves a file that is no bank, and the organ is then voiced as ever."""
    import soundfile

    file.truncate(0)
    journal.truncate(0)
    with (
        contextlib.suppress(soundfile.SoundFileError, ValueError),
        soundfile.SoundFile(source) as packed,
    ):
        for words in packed.blocks(BLOCK_WORDS, dtype="int16"):
            file.write(words.data)
        file.truncate(int(packed.comment))
    file.flush()


def unpacker(key: str) -> Callable[[IO[bytes], IO[bytes]], None] | None:
    """Give what writes the bank with this key, if it came ready-made."""
    source = FOLDER / _name(key)
    return functools.partial(_unpack, source) if source.is_file() else None
