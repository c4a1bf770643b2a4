"""From the regions that sound on a key to its pipes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from synth.errors import WindchestError
from synth.organ.model import Attack, Enclosure, Pipe, Release, Sound
from synth.sets.sfz.controllers import Controllers
from synth.sets.sfz.crossfades import crossfade
from synth.sets.sfz.excerpt import Envelope, Excerpt
from synth.sets.sfz.opcodes import Region
from synth.sets.sfz.oscillators import NOTES, Oscillator
from synth.sets.sfz.tremulants import Shaking, shakings

MAX_REGIONS_A_KEY = 256
USUAL_VELOCITY = 100
FADE_OUT_S = 0.05
SHORTEST_FADE_OUT_S = 0.01
"""SFZ's own millisecond would click."""
MAX_CENTS = 12_000
WEAKENING_DB = (0, 3, 6, 9, 13, 18, 26, 40)
"""The steps in which a release weakens with the time held. Each is a copy of its recording."""


class Voice(NamedTuple):
    """A region, with all that its controllers decide."""

    region: Region
    excerpt: Excerpt
    centre: float
    gain: float
    box: tuple[int, Enclosure] | None
    shakings: tuple[Shaking, ...]
    cents: float
    """From the pitch of its recording."""
    pan: float
    fade_out_s: float

    def key_gain(self, key: int) -> float:
        region, played = self.region, key + self.region.key_offset
        decibels = (played - region.get("amp_keycenter", 60)) * region.get("amp_keytrack", 0)
        return float(crossfade(region, "key", played) * 10 ** (min(decibels, 60) / 20))

    def on(self, key: int) -> "Voice":
        """Give it the level and the pitch that it has on one key."""
        region, excerpt = self.region, self.excerpt
        tracked = (key + region.key_offset - self.centre) * region.get("pitch_keytrack", 100)
        cents = min(max(self.cents + tracked, -MAX_CENTS), MAX_CENTS)
        if region.get("oscillator") == "on":
            note = min(max(round(self.centre + cents / 100), NOTES[0]), NOTES[-1])
            source = Oscillator(region.source, note)
            excerpt = Excerpt(source, envelope=excerpt.envelope, filters=excerpt.filters)
            cents += 100 * (self.centre - note) + source.flat_cents
        return self._replace(excerpt=excerpt, cents=cents, gain=self.gain * self.key_gain(key))


Layer = tuple[Voice, ...]
"""Voices that take turns, by velocity, in sequence or at random. It becomes one pipe."""


def voice_of(region: Region, controllers: Controllers) -> Voice:
    centre, mode = region.get("pitch_keycenter", 60), region.get("loop_mode")
    if centre is None:
        centre = _own_note(region)
    value = partial(controllers.value, region)
    envelope = Envelope(
        min(max(value("ampeg_start") / 100, 0), 1),
        # A release is faded in by its join, in phase.
        0 if region.is_release else value("ampeg_attack"),
        value("ampeg_hold"),
        value("ampeg_decay"),
        min(max(value("ampeg_sustain", 100) / 100, 0), 1),
    )
    excerpt = Excerpt(
        region.source,
        max(round(value("offset")), 0),
        max(region.get("end", 0), 0) or None,
        False if region.is_release else mode and mode.startswith("loop"),
        region.get("loop_start"),
        region.get("loop_end") or None,
        envelope=envelope,
        filters=controllers.filters(region, centre),
    )
    # An organ answers to no touch, so layers that fade into each other keep one balance.
    return Voice(
        region,
        excerpt,
        centre,
        controllers.gain(region) * crossfade(region, "vel", USUAL_VELOCITY),
        controllers.box(region),
        shakings(region, controllers),
        100 * region.get("transpose", 0) + value("tune"),
        min(max(value("pan") / 100, -1), 1),
        max(value("ampeg_release", FADE_OUT_S), SHORTEST_FADE_OUT_S),
    )


def _own_note(region: Region) -> float:
    try:
        return region.source.read().note or 60
    except WindchestError:  # Loading will say so.
        return 60


def _velocities(voice: Voice) -> tuple[int, int]:
    region = voice.region
    if any(region.get(name) for name in ("xfin_hivel", "xfout_lovel")):
        return 0, 127
    return region.get("lovel", 0), region.get("hivel", 127)


