"""Standard MIDI files, read as forgivingly as a hardware player would.

mido refuses or mistimes too many ordinary files, so the bytes are read here.
"""

import hashlib
import os
import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from synth.errors import WindchestError
from synth.files.small_file import read_small_file
from synth.files.text import decode_text
from synth.midi.bars import Bars, Signature

MAX_BYTES = 16 << 20
MAX_EVENTS = 1_000_000
MAX_TRACKS = 4096
MAX_LENGTH_S = 6 * 3600
MAX_CUES = 4096
CUE_MARK = "organ:"

_DEFAULT_BEAT_US = 500_000
_MAX_NAME_BYTES = 400
_MAX_WARNINGS = 8
_TRACK_NAME, _INSTRUMENT, _END_OF_TRACK, _TEMPO = 0x03, 0x04, 0x2F, 0x51
_TEXT, _MARKER, _CUE_POINT, _TIME_SIGNATURE = 0x01, 0x06, 0x07, 0x58
_MAX_TEXT_BYTES = 4096
_LILYPONDS_INSTRUMENT = "acoustic grand"
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_SEVEN_BITS = bytes(min(byte, 127) for byte in range(256))
_NO_TITLE = re.compile(
    r"((control|conductor|tempo|master) ?(track|map)?|untitled.*|(track|staff|sequence)?[ -]?\d*)",
    re.I,
)
_CHUNK_NAME = re.compile(rb"[A-Za-z][\x20-\x7e]{3}")


class Event(NamedTuple):
    """A channel message with its status byte, or a whole SysEx from F0 to F7."""

    time_s: float
    track: int
    data: bytes


class Track(NamedTuple):
    name: str = ""
    instrument: str = ""


@dataclass(frozen=True)
class Score:
    """A MIDI file's content. Events are in order of time, then of track, then of the file."""

    events: tuple[Event, ...]
    tracks: tuple[Track, ...]
    length_s: float
    warnings: tuple[str, ...] = ()
    bars: Bars = field(default_factory=Bars)
    title: str = ""
    markers: tuple[tuple[float, str], ...] = ()
    """The times and texts of those that begin with `CUE_MARK`, in any case."""
    fingerprint: str = ""
    """The same for every copy of the file."""


@dataclass
class _Ticks:
    """A track before its ticks become seconds."""

    messages: list[tuple[int, bytes]] = field(default_factory=list)
    tempos: list[tuple[int, int]] = field(default_factory=list)
    signatures: list[Signature] = field(default_factory=list)
    markers: list[tuple[int, str]] = field(default_factory=list)
    is_lilyponds: bool = False
    texts: dict[int, str] = field(default_factory=dict)
    end: int = 0
    count: int = 0
    is_finished: bool = False
    fault: str = ""


