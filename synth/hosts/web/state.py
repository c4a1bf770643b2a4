"""The organ's state as JSON, made once however many are watching."""

import math
import weakref
from collections.abc import Callable
from typing import Any

from synth.console.console import Console
from synth.console.midi.routes import serves_any_organ
from synth.console.midi.wording import row_id, source, spelled_out, title
from synth.console.voicing import by_knob
from synth.control import overview
from synth.control.live_organ import LiveOrgan
from synth.control.piece import Piece
from synth.control.session import Session
from synth.engine.streaming.store import TROUBLES
from synth.hosts.device.hardware import Hardware
from synth.hosts.web.description import describe
from synth.hosts.web.messages import encode
from synth.instrument.outputs import label
from synth.organ.borrowing import Borrowed
from synth.organ.model import Piston
from synth.preset.library import preset_name
from synth.preset.model import PARAMETERS
from synth.preset.outputs import OutputTable, groups
from synth.preset.schema import plain

SILENCE_DB = -90.0


class State:
    """For one thread. Each field is encoded again only when what it is made from has changed."""

    def __init__(self, live: LiveOrgan) -> None:
        self._live = live
        self._sources: dict[str, Any] = {}
        self._described: tuple[weakref.ref[Session], Any] | None = None
        self.organ = ""
        self.fields: dict[str, str] = {}
        """Each field's JSON."""

    def put(self, name: str, source: Any, make: Callable[[Any], Any] = lambda same: same) -> None:
        if name not in self._sources or self._sources[name] != source:
            self._sources[name] = source
            self.fields[name] = encode(make(source))

    def since(self, known: dict[str, str], trusted: bool) -> str:
        """A JSON object of the fields that differ from `known`. With none, the reader's own too."""
        fields = self.fields if known else {**self.fields, "trusted": encode(trusted)}
        if not trusted:  # It holds the token.
            fields = {**fields, "tablet": known.get("tablet", "null")}
        news = (f'"{name}":{text}' for name, text in fields.items() if known.get(name) != text)
        return "{" + ",".join(news) + "}"

    def read(self, *, meters: bool) -> None:
        self._read_live()
        if session := self._live.session:
            described = weakref.ref(session), session.memory.content.added_couplers
            if described != self._described:
                self._described, self.organ = described, encode(describe(session))
                self._sources.clear()
            self._read_console(session)
            self._read_midi(session)
            self._read_memory(session)
            self._read_one_keyboard(session)
            if meters or "meters" not in self._sources:
                self._read_meters(session)

    def _read_live(self) -> None:
        live, put = self._live, self.put
        put("loading", live.loading, lambda loading: loading and loading._asdict())
        put(
            "notices",
            list(live.notify.latest),
            lambda all_: [{"number": n, "text": text} for n, text in all_],
        )
        put("resources", {**vars(live.resources), "fixed": list(live.options.resources.chosen)})
        put("rendering", live.rendering.name or None)
        put("problems", overview.problems(live))
        hardware = live.devices if isinstance(live.devices, Hardware) else None
        lamps, memory = hardware.lamps.devices if hardware else (), live.memory.content
        put("midi_outputs", list(dict.fromkeys([*memory.midi_outputs, *lamps])))
        put("displays", live.displays.content.displays, lambda all_: list(map(vars, all_)))
        if live.devices.is_heard:
            put("audio_connected", True)
        elif hardware and (output := hardware.output):
            latency_s = hardware.latency_s
            put("audio_connected", output.connected)
            audio = {
                "device": hardware.device_name,
                "playing_on": output.device.selector
                if output.device and output.connected
                else None,
                "block": memory.block,
                "frames": output.stream.block,
                "rate": output.stream.rate,
                "latency_ms": latency_s and round(1000 * latency_s),
                "problem": output.problem,
            }
            put("audio", audio)
            channels = {"channels": output.channels, "used": output.stream.channels}
            put("loudspeakers", {**channels, "warning": output.warning})

    def _read_console(self, session: Session) -> None:
        console, put = session.console, self.put
        registration, stoplist = console.registration, console.stoplist
        with session.lock:  # MIDI waits meanwhile, so only copy.
            held, swell = tuple(console.keyboards.held), tuple(console.swell)
            shown, engaged = registration.shown, registration.engaged
            pistons, last = registration.pistons, registration.source
            settings, levels = session.instrument.settings, console.mixer.shown()
            press, comparison = console.last_press, console.comparison
            reached = console.reached_from(press[1]) if press else []
        added = [now and not by_hand for by_hand, now in zip(shown, engaged, strict=True)]
        labels, label_of = list(enumerate(stoplist.labels)), stoplist.label_of
        put("keys", held, lambda _: _keys(console, held))
        put("stops", shown, lambda _: [*_drawn(console, shown), *map(label_of, shown.borrowed)])
        put("controls", shown, lambda _: [index for index, on in enumerate(shown) if on])
        put("borrowed", shown.borrowed, lambda all_: [_borrowed(console, own) for own in all_])
        put("crescendo", registration.crescendo)
        put("crescendo_stops", added, lambda _: _drawn(console, added))
        put("held_stops", engaged, lambda _: [own for n, own in labels if registration.is_held(n)])
        put("mixer", levels)
        put("outputs", settings.outputs, lambda table: _outputs(console, table))
        put("swell", swell, lambda _: dict(zip(stoplist.box_names, swell, strict=True)))
        put(
            "pistons",
            (pistons, last, shown),
            lambda _: [_piston(console, own) for own in pistons.values()],
        )
        put("set", registration.setting)
        put("settings", settings, lambda _: {name: getattr(settings, name) for name in PARAMETERS})
        put("voicing", settings.voicing, lambda table: _voicing(console, table))
        put("covers", overview.covers(session))
        put("usual", overview.usual(session))
        put("unavailable", overview.unavailable(session) | _fixed_block(self._live))
        put("comparing", [stoplist.labels[n] for n in comparison.knobs] if comparison else [])
        put("last_key", press, lambda _: press and {"count": press[0], "reached": reached})
        put("preset", session.presets.path, lambda path: path and preset_name(path))
        put("recording", [recorder.path.name for recorder in session.recordings.running])

    def _read_midi(self, session: Session) -> None:
        mapping, put = session.instrument.mapping, self.put
        lesson, subject = mapping.teaching.lesson, mapping.teaching.subject
        asked = subject and {"action": subject[0], "target": subject[1]}
        put("learning", asked if lesson and not lesson.binding else None)
        put("showing", asked if lesson and lesson.binding and lesson.wants_more else None)
        with session.lock:
            report = mapping.teaching.report
        put("lesson", report, lambda _: report and report._asdict())
        put("learned", mapping.learned, _learned)
        put("midi_devices", list(self._live.devices.midi_inputs))
        put("offers", session.learned.offers, lambda offers: [own._asdict() for own in offers])
        put("stand_ins", mapping.stand_ins)
        divisions = range(len(session.instrument.organ.divisions))
        put("keyboards", list(map(mapping.seating.played_by, divisions)))

    def _read_memory(self, session: Session) -> None:
        memory, combinations, put = session.memory, session.combinations, self.put
        service, registration = combinations.service, session.console.registration
        changes = session.live.history.on(memory.name)
        put("panel", memory.content.panel)
        put("level", combinations.level)
        put("levels", memory.content.levels, lambda _: _levels(memory.levels.used))
        put("can_undo", any(change.is_setting for change in changes))
        put("changes", [{"number": own.number, "text": own.text} for own in changes])
        put("services", memory.content.services, lambda _: [own.name for own in memory.services])
        put(
            "service",
            service,
            lambda _: (
                service and {"name": service.name, "steps": [own.label for own in service.steps]}
            ),
        )
        put("step", registration.step_drawn)
        put("place", registration.place)
        put("step_transposes", list(registration.transpositions))
        put("step_transpose", registration.transposition)
        steps = service.steps if service else ()
        put("step_music", steps, lambda _: [own.music and vars(own.music) for own in steps])
        put("organist", overview.organist(session))

    def _read_one_keyboard(self, session: Session) -> None:
        content, controls = self._live.keyboard.content, session.instrument.mapping.controls
        self.put("one_keyboard", content.one_keyboard)
        self.put("choosing_split", controls.split_asked_s is not None)
        pace = {"tempo": content.tempo, "beats": content.beats}
        self.put("metronome", {"on": session.metronome.is_on, **pace})

    def _read_meters(self, session: Session) -> None:
        stream, piece, store = session.stream, session.piece, session.instrument.store
        peak = min(stream.peak, 1e6) if stream.peak > 0 else 1e-9
        meters = {
            "peak_db": round(max(20 * math.log10(peak), SILENCE_DB), 1),
            "voices": session.instrument.voices,
            "load": round(stream.load, 2),
            "underruns": stream.underruns,
            "late_reads": store.late if store else 0,
        }
        self.put("meters", meters)
        size = session.instrument.sample_bytes
        self.put("samples", {"bytes": size, "in_memory": store.memory_bytes if store else size})
        trouble = store.trouble if store else None
        self.put("disk", store and {"trouble": trouble, "advice": trouble and TROUBLES[trouble]})
        played = piece and {
            "name": piece.name,
            "length_s": round(length_s := piece.player.programme.length_s, 1),
            "position_s": round(min(piece.player.position_s, length_s), 1),
            "playing": piece.player.playing,
            "tempo": piece.player.tempo,
            "parts": piece.parts,
            "muted": sorted(piece.player.muted),
            "remarks": [*piece.player.programme.remarks, *map(str, piece.player.programme.faults)],
        }
        self.put("piece", played)
        sources = piece and (piece.player.programme.sheet, piece.player.by_hand.noted, piece.kept)
        self.put("cues", sources, lambda _: piece and _cues(piece))


