"""The main indices and the quality of every five-minute segment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from analysis.arrays import Floats
from analysis.cleaning.grade import Grade, grade_of
from analysis.cleaning.rhythm import Rhythm
from analysis.indices import CATALOGUE, Beats, compute_indices
from analysis.indices.guidelines_spectrum import BANDS, spectrum_of
from analysis.indices.tachogram import STEP_S, spline
from analysis.indices.undefined import NEGLIGIBLE
from analysis.indices.whole_record import SEGMENT_S, Segment, segments

TIME_DOMAIN = ("hr", "sdnn", "rmssd", "pnn50", "si")
SPECTRAL = ("tp", "vlf", "lf", "hf", "lf_hf")
_BATCH = 48  # Segments whose transforms are made at once: four hours stay within the processor's cache.


@dataclass(frozen=True, eq=False)
class Trends:
    """The trends of a long record, as columns with one entry for each five-minute segment."""

    start_s: Floats
    grade: Sequence[Grade]
    rhythm: Sequence[Rhythm | None]
    """Each segment's rhythm; `None` for an empty one, and for a last one of under five minutes."""
    excluded_pct: Floats
    """The share of the segment's time that is left out or was not recorded."""
    indices: Mapping[str, Floats]
    """Each index's column, by catalogue key; NaN where a segment has too little normal rhythm."""

    def columns(self) -> dict[str, object]:
        """Return the columns for JSON.

        A week has 1,800 segments, so each value keeps one digit more than is printed.
        """
        rounded = {key: values.round(CATALOGUE[key].precision + 1) for key, values in self.indices.items()}
        return {
            "start_s": self.start_s,
            "grade": self.grade,
            "rhythm": self.rhythm,
            "excluded_pct": self.excluded_pct.round(1),
            **{key: np.where(np.isnan(values), np.array(None), values) for key, values in rounded.items()},
        }


def _excluded_pct(segment: Segment, end_s: float) -> float:
    length_s = min(SEGMENT_S, end_s - segment.start_s)
    return max(0.0, 100 * (1 - segment.beats.normal_s / length_s))


def _time_domain(analysable: Sequence[Segment]) -> Floats:
    indices = [CATALOGUE[key] for key in TIME_DOMAIN]
    rows = [list(compute_indices(segment.beats, indices)[0].values()) for segment in analysable]
    return np.array(rows, dtype=np.float64)


def _spectral(beats: Beats, starts_s: Floats) -> Floats:
    """The guidelines' spectrum of many segments at once, cut from the whole record's one spline."""
    series = spline(beats)((starts_s[:, None] + np.arange(0, SEGMENT_S, STEP_S)).ravel()).reshape(len(starts_s), -1)
    spectra = spectrum_of(series)
    vlf, lf, hf = (spectra.powers(BANDS[band]) for band in ("vlf", "lf", "hf"))
    return np.column_stack((vlf + lf + hf, vlf, lf, hf, lf / np.where(hf > NEGLIGIBLE, hf, np.nan)))


def compute_trends(beats: Beats, rhythms: Sequence[Rhythm | None]) -> Trends:
    every = segments(beats)
    start_s = np.array([segment.start_s for segment in every], dtype=np.float64)
    excluded_pct = np.array([_excluded_pct(segment, float(beats.times_s[-1])) for segment in every])
    analysable = np.flatnonzero([segment.is_analysable for segment in every])
    table = np.full((len(every), len(TIME_DOMAIN) + len(SPECTRAL)), np.nan)
    for first in range(0, len(analysable), _BATCH):
        rows = analysable[first : first + _BATCH]
        table[rows] = np.hstack((_time_domain([every[row] for row in rows]), _spectral(beats, start_s[rows])))
    indices = dict(zip((*TIME_DOMAIN, *SPECTRAL), table.T, strict=True))
    grades = [grade_of(share) for share in np.where(indices["sdnn"] > 0, excluded_pct, 100).tolist()]
    screened = [
        rhythm if segment and len(segment.beats.intervals) else None for segment, rhythm in zip_longest(every, rhythms)
    ]
    return Trends(start_s, grades, screened, excluded_pct, indices)
