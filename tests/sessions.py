"""A live organ with its memories, and no device: the callback is run by hand."""

from dataclasses import replace

from synth.cli.sound import Setup, Sound
from synth.cli.typed import TypedCommands
from synth.control.commands import Caller, run
from synth.control.live_organ import LiveOrgan
from synth.control.session import Message
from synth.preset.schema import changes_in

running = []
"""They are closed at the end of each test."""


def open_live(path=None, *, resume=False, **options):
    """As `play` does with these options, or with `resume` as `open` does."""
    setup = Setup(Sound(organ=path and str(path), **{"voices": 256, **options}))
    running.append(live := LiveOrgan(print, replace(setup.options(), seed=0)))
    start = None if resume else setup.start()
    live.open(setup.stoplist.organ.identity, start, is_wanted=resume).result()
    return live


def start(preset=None, *, path=None, **options):
    """The session, and a function that types lines at it."""
    live = open_live(path, preset=preset and str(preset), **options)

    def type_(*lines):
        for line in lines:
            TypedCommands(live, live.notify).run(line)
            settle(live.session)

    return live.session, type_


def settle(session):
    """Wait until what MIDI has asked for is done and saved."""
    session.live.submit(lambda: session.live.session and session.live.session.tend()).result()


def do(session, command, /, **fields):
    run(Caller(session.live, "test", trusted=True, at_terminal=True), command, fields).result()
    settle(session)


def change(session, settings):
    """Set some of a preset's keys as the player's own."""
    session.live.submit(lambda: session.settings.change(changes_in(settings))).result()


def plug_in(session, *devices):
    """Make it seem that these MIDI inputs are there."""
    kind = type("Plugged", (type(session.live.devices),), {"midi_inputs": devices})
    session.live.devices = kind()


def run_for(session, seconds):
    for _ in range(round(seconds * session.stream.rate / session.stream.block)):
        session.stream.run_without_device()


def said(session):
    return " ".join(text for _, text in list(session.notify.latest))


def hear(session, text, device="console", clock=iter(range(10**6))):  # noqa: B008
    """Messages in hex, a second apart."""
    for word in text.split():
        session.receive([Message(bytes.fromhex(word), device, 1e9 + next(clock))])
    settle(session)