def _cues(piece: Piece) -> dict[str, Any]:
    player = piece.player
    lines, unkept = player.programme.sheet.lines(), len(player.by_hand.noted)
    return {"lines": lines, "are_kept": bool(piece.kept), "unkept": unkept}


def _fixed_block(live: LiveOrgan) -> dict[str, str]:
    output = live.devices.output if isinstance(live.devices, Hardware) else None
    is_jack = output and output.device and output.device.interface == "JACK"
    return {"block": "JACK sets the buffer. Change it in JACK's own settings."} if is_jack else {}


def _keys(console: Console, held: Any) -> list[list[int]]:
    divisions = range(len(console.organ.divisions))
    return [sorted(note for own, note in held if own == division) for division in divisions]


def _drawn(console: Console, controls: Any) -> list[str]:
    stoplist = console.stoplist
    return [stoplist.labels[i] for i, k in enumerate(stoplist.knobs) if controls[k.control]]


def _borrowed(console: Console, borrowed: Borrowed) -> dict[str, Any]:
    return {"name": console.stoplist.label_of(borrowed), "division": borrowed.division}


def _piston(console: Console, piston: Piston) -> dict[str, Any]:
    kind = "general" if piston.division is None else "divisional"
    return {
        "name": piston.name,
        "kind": kind if piston.toggles is None else "reversible",
        "division": piston.division,
        "lit": console.registration.is_lit(piston.name),
    }


def _voicing(console: Console, table: Any) -> dict[str, Any]:
    stoplist = console.stoplist
    return {stoplist.labels[knob]: plain(own) for knob, own in by_knob(stoplist, table).items()}


def _outputs(console: Console, table: OutputTable) -> dict[str, Any]:
    return {
        label(console.stoplist, name): groups(own) if isinstance(own, tuple) else own
        for name, own in table.items()
    }


def _learned(routes: Any) -> list[dict[str, Any]]:
    fields = "action", "message", "device", "channel", "number", "on", "off", "closed", "open"
    return [
        {name: getattr(binding, name) for name in (*fields, "lamp_on", "lamp_off")}
        | {"target": route.name, "role": binding.target if serves_any_organ(binding) else None}
        | {"row": row_id(route.binding), "title": title(route), "source": source(binding)}
        for route, binding in ((route, spelled_out(route.binding)) for route in routes)
    ]


def _levels(used: Any) -> list[dict[str, Any]]:
    return [
        {"level": n, "name": own.name, "locked": own.locked, "pistons": len(own.pistons)}
        for n, own in used.items()
    ]
