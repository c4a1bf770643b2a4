"""The share of `Synth`'s voices that the plug-in keeps, live and in a bounce."""

import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import psutil

from synth.bank.cache import bank_path
from synth.bench.organs import KEYS, generated_pipe, wave_of
from synth.bench.vst3_host import OFFLINE, PREFETCH, Host
from synth.bench.wet_set import definition_text
from synth.hosts.plugin import installing
from synth.hosts.plugin.state import State, encode
from synth.instrument.facade import Synth
from synth.memory.organ_memory import Position
from synth.memory.recognising import Likeness
from synth.organ.sample import Sample
from synth.resources import Resources

RATE, BLOCK = 48000, 256
STOPS, ROUNDS, BLOCKS = 130, 11, 120
BLOCKS_A_NOTE = 20
CHORD = [bytes([0x90, key, 100]) for key in KEYS[1:]]
Play = Callable[[list[bytes]], np.ndarray]


def _seconds(play: Play, spent_s: Callable[[], float]) -> tuple[float, float]:
    """Give the time that a round takes by the clock, and on the processors."""
    began = time.perf_counter(), spent_s()
    for block in range(BLOCKS):
        turn, within = divmod(block, BLOCKS_A_NOTE)
        if not play([] if within else [bytes([0x90, KEYS[0], 100 * (1 - turn % 2)])]).any():
            raise RuntimeError("A block was lost, so this computer is too busy to measure.")
    return time.perf_counter() - began[0], spent_s() - began[1]


def _write_set(folder: Path) -> Path:
    for number, hz in enumerate((131, 330, 880)):
        pipe = generated_pipe(hz, 0.6, 16)
        without_release = Sample(pipe.audio[: pipe.cue], RATE, 16, pipe.loops)  # Quick to load.
        (folder / f"{number}.wav").write_bytes(wave_of(without_release, 60))
    text = definition_text(STOPS, lambda pipe, stop, key: [f"{pipe}={(stop + key) % 3}.wav"])
    (path := folder / "plugin.organ").write_text(text, "ascii")
    return path.resolve()


def measure() -> dict[str, float]:
    """Nearly the whole pool of voices, on one mixing thread, with ten key movements a second.

    They take turns, and each figure is a median. Live blocks are asked for without a pause.
    """
    out, others = np.empty((BLOCK, 2), np.float32), set(psutil.Process().children())
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        path = str(_write_set(folder))
        stack.callback(bank_path(path).unlink, missing_ok=True)
        synth = stack.enter_context(Synth(path, {"stops": ["all"]}, threads=1))
        host = stack.enter_context(closing(Host(installing.install(folder))))

        def alone(messages: list[bytes]) -> np.ndarray:
            for message in messages:
                synth.send(message)
            return synth.process(BLOCK, out)

        def hosted(messages: list[bytes]) -> np.ndarray:
            return host.process(BLOCK, [(0, message) for message in messages])

        def spent_s() -> float:
            return time.process_time() + sum(sum(own.cpu_times()[:2]) for own in organs)

        drawn, one_thread = Position(("all",)), Resources(threads=1)
        host.state = encode(State(Likeness(path=path), position=drawn, resources=one_thread))
        host.activate(RATE, BLOCK)
        for play in (alone, hosted):
            for block in range(BLOCKS):
                play([] if block else CHORD)
        started = set(psutil.Process().children()) - others
        organs = [own for first in started for own in (first, *first.children(recursive=True))]
        shares: dict[str, list[float]] = {}
        for _ in range(ROUNDS):
            for name, host.mode in (("live", PREFETCH), ("bounce", OFFLINE)):
                own, theirs = _seconds(alone, time.process_time), _seconds(hosted, spent_s)
                for n, measured in enumerate(("", "_by_processor_time")):
                    figure = f"plugin_{name}_share_of_synth{measured}"
                    shares.setdefault(figure, []).append(own[n] / theirs[n])
        medians = {name: statistics.median(own) for name, own in shares.items()}
        return {"plugin_voices_held": synth.active_voices, **medians}
