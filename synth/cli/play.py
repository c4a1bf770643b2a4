"""windchest play"""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synth.cli.sound import Setup, Sound, report_warnings, say_remarks, with_sound_options
from synth.cli.terminal import stopping_on_signals
from synth.errors import WindchestError
from synth.files.inputs import protect_inputs

if TYPE_CHECKING:
    from synth.control.live_organ import LiveOrgan
    from synth.control.piece import Piece
    from synth.control.programme import Programme

INAUDIBLE = 3e-5
INTERRUPTED = 130
DeviceName = Annotated[
    str | None, typer.Option(metavar="NAME", help="The audio output: see `devices`.")
]
Web = Annotated[
    str | None, typer.Option(metavar="[HOST:]PORT", help="Serve the console to a browser.")
]


class _Turns:
    """Plays the command line's files in turn, until the player opens another or none."""

    def __init__(
        self, live: "LiveOrgan", programmes: Sequence["Programme"], names: Sequence[str]
    ) -> None:
        self._live, self._waiting = live, list(zip(programmes, names, strict=False))
        self._piece: Piece | None = None
        self._heard_at = 0.0

    def open_next(self) -> None:
        """For the control thread."""
        if self._waiting:
            self._live.playing.open_piece(*self._waiting.pop(0))
            self._piece = self._live.playing.piece

    def play(self) -> None:
        from synth.control.commands import Caller, run

        run(Caller(self._live), "piece", {"playing": True}).result()

    def are_over(self) -> bool:
        """Begin the next if it is due, and tell whether none is left to begin."""
        from synth.hosts.offline import PAUSE_S

        session, piece = self._live.session, self._piece
        if not (self._waiting and session and piece and session.piece is piece):
            self._piece = None  # Or it would keep an organ's samples in memory.
            return True
        if piece.player.playing or not piece.player.finished:
            self._heard_at = time.monotonic()
        elif time.monotonic() > self._heard_at + PAUSE_S:
            self._live.submit(self.open_next).result()
            self.play()
        return False


def perform_live(
    setup: Setup,
    programmes: Sequence["Programme"],
    *,
    device_name: str | None = None,
    midi: Sequence[str] | None = (),
    midi_out: Sequence[str] = (),
    record: Sequence[Path] = (),
    web: str | None = None,
    block: int = 256,
) -> None:
    """Play until told to stop. With `midi=None` no port is opened, and nothing is remembered."""
    from synth.cli.live import announce, attend, wait_for_organ
    from synth.cli.screen import Screen, summary
    from synth.control.live_organ import LiveOrgan
    from synth.control.recorders import check_recording
    from synth.control.rehearsal import refuse
    from synth.hosts.device.hardware import Hardware
    from synth.preset.outputs import channel_count

    for path in record:
        check_recording(path, setup.sound.depth, channel_count(setup.preset.outputs))
    protect_inputs(setup.inputs(), record)
    screen = Screen()
    with ExitStack() as stack:
        live = stack.enter_context(
            LiveOrgan(screen.tell, setup.options(remembers=midi is not None))
        )
        hardware = Hardware(live, device_name, block)
        hardware.require_device(or_default=not device_name)
        if web is not None:
            from synth.hosts.web import listen, serving

            listener = stack.enter_context(listen(web, screen.tell))
        say_remarks(programmes)
        stack.enter_context(stopping_on_signals(live.stopping.set))
        stack.callback(live.close)  # While a second Ctrl-C still cannot cut a recording short.
        opened = live.open(setup.stoplist.organ.identity, setup.start(), is_wanted=False)
        wait_for_organ(live, opened)
        if live.stopping.is_set():
            raise typer.Exit(INTERRUPTED)
        opened.result()
        report_warnings(live.playing.instrument.warnings)

        for path, programme in zip(setup.pieces, programmes, strict=False):
            if programme.sheet.cues and programme.rearranged:
                refuse(programme.rearranged(live.playing.preset).faults, path)
        turns = _Turns(live, programmes, [path.name for path in setup.pieces] or [""])

        def begin() -> None:
            for path in record:
                live.playing.recordings.start(path)
            turns.open_next()

        live.submit(begin).result()
        if midi is not None:
            hardware.listen(midi, midi_out)
        if web is not None:
            screen.tell(f"Console: {stack.enter_context(serving(live, listener))}")
        screen.tell(announce(live, hardware))
        if programmes:
            turns.play()
        attend(
            live,
            hardware,
            screen,
            lambda: turns.are_over() and web is None and _has_died_away(live),
        )
        last = live.session
    if last:
        screen.tell(summary(last.stream))


def _has_died_away(live: "LiveOrgan") -> bool:
    session = live.session
    if not (session and session.piece and session.piece.player.finished):
        return False
    with session.playing() as console:
        console.blowing = False
    return session.instrument.engine.idle and session.stream.peak < INAUDIBLE


@with_sound_options
def play(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE.mid]…", help="Play these, then stop.")
    ] = None,
    device: DeviceName = None,
    midi: Annotated[
        list[str] | None, typer.Option(metavar="PORT", help="Only this MIDI input; repeatable.")
    ] = None,
    record: Annotated[
        list[Path] | None, typer.Option(metavar="OUT", help="A .wav, .flac or .mid; repeatable.")
    ] = None,
    web: Web = None,
    midi_out: Annotated[
        list[str] | None, typer.Option(metavar="PORT", help="Light a console's stops; repeatable.")
    ] = None,
    *,
    sound: Sound,
) -> None:
    """Play live from MIDI keyboards, or play MIDI files in turn."""
    for option in ("tracks", "cues", "tempo", "verses"):
        if getattr(sound, option) is not None and not files:
            raise WindchestError(f"--{option} is for a MIDI file. Name the file too.")
    setup = Setup(sound)
    perform_live(
        setup,
        setup.programmes(files or (), is_live=True),
        device_name=device,
        midi=midi or (),
        midi_out=midi_out or (),
        record=record or (),
        web=web,
    )
