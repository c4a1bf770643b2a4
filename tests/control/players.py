"""Driving a live organ as a page does."""

import json

from synth.console.voicing import by_knob
from synth.control.commands import Caller, run
from synth.control.commands.music import open_file
from synth.hosts.web.listings import watched_lists
from synth.hosts.web.state import State
from synth.preset.library import user_preset_path
from synth.preset.model import PARAMETERS
from tests.console.organs import two_manuals
from tests.jack import eventually
from tests.sessions import open_live, settle


class Player:
    """Someone at a page, who sees the state and hears the instrument."""

    def __init__(self, path=None, **options):
        self.live = open_live(path, **options)

    @property
    def session(self):
        return self.live.playing

    @property
    def preset_path(self):
        return self.session.presets.path

    def do(self, command, /, **fields):
        run(Caller(self.live, "page", trusted=True), command, fields).result()
        eventually(lambda: not self.live.loading, 120, 0.002)
        settle(self.session)

    def only(self, *names):
        self.do("only", names=names)

    def set(self, piston):
        self.do("piston", name=piston, store=True)

    def open_file(self, path):
        self.live.submit(lambda: open_file(Caller(self.live), path, path.name)).result()

    def reload(self):
        self.do("open_organ", name=self.session.instrument.organ.identity)

    def restart(self):
        path = self.session.instrument.organ.identity
        self.live.close()
        self.live = open_live(path, resume=True)

    def undo(self):
        self.do("undo", number=self.state["changes"][0]["number"])

    @property
    def state(self):
        (state := State(self.live)).read(meters=True)
        return json.loads(state.since({}, True)) | watched_lists(self.live)

    @property
    def heard(self):
        """All that decides the sound, as the instrument has it."""
        now, console = self.session.preset, self.session.console
        return {name: getattr(now, name) for name in PARAMETERS} | {
            "reverb": now.reverb or console.organ.room,
            "stops": {*now.stops, *now.couplers},
            "swell": now.swell,
            "voicing": by_knob(console.stoplist, now.voicing),
            "bindings": now.bindings,
        }

    @property
    def said(self):
        return " ".join(text for _, text in list(self.live.notify.latest))


def write_preset(name, text):
    (path := user_preset_path(name)).write_text(f"format = 1\n{text}", "utf-8")
    return path


def small_organs(folder):
    """Two sets that have the same stops."""
    paths = []
    for name in ("Chapel", "Minster"):
        odf = two_manuals(folder / name, ChurchName=name)
        odf.stop(f"{name} Horn", ["Flute 60.wav"] * 2)
        paths.append(odf.write(folder / name, f"{name}.organ"))
    return paths
