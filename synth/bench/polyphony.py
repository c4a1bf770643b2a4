"""How many stereo voices one core can play, and two, through the whole engine."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from synth.bench.organs import organ_of, three_pipes
from synth.console.stoplist import Stoplist
from synth.instrument.instrument import Instrument
from synth.preset.model import Preset, Tone, Voicing
from synth.resources import Quality, Resources

RATE = 48000
KEYS = range(40, 90)
ROUNDS, TURNS = 15, 101
VOICE_SECONDS = 1000
"""The work in one round."""


class Chord:
    """Every pipe of an organ, held."""

    def __init__(
        self, voices: int, bits: int, threads: int = 1, quality: Quality = "standard"
    ) -> None:
        organ = organ_of(three_pipes(bits), voices // len(KEYS), KEYS, releases=False)
        self.instrument = Instrument(
            Stoplist(organ),
            Preset(stops=("all",)),
            rate=RATE,
            resources=Resources(threads=threads, quality=quality),
        )
        for key in KEYS:
            self.instrument.console.keyboards.press(self, key, [(0, key)], 100)
        self.instrument.follow(0)
        self.voices = voices

    def pace(self, block: int, blocks: int) -> float:
        """Voices a core, over so many blocks."""
        engine, out = self.instrument.engine, np.zeros((block, 2), np.float32)
        began_s = time.perf_counter()
        for _ in range(blocks):
            engine.render(out)
        spent_s = time.perf_counter() - began_s
        if engine.sounding != self.voices or not out.any():
            raise RuntimeError(f"{engine.sounding} voices sound, not {self.voices}")
        return self.voices * blocks * block / RATE / spent_s

    def rate(self, block: int, busy: bool, key: Tone | None = None) -> float:
        """Voices a core. `busy` moves the swell box, shakes the wind and voices every stop.

        `key` is a voicing for every key.
        """
        instrument, engine = self.instrument, self.instrument.engine
        voicing = {"all": Voicing(-2, -3, 4)} if busy else {}
        voicing = {"all": Voicing(keys=dict.fromkeys(KEYS, key))} if key else voicing
        preset = Preset(stops=("all", "Tremulant")[: 1 + busy], voicing=voicing)
        instrument.apply(instrument.prepare(preset, {"stops", "voicing"}), engine.frame)
        self.pace(block, RATE // 4 // block)  # The tremulant takes a moment to start or stop.
        instrument.apply(instrument.prepare(preset, {"voicing"}), engine.frame)
        blocks = int(VOICE_SECONDS / self.voices * RATE / block)
        for n in range(0, blocks * block, 1024) if busy else ():
            instrument.console.move_swell([0], 40 + n // 1024 % 80)
            instrument.follow(engine.frame + n)
        return self.pace(block, blocks)


def _gains_from_a_second_core(alone: Chord, bits: int) -> tuple[float, float]:
    """Of two threads on one organ, and of two organs side by side, which share no work.

    The second is what the machine has to give: its cores may be two halves of one. They take
    many short turns, as the machine's other users come and go.
    """
    shared, other = Chord(alone.voices, bits, threads=2), Chord(alone.voices, bits)
    for chord in (alone, shared, other):
        chord.rate(256, False)
    gains = []
    with ThreadPoolExecutor(1) as beside:
        for _ in range(TURNS):
            one, two = alone.pace(256, 30), shared.pace(256, 30)
            second = beside.submit(other.pace, 256, 30)
            gains.append((two / one, (alone.pace(256, 30) + second.result()) / one))
    together, apart = np.median(gains, axis=0)
    return float(together), float(apart)


def _share_of(plain: Chord, chord: Chord, *how: Any) -> float:
    """Time a case in turns with the plain one, so that a busy machine favours neither."""
    return float(np.median([chord.rate(*how) / plain.rate(1024, False) for _ in range(ROUNDS)]))


def measure() -> Iterator[dict[str, float]]:
    """The other cases' voices are their shares of the plain case's, so that they compare."""
    for bits in (16, 24):
        few = Chord(300, bits)
        plain = np.median([few.rate(1024, False) for _ in range(ROUNDS)])
        yield {f"voices_per_core_{bits}_bit": round(plain)}
        many = Chord(4000, bits)
        cases: dict[str, tuple[Any, ...]] = {
            "blocks_of_128_busy": (few, 128, True),
            "4000_distinct": (many, 1024, False),
            "keys_levelled": (few, 1024, False, Tone(-2, -3)),
            "keys_brightened": (few, 1024, False, Tone(-2, -3, 4)),
            "finest": (Chord(300, bits, 1, "finest"), 1024, False),
        }
        for name, case in cases.items():
            share = _share_of(few, *case)
            yield {
                f"voices_per_core_{bits}_bit_{name}": round(share * plain),
                f"share_of_plain_{bits}_bit_{name}_percent": round(100 * share),
            }
        together, apart = _gains_from_a_second_core(many, bits)
        yield {
            f"two_threads_over_one_{bits}_bit": together,
            f"two_separate_organs_over_one_{bits}_bit": apart,
        }
