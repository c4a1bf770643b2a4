"""Opening an organ: the one way, for a start, a change of organ and a reload."""

import gc
import secrets
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from synth.console.stoplist import Stoplist
from synth.control.options import Start
from synth.control.session import Session
from synth.control.stream import Stream
from synth.errors import WindchestError
from synth.instrument.choosing import blaming, choose_organ
from synth.instrument.instrument import Instrument
from synth.memory.organ_memory import OrganMemory
from synth.organ.names import fold
from synth.preset.model import Preset
from synth.preset.paths import BUILT_IN
from synth.supervision import report_fault

if TYPE_CHECKING:
    from synth.control.live_organ import LiveOrgan


class Loading(NamedTuple):
    organ: str
    task: str = ""
    fraction: float = 0.0


def load(live: "LiveOrgan", path: str, start: Start | None, outcome: Future[None]) -> None:
    """Open an organ while the old one plays on, on a thread that ends afterwards.

    If that fails and leaves none playing, the old one or the built-in one is opened instead,
    unless there is a `start`: the command line asked for that organ alone.
    """
    failure: WindchestError | None = None
    paths = [path] if start else [path, *live.control.call(live.identity_playing), BUILT_IN]
    for own in dict.fromkeys(paths):
        try:
            _open(live, own, start)
        except Exception as error:
            failure = failure or _in_words(error)
        if live.session or live.stopping.is_set():
            break
    live.control.submit(partial(live.end_loading, path, failure, tell=not start), outcome)


def _in_words(error: Exception) -> WindchestError:
    """A copy, as the error's traceback would keep the half-made organ in memory."""
    if isinstance(error, WindchestError):
        return type(error)(str(error))
    if not isinstance(error, OSError | MemoryError):
        report_fault("loading the organ", error)
    return WindchestError(str(error) or "There is too little memory.")


def _open(live: "LiveOrgan", path: str, start: Start | None) -> None:
    options, call = live.options, live.control.call
    stoplist = start.stoplist if start else Stoplist(choose_organ(path, options.auto_loop))
    organ = stoplist.organ

    def report(task: str, fraction: float) -> None:
        if live.stopping.is_set():
            raise WindchestError("Windchest is stopping.")
        live.loading = Loading(organ.name, task, round(fraction, 2))

    def make_room() -> None:
        call(live.close_session)
        gc.collect()  # Now, while nothing sounds, and before the next start freezes the old in.

    memory = call(partial(live.memory_of, organ))
    rate, block = call(live.devices.choose_format)
    given = {**options.settings, **({"stops": ()} if start and start.stops is not None else {})}
    with blaming(start and start.preset_path, given):
        instrument = Instrument(
            stoplist,
            call(partial(_first_preset, stoplist, memory, start)),
            rate=options.rate or rate,
            voices=options.voices,
            raw=options.raw,
            seed=secrets.randbits(32) if options.seed is None else options.seed,
            load=options.load.get(organ.identity),
            resources=call(lambda: live.resources),
            progress=report,
            make_room=make_room,
        )

    def begin() -> None:
        report("", 1)
        make_room()
        stream = Stream(instrument.engine, instrument.rate, options.block or block)
        memory.refresh()
        memory.position.refresh()
        session = Session(live, instrument, stream, memory)
        session.begin(start)
        live.begin_session(session)

    try:
        instrument.wait_until_ready()
        call(begin)
    except Exception:
        instrument.close()
        raise


def _first_preset(stoplist: Stoplist, memory: OrganMemory, start: Start | None) -> Preset:
    """A perspective that is off is not loaded, so the instrument must know of it from the start."""
    preset, left = start.preset if start else Preset(), memory.position.content
    layers = memory.content.settings, left.overlay if left.preset and not start else {}
    levels = {fold(k): v for layer in layers for k, v in layer.get("perspectives", {}).items()}
    own = {name: levels[fold(name)] for name in stoplist.organ.perspectives if fold(name) in levels}
    return replace(
        preset, organ=stoplist.organ.identity, perspectives=own | {**preset.perspectives}
    )
