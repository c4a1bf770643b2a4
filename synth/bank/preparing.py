"""From one pipe's recordings to the rows that the engine reads."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dsp.pitch import measure_pitch
from synth.bank.holding import holding
from synth.bank.joining import Sustain
from synth.bank.markers import Stretch, attack_stretch, release_stretch, takes_of
from synth.bank.paging import page_frames
from synth.engine import tables
from synth.engine.memory import fill
from synth.engine.tables import LEVEL_POINTS, Rows
from synth.errors import WindchestError
from synth.organ.model import Sound
from synth.organ.sample import Sample, Source

FADE_OUT_S = 0.05
FADE_OUT_PERIODS = 6
"""For a pipe with no release: about how long a real one takes to stop."""
PITCH_STRETCH_S = 1.0
ROW_TYPES = {
    "sounds": tables.SOUND,
    "clips": tables.CLIP,
    "loops": tables.LOOP,
    "joins": tables.JOIN,
    "runs": tables.RUN,
}


class Placement(NamedTuple):
    """Where and how a sample is stored."""

    offset: int
    first_page: int
    deep: bool
    scale: float


Store = Callable[[Source, Sample], Placement]


@dataclass
class Prepared:
    """Rows that count from their own sound. It has none if no attack could be read."""

    sounds: Rows = field(default_factory=lambda: np.zeros(1, tables.SOUND))
    clips: Rows = field(default_factory=lambda: np.zeros(0, tables.CLIP))
    loops: Rows = field(default_factory=lambda: np.zeros(0, tables.LOOP))
    joins: Rows = field(default_factory=lambda: np.zeros(0, tables.JOIN))
    runs: Rows = field(default_factory=lambda: np.zeros(0, tables.RUN))
    warnings: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)


def steady_pitch_hz(attack: Stretch) -> float | None:
    """Measured in the longest loop, or else just after the onset."""
    audio, rate = attack.sample.audio, attack.sample.rate
    frames = int(PITCH_STRETCH_S * rate)
    if not attack.loops:
        first = min(len(audio) // 4, frames // 3)
        return measure_pitch(audio[first : first + frames], rate)
    loop = max(attack.loops, key=lambda loop: loop.end - loop.start)
    length = min(max(loop.end + 1 - loop.start, frames // 2), 3 * frames)
    return measure_pitch(attack.around(loop, loop.start, loop.start + length), rate)


def stretches_of(sound: Sound, prepared: Prepared) -> tuple[list[Stretch], list[Stretch]]:
    """Read a sound's attacks and releases, noting what is wrong with them in `prepared`."""
    sound = holding(sound)
    samples: dict[Source, Sample] = {}
    for source in sources_of(sound):
        try:
            sample = source.read()
            if not len(sample.audio):
                raise WindchestError(f"{source.name}: it holds no audio.")
            samples[source] = sample
        except WindchestError as error:
            prepared.unreadable.append(str(error))

    warn = prepared.warnings.append
    attacks, releases = [], []
    for attack in sound.attacks:
        if attack.source in samples:
            stretch = attack_stretch(attack, samples[attack.source], sound.percussive, warn)
            attacks.append(stretch)
            if stretch.loops and attack.has_release:
                earliest = min(loop.start for loop in stretch.loops) + 1
                releases.append(release_stretch(attack, stretch.sample, earliest, warn))
    for release in sound.releases:
        if release.source in samples:
            releases.append(release_stretch(release, samples[release.source], 0, warn))
    return attacks, [release for release in releases if release]


def sources_of(sound: Sound) -> list[Source]:
    attacks = [attack.source for attack in sound.attacks]
    return list(dict.fromkeys(attacks + [release.source for release in sound.releases]))


def _seconds(limit_ms: float | None) -> float:
    return math.inf if limit_ms is None else limit_ms / 1000


def _fill_clip(row: np.void, stretch: Stretch, placement: Placement) -> None:
    audio, rate = stretch.sample.audio, stretch.sample.rate
    fill(row, **placement._asdict(), frames=len(audio), channels=audio.shape[1], rate=rate)
    fill(row, page_frames=page_frames(audio.shape[1], placement.deep))
    fill(row, start=stretch.start, end=stretch.end, min_velocity=stretch.min_velocity)
    fill(row, tremulant=-1 if stretch.tremulant is None else stretch.tremulant)
    fill(row, max_rest_s=_seconds(stretch.max_rest_ms), max_held_s=_seconds(stretch.max_held_ms))
    fill(row, ring_s=min(max(0.04 + 0.06 * (stretch.end - stretch.start) / rate, 0.1), 0.35))
    played = audio[stretch.start : stretch.end]
    part = len(played) // LEVEL_POINTS
    if part:
        parts = played[: part * LEVEL_POINTS].reshape(LEVEL_POINTS, -1)
        fill(row, levels=np.sqrt(np.einsum("ij,ij->i", parts, parts) / parts.shape[1]))