def _take_turns(one: Voice, other: Voice) -> bool:
    a, b = one.region, other.region
    lows, highs = zip(_velocities(one), _velocities(other), strict=True)
    return bool(
        max(lows) > min(highs)
        or a.get("seq_position", 1) != b.get("seq_position", 1)
        or max(a.get("lorand", 0), b.get("lorand", 0))
        >= min(a.get("hirand", 1), b.get("hirand", 1))
    )


def _layers(voices: Sequence[Voice]) -> list[Layer]:
    layers: list[list[Voice]] = []
    for voice in voices:
        own = (layer for layer in layers if all(_take_turns(voice, other) for other in layer))
        if layer := next(own, None):
            layer.append(voice)
        else:
            layers.append([voice])
    return [tuple(layer) for layer in layers]


def paired(voices: Sequence[Voice]) -> list[tuple[Layer, Layer]]:
    """Each pipe's attacks and releases. Either may be empty."""
    attacks = _layers([voice for voice in voices if not voice.region.is_release])
    releases = _layers(
        [
            voice
            for voice in voices
            if voice.region.is_release
            and _velocities(voice)[0] <= USUAL_VELOCITY <= _velocities(voice)[1]
        ]
    )
    pairs: list[tuple[Layer, Layer]] = []
    open_attacks = []
    for layer in attacks:
        own = [other for other in releases if other[0].region.source == layer[0].region.source]
        if layer[0].region.get("loop_mode") == "one_shot":
            pairs.append((layer, ()))
        elif own:
            pairs.append((layer, own[0]))
            releases = [other for other in releases if other is not own[0]]
        else:
            open_attacks.append(layer)
    return pairs + list(zip_longest(open_attacks, releases, fillvalue=()))


def pipe_of(attacks: Layer, releases: Layer, key: int, auto_loop: bool) -> Pipe:
    attacks, releases = (tuple(voice.on(key) for voice in layer) for layer in (attacks, releases))
    first = max(attacks or releases, key=lambda voice: voice.gain)
    cents, region = first.cents, first.region

    def excerpt(voice: Voice) -> Excerpt:
        gain = min(voice.gain / (first.gain or 1), 1000)
        return replace(voice.excerpt, gain=gain, cents=round(voice.cents - cents, 3))

    if attacks:
        softest = min(_velocities(voice)[0] for voice in attacks)
        starts = [_attack(voice, excerpt(voice), softest) for voice in attacks]
        ends = [end for voice in releases for end in _releases(voice, excerpt(voice))]
        sound = _sound(starts, ends, region.get("loop_mode"), auto_loop)
    else:
        sound = Sound(tuple(Attack(excerpt(voice)) for voice in releases), percussive=True)
    return Pipe(
        sound,
        key,
        gain=first.gain,
        original_cents=cents,
        recorded_note=key - cents / 100,  # The set is taken to be in equal temperament.
        retunable=region.get("pitch_keytrack") != 0,
        delay_ms=1000 * (region.get("delay", 0) + region.get("ampeg_delay", 0)),
        pan=first.pan,
        at_key_up=not attacks,
    )


def _attack(voice: Voice, excerpt: Excerpt, softest: int) -> Attack:
    lowest = _velocities(voice)[0]
    return Attack(
        excerpt,
        loop_crossfade_ms=1000 * voice.region.get("loop_crossfade", 0),
        min_velocity=0 if lowest == softest else lowest,
        fade_out_ms=1000 * voice.fade_out_s,
    )


def _releases(voice: Voice, excerpt: Excerpt) -> Iterator[Release]:
    if not (db_a_second := voice.region.get("rt_decay")):
        yield Release(excerpt)
        return
    for first_db, last_db in zip_longest(WEAKENING_DB, WEAKENING_DB[1:]):
        gain = 10 ** (-(first_db + (last_db or first_db)) / 40)
        held_ms = last_db and 1000 * last_db / db_a_second
        yield Release(replace(excerpt, gain=excerpt.gain * gain), max_held_ms=held_ms)


def _sound(
    attacks: list[Attack], releases: list[Release], mode: str | None, auto_loop: bool
) -> Sound:
    own, release = attacks[0].source, releases[0].source if len(releases) == 1 else None
    if len(attacks) == 1 and isinstance(own, Excerpt) and isinstance(release, Excerpt):
        is_its_end = release.source == own.source and release.offset > own.offset
        if is_its_end and (release.last, release.cents) == (own.last, own.cents):
            attacks, releases = [replace(attacks[0], source=replace(own, cue=release.offset))], []
    return Sound(
        tuple(attacks),
        tuple(releases),
        percussive=mode == "one_shot",
        find_loops=auto_loop and mode is None,
    )