def read_midi(path: Path) -> Score:
    """Whatever can be played of a .mid, .rmi or .kar file, with warnings about the rest."""
    data = read_small_file(path, "MIDI file", MAX_BYTES)
    # RIFF and MacBinary wrappers put something of their own first.
    start = data.find(b"MThd", 0, None if data.startswith(b"RIFF") else 1024)
    if start < 0 or len(data) < start + 14:
        state = "not a MIDI file" if start < 0 and data else "empty or cut short"
        raise WindchestError(f"{path}: this is {state}. Export it again as a standard MIDI file.")
    kind, promised, timing = (
        int.from_bytes(data[at : at + 2]) for at in range(start + 8, start + 14, 2)
    )
    if not timing & (0xFF if timing & 0x8000 else 0x7FFF):
        raise WindchestError(f"{path}: its header gives 0 ticks a beat. Export it again.")
    tracks, faults = _read_tracks(data, start + 14, path)
    if not tracks:
        raise WindchestError(f"{path}: it has no tracks. Download or export it again.")
    if len(tracks) < promised:
        faults.append(f"it holds only {len(tracks)} of its {promised} tracks")

    events: list[Event] = []
    markers: list[tuple[float, str]] = []
    length_s = 0.0
    shared_clock = _clock(timing, [tempo for track in tracks for tempo in track.tempos])
    for index, track in enumerate(tracks):
        # The tracks of type 2 are separate pieces, one after another.
        offset_s, seconds = (
            (length_s, _clock(timing, track.tempos)) if kind == 2 else (0.0, shared_clock)
        )
        length_s = max(length_s, offset_s + seconds(track.end))
        if length_s > MAX_LENGTH_S:
            raise WindchestError(
                f"{path}, track {index + 1}: it would last {length_s / 3600:,.1f} hours, beyond "
                f"the limit of {MAX_LENGTH_S // 3600}. Check its tempo, or split it."
            )
        events += [Event(offset_s + seconds(tick), index, body) for tick, body in track.messages]
        markers += [(offset_s + seconds(tick), text) for tick, text in track.markers]
    if len(markers) > MAX_CUES:
        raise WindchestError(f"{path}: it is beyond the limit of {MAX_CUES:,} cues.")
    events.sort(key=itemgetter(0))
    # LilyPond names a staff's instrument unless it is the default one.
    instrument = _LILYPONDS_INSTRUMENT if tracks[0].is_lilyponds else ""
    return Score(
        events=tuple(events),
        tracks=tuple(
            Track(t.texts.get(_TRACK_NAME, ""), t.texts.get(_INSTRUMENT, instrument))
            for t in tracks
        ),
        length_s=length_s,
        warnings=tuple(f"{path}: {fault}. The rest is played." for fault in faults[:_MAX_WARNINGS]),
        bars=_bars(timing, tracks, one_after_another=kind == 2),
        title=_title(tracks) or decode_text(os.fsencode(path.stem)),
        markers=tuple(sorted(markers, key=itemgetter(0))),
        fingerprint=hashlib.sha256(data).hexdigest()[:16],
    )


def _title(tracks: list[_Ticks]) -> str:
    """The first track bears the piece's name, unless it is one part among others."""
    name = " ".join(tracks[0].texts.get(_TRACK_NAME, "").split())
    is_part = len(tracks) > 1 and any(data[0] >> 4 == 9 for _, data in tracks[0].messages)
    return "" if is_part or _NO_TITLE.fullmatch(name) else name


def _bars(timing: int, tracks: list[_Ticks], *, one_after_another: bool) -> Bars:
    signatures: list[Signature] = []
    tempos: list[tuple[int, int]] = []
    start = 0
    for track in tracks:
        if one_after_another:
            tempos.append((start, _DEFAULT_BEAT_US))
        tempos += [(start + tick, beat_us) for tick, beat_us in track.tempos]
        signatures += [own._replace(tick=start + own.tick) for own in track.signatures]
        start += track.end if one_after_another else 0
    seconds = _clock(timing, tempos)
    # A file that is timed in frames has no beat, so it is given the default one.
    quarter_ticks = _DEFAULT_BEAT_US / 1e6 / seconds(1) if timing & 0x8000 else timing
    return Bars(tuple(signatures), quarter_ticks, seconds)


def _read_tracks(data: bytes, at: int, path: Path) -> tuple[list[_Ticks], list[str]]:
    tracks: list[_Ticks] = []
    faults = []
    allowance = MAX_EVENTS
    while 0 <= at <= len(data) - 8:
        start = at + 8
        end = start + int.from_bytes(data[at + 4 : start])
        is_sound = end == len(data) or bool(_CHUNK_NAME.match(data, min(end, len(data))))
        allowance -= 1
        if not data.startswith(b"MTrk", at):
            is_chunk = is_sound and _CHUNK_NAME.match(data, at)
            at = end if is_chunk else data.find(b"MTrk", at + 1)
        else:
            is_short = end > len(data)
            if not is_sound:  # A wrong length, or padding after the track.
                following = data.find(b"MTrk", start)
                end = following if following >= 0 else len(data)
            track = _read_track(data[start:end], allowance)
            if is_short and not track.is_finished:
                track.fault = "is truncated"
            tracks.append(track)
            faults += [f"track {len(tracks)} {track.fault}"] if track.fault else []
            allowance -= track.count
            at = end
        if allowance < 0 or len(tracks) > MAX_TRACKS:
            raise WindchestError(
                f"{path}: it is beyond the limit of {MAX_EVENTS:,} events in {MAX_TRACKS:,} "
                "tracks. Split it, or thin out its controllers."
            )
    return tracks, faults


