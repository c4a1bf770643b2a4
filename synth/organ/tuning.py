"""How fast each pipe's recording must be played for a temperament and a pitch."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from synth.organ.model import Organ

STANDARD_PITCH_HZ = 440.0
MIDDLE_C = 60
# Semitones above the key at which stops are built: from 32′ to ½′, with the usual mutations.
_FOOTAGES = 12 * np.log2(np.array([2, 4, 6, 8, 12, 16, 24, 32, 40, 48, 64, 96, 128]) / 8)
_NEAR_FOOTAGE = 2.4
_FURTHEST_PITCH = 2.5
"""Semitones from 440 Hz to the pitch of any old organ."""


def _shifts(
    wanted: NDArray[np.float64], notes: NDArray[np.float64], by_semitones: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """Semitones from each recording to its wanted pitch.

    Whole ones count from the organ's pitch, which a recording shows where it is moved least.
    """
    gaps = wanted - notes
    near = by_semitones & (np.abs(gaps) < _FURTHEST_PITCH)
    pairs = sorted(zip(notes[near], gaps[near], strict=True), key=lambda pair: -abs(pair[1]))
    flatness = np.median(list(dict(pairs).values())) if pairs else 0
    return np.nan_to_num(np.where(by_semitones, np.round(gaps - flatness), gaps))


class Tuning:
    def __init__(self, organ: Organ, sample_notes: NDArray[np.float64]) -> None:
        """`sample_notes` has each pipe's recorded pitch according to its sample, or NaN."""
        facts = [
            (
                p.key,
                p.harmonic,
                p.original_cents,
                p.correction_cents,
                p.recorded_note,
                p.recorded_cents,
                p.retunable,
                p.original_note,
                p.keeps_tuning,
            )
            for p in organ.pipes
        ]
        columns = np.array(facts, np.float64).reshape(-1, 9).T  # None becomes NaN.
        keys, harmonics, self._original, correction, stated, fraction, retunable = columns[:7]
        self._octaves, self._classes = np.divmod(keys.astype(int) - MIDDLE_C, 12)
        self._retunable = retunable > 0
        self._retunable[[effect.pipe for effect in organ.effects]] = False

        notes = np.where(np.isnan(stated), sample_notes, stated)
        notes = np.where(np.isnan(fraction), notes, np.floor(notes) + fraction / 100)
        self._original = self._original + 100 * _shifts(columns[7], notes, columns[8] > 0)
        heard = notes + self._original / 100 - keys
        nearest = _FOOTAGES[np.argmin(np.abs(np.nan_to_num(heard)[:, None] - _FOOTAGES), axis=1)]
        inferred = np.where(np.abs(nearest - heard) < _NEAR_FOOTAGE, nearest, 0)
        intervals = np.where(np.isnan(harmonics), inferred, 12 * np.log2(harmonics / 8))
        # With no pitch to go by, a borrowed pipe still needs its transposition.
        unknown = np.where(np.isnan(harmonics), self._original, 0)
        self._equal = np.where(np.isnan(notes), unknown, 100 * (keys + intervals - notes))
        self._equal += correction
        known = self._retunable & ~np.isnan(notes)
        on_a = known & (self._classes == 9)  # A temperament moves the other notes.
        sharpness = (self._original - self._equal)[on_a if on_a.any() else known]
        sharp_cents = np.median(sharpness) if len(sharpness) else 0
        is_plausible = abs(sharp_cents) < 100 * _FURTHEST_PITCH
        self.own_pitch_hz = float(STANDARD_PITCH_HZ * 2 ** (sharp_cents * is_plausible / 1200))

    def ratios(self, temperament: Sequence[float] | None, pitch_hz: float) -> NDArray[np.float64]:
        """`temperament` is in cents from equal for C to B; None leaves the pipes as recorded.

        A thirteenth number widens each octave, outwards from the one above middle C.
        """
        cents = self._original
        if temperament is not None:
            cents = self._equal + np.array(temperament)[self._classes]
            cents += sum(temperament[12:]) * self._octaves
        cents = cents + 1200 * np.log2(pitch_hz / STANDARD_PITCH_HZ)
        octaves = np.where(self._retunable, cents, self._original) / 1200
        return np.asarray(2 ** np.clip(octaves, -12, 12))