def _leads_to(attack: Stretch, target: Stretch, is_release: bool) -> bool:
    if is_release:
        return target.tremulant == attack.tremulant
    return bool(target.loops) and attack.tremulant not in (None, target.tremulant)


def _guide(runs: Rows) -> float:
    """Fill in the runs' guides, and give how many runs there are to a frame."""
    density = float(np.float32(len(runs) / runs["sync"].max(initial=1)))
    earlier = np.searchsorted(runs["sync"] * density, np.arange(len(runs)))
    runs["guide"] = np.maximum(earlier - 1, 0)
    return density


def _add_joins(prepared: Prepared, attacks: list[Stretch], releases: list[Stretch]) -> None:
    stretches = attacks + releases
    prepared.joins = np.zeros(len(attacks) * len(stretches), tables.JOIN)
    loops: list[tuple[int, ...]] = []
    runs, run_count = [prepared.runs], 0
    for number, attack in enumerate(attacks):
        if not attack.loops:
            continue
        sustain, clip = Sustain(attack), prepared.clips[number]
        fill(clip, first_loop=len(loops), loops=len(attack.loops))
        loops += [(*loop, *seam) for loop, seam in zip(attack.loops, sustain.seams, strict=True)]
        fade_s = max(FADE_OUT_S, FADE_OUT_PERIODS * sustain.period / sustain.rate)
        fill(clip, fade_s=(attack.fade_out_ms or attack.crossfade_ms or 0) / 1000 or fade_s)
        fill(clip, first_join=number * len(stretches))
        for place, target in enumerate(stretches):
            is_release = place >= len(attacks)
            if _leads_to(attack, target, is_release):
                entry = target.start if is_release else target.loops[0].start
                join = sustain.join(target, entry)
                stated_ms = (target if is_release else attacks[0]).crossfade_ms or 0
                if join.keeps_onset and is_release and attack.fade_out_ms:
                    stated_ms = attack.fade_out_ms
                row = prepared.joins[number * len(stretches) + place]
                fill(row, first_run=run_count, runs=len(join.runs), entry=entry)
                fill(row, fade_frames=join.fade_frames, fade_s=max(stated_ms, 0) / 1000)
                fill(row, keeps_onset=join.keeps_onset and is_release)
                fill(row, runs_a_frame=_guide(join.runs))
                runs.append(join.runs)
                run_count += len(join.runs)
    prepared.loops = np.array(loops, tables.LOOP)
    prepared.runs = np.concatenate(runs)


def _add_takes(prepared: Prepared, attacks: list[Stretch]) -> int:
    """Make each take an attack, which shares its model's analysis. Gives how many there are.

    A take ends in a loop that is gone through once, and leads into the sustain.
    """
    clips = []
    for clip, attack in zip(prepared.clips, attacks, strict=False):
        own = prepared.loops[clip["first_loop"] :][: clip["loops"]]
        for take in takes_of(attack):
            way_in = np.array([(len(take), take[-1], 0, take.start, -take.start)], tables.LOOP)
            clips.append(clip.copy())
            fill(clips[-1], start=take.start, first_loop=len(prepared.loops), loops=len(own) + 1)
            prepared.loops = np.concatenate([prepared.loops, own, way_in])
    if clips:
        places = [len(attacks)] * len(clips)
        joins = prepared.joins.reshape(len(attacks), -1)
        prepared.joins = np.insert(joins, places, np.zeros(1, tables.JOIN), axis=1).ravel()
        prepared.clips = np.insert(prepared.clips, places, clips)
        prepared.clips["first_join"] += prepared.clips["first_join"] // joins.shape[1] * len(clips)
    return len(clips)


def prepare(sound: Sound, store: Store) -> Prepared:
    prepared = Prepared()
    attacks, releases = stretches_of(sound, prepared)
    if not attacks:
        return prepared
    prepared.clips = np.zeros(len(attacks) + len(releases), tables.CLIP)
    for row, stretch in zip(prepared.clips, attacks + releases, strict=True):
        _fill_clip(row, stretch, store(stretch.source, stretch.sample))
    _add_joins(prepared, attacks, releases)
    takes = _add_takes(prepared, attacks)

    note = attacks[0].sample.note
    if note is None and sound.measure_pitch and (pitch_hz := steady_pitch_hz(attacks[0])):
        note = 69 + 12 * math.log2(pitch_hz / 440)
    speech_s = 0.5 - 0.00625 * (int(60 if note is None else note) - 24)
    fill(prepared.sounds, attacks=len(attacks) + takes, releases=len(releases))
    fill(prepared.sounds, note=math.nan if note is None else note)
    fill(prepared.sounds, speech_s=min(max(speech_s, 0.05), 0.5))
    fill(prepared.sounds, independent_release=sound.independent_release)
    return prepared
