"""What a player should be shown of a live organ's layers and troubles. For any thread."""

from typing import Any

from synth.console.midi.roles import MANUALS, PEDAL, divisions_by_role
from synth.console.midi.seating import is_split
from synth.control.layers import GAIN, Layer, balance_db
from synth.control.live_organ import LiveOrgan
from synth.control.session import Session
from synth.engine.rooms.building import ACOUSTICS
from synth.instrument.one_keyboard import usual_left_hand
from synth.instrument.room import NO_ROOM
from synth.organ.names import fold
from synth.preset.library import preset_name
from synth.preset.model import PARAMETERS
from synth.preset.parameters import Need

SILENT_DB = -55
_LABELS = {name: row.label for name, row in PARAMETERS.items()} | {
    "temperament_cents": "Temperament",
    "voicing": "Voicing",
    "perspectives": "Mixer",
    "outputs": "Loudspeakers",
    "pistons": "Pistons",
    "crescendo": "Crescendo",
    "channels": "MIDI channels",
    "bindings": "MIDI controls",
}


def _cover(by: str, name: str, layer: Layer, stops: bool, boxes: bool) -> dict[str, Any]:
    named = [own for own in _LABELS if own in layer and layer[own] not in ({}, ())]
    what = [*["Stops"] * stops, *["Swell"] * boxes, *(_LABELS[own] for own in named)]
    if any(map(is_split, layer.get("bindings", ()))):
        what[what.index("MIDI controls")] = "Keyboard split"
    settings = [own for own in named if own in PARAMETERS]
    return {"by": by, "name": name, "what": what, "settings": settings, "gain_db": 0}


def organist(session: Session) -> dict[str, Any]:
    """Tell which of the list's music is playing, and which comes next."""
    item, number = session.organist.item, session.organist.next_number
    steps = service.steps if (service := session.combinations.service) else ()
    following = [{"step": n, "title": own.title} for n, own in enumerate(steps, 1) if n == number]
    now = None
    if item and item.step.music and (passage := item.passage):
        player = item.piece.player
        now = {
            "title": item.step.title,
            "verse": passage.verse,
            "verses": player.programme.passages[-1].verse,
            "ends_early": item.ends_early,
            "tempo": round(item.step.music.tempo * player.tempo, 2),
        }
    return {"now": now, "next": following[0] if following else None}


def covers(session: Session) -> list[dict[str, Any]]:
    """List what lies over the player's own settings, the lowest first."""
    layers, presets, piece = session.settings.layers, session.presets, session.piece
    found = [_cover("options", "Command line", layers.options, False, False)]
    found[0]["gain_db"] = 0 if GAIN in layers.file else layers.options.get(GAIN, 0)
    if path := presets.path:
        has_stops = session.settings.has_presets_stops
        layer = {k: v for k, v in layers.preset.items() if k != GAIN or (v and has_stops)}
        stops = has_stops and presets.covered_stops is not None
        own = _cover("preset", preset_name(path), layer, stops, bool(presets.covered_boxes))
        found.insert(0, own | {"gain_db": balance_db(layers) if has_stops else 0})
    if piece:
        stops, boxes = bool(piece.covered_stops), bool(piece.covered_boxes)
        found.append(_cover("file", piece.name, layers.file, stops, boxes))
    return [own for own in found if own["what"]]


def problems(live: LiveOrgan) -> list[dict[str, str]]:
    """List the troubles that last until something is done about them."""
    session = live.session
    preset = session.presets.problem if session else ""
    texts = {"unsaved": live.unsaved, "organ": live.stand_in_reason, "preset": preset}
    if session and session.settings.in_force[GAIN] <= SILENT_DB:
        texts["level"] = "Gain is turned right down. Raise it, or your keyboard's volume slider."
    return [{"kind": kind, "text": text} for kind, text in texts.items() if text]


def _room(session: Session) -> str:
    return fold(session.instrument.settings.reverb or session.instrument.organ.room)


def usual(session: Session) -> dict[str, Any]:
    """Give the organ's own choice for each setting that can be left to it."""
    organ, acoustic = session.instrument.organ, ACOUSTICS.get(_room(session))
    rates = (tremulant.rate_hz for tremulant in organ.tremulants if not tremulant.sampled)
    return {
        "reverb": organ.room,
        "reverb_decay_s": acoustic and acoustic.decay_s,
        "wind": organ.wind,
        "split_division": organ.divisions[usual_left_hand(session.console)].name,
        "tremulant_rate_hz": round(next(rates, 0), 1) or None,
    }


def unavailable(session: Session) -> dict[str, str]:
    """Give the reason for each setting that would do nothing now."""
    organ, room = session.instrument.organ, _room(session)
    lacks: dict[Need | None, str] = {}
    roles = divisions_by_role(organ)
    if PEDAL not in roles:
        lacks["pedal"] = "This organ has no pedal."
    if MANUALS[1] not in roles:
        lacks["manuals"] = "This organ has only one manual."
    if not session.console.split:
        lacks["split"] = "The keyboard is not split."
    if not organ.enclosures:
        lacks["box"] = "This organ has no swell box."
    if all(tremulant.sampled for tremulant in organ.tremulants):
        recorded = "This organ's tremulants are recorded, and cannot be changed."
        lacks["synthetic tremulant"] = (
            recorded if organ.tremulants else "This organ has no tremulant."
        )
    if room not in ACOUSTICS:
        lacks["built-in room"] = "A recorded room has its own decay."
    if room in (NO_ROOM, "none"):
        lacks["room"] = lacks["built-in room"] = "Choose a room first."
    return {name: lacks[row.needs] for name, row in PARAMETERS.items() if row.needs in lacks}