def _read_track(data: bytes, allowance: int) -> _Ticks:
    track = _Ticks()
    at = tick = running = 0
    sysex = bytearray()
    try:
        while at < len(data) and not track.is_finished and track.count <= allowance:
            track.count += 1
            delta, at = _quantity(data, at)
            tick += delta
            status = data[at]
            if status >= 0x80:
                at += 1
            else:
                status = running  # It outlives meta events and SysEx, as many files assume.
            if not status:
                track.fault = "has bytes that belong to no message"
                at += 1
            elif status < 0xF0:
                running = status
                body, at = _take(data, at, 1 if 0xC0 <= status < 0xE0 else 2)
                track.messages.append((tick, bytes([status]) + body.translate(_SEVEN_BITS)))
            elif status == 0xFF:
                kind = data[at]
                size, at = _quantity(data, at + 1)
                body, at = _take(data, at, size)
                _note_meta(track, tick, kind, body)
            elif status in (0xF0, 0xF7):
                size, at = _quantity(data, at)
                body, at = _take(data, at, size)
                if status == 0xF0 or body.startswith(b"\xf0"):
                    sysex = bytearray(b"\xf0" + body.removeprefix(b"\xf0"))
                elif sysex:
                    sysex += body
                if sysex.endswith(b"\xf7"):
                    track.messages.append((tick, bytes(sysex)))
                    sysex.clear()
            else:
                at += _SYSTEM_DATA_BYTES.get(status, 0)
            track.end = tick
    except IndexError:
        track.fault = "is truncated"
    except OverflowError:
        track.fault = "is damaged from part of the way through"
    return track


def _note_meta(track: _Ticks, tick: int, kind: int, body: bytes) -> None:
    if kind == _END_OF_TRACK:
        track.is_finished = True
    elif kind == _TEMPO:
        if len(body) >= 3 and any(body[:3]):
            track.tempos.append((tick, int.from_bytes(body[:3])))
        else:
            track.fault = "has an impossible tempo, which is ignored"
    elif kind == _TIME_SIGNATURE and len(body) >= 2 and body[0] and body[1] <= 7:
        track.signatures.append(Signature(tick, body[0], 2 ** body[1]))
    elif kind in (_TEXT, _MARKER, _CUE_POINT):
        text = decode_text(body[:_MAX_TEXT_BYTES]).strip()
        track.is_lilyponds |= "LilyPond" in text
        if text.lower().startswith(CUE_MARK):
            track.markers.append((tick, text))
    elif kind in (_TRACK_NAME, _INSTRUMENT) and not track.texts.get(kind):
        track.texts[kind] = decode_text(body[:_MAX_NAME_BYTES]).strip()


def _quantity(data: bytes, start: int) -> tuple[int, int]:
    value = 0
    for at in range(start, start + 5):  # The standard allows four bytes; some writers pad a fifth.
        value = value << 7 | data[at] & 0x7F
        if data[at] < 0x80:
            return value, at + 1
    raise OverflowError


def _take(data: bytes, at: int, size: int) -> tuple[bytes, int]:
    if at + size > len(data):
        raise IndexError
    return data[at : at + size], at + size


def _clock(timing: int, tempos: list[tuple[int, int]]) -> Callable[[float], float]:
    """The function from ticks to seconds. It sums in integers, so nothing drifts."""
    if timing & 0x8000:
        frames = 256 - (timing >> 8)
        ticks_per_s = (30000 / 1001 if frames == 29 else frames) * (timing & 0xFF)
        return lambda tick: tick / ticks_per_s
    starts, beats_us, elapsed = [0], [_DEFAULT_BEAT_US], [0]
    for tick, beat_us in sorted(tempos, key=itemgetter(0)):
        elapsed.append(elapsed[-1] + (tick - starts[-1]) * beats_us[-1])
        starts.append(tick)
        beats_us.append(beat_us)

    def seconds(tick: float) -> float:
        at = bisect_right(starts, tick) - 1
        return (elapsed[at] + (tick - starts[at]) * beats_us[at]) / (timing * 1_000_000)

    return seconds
