"""Comparison of each stage of a test with an equally long piece of the baseline."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.cleaning import Fragment
from analysis.cleaning.fragment import STANDARD_S
from analysis.dynamics.functional.protocol import Span, Stage
from analysis.indices import CATALOGUE, Beats, compute_indices
from analysis.indices.undefined import NEGLIGIBLE
from analysis.text import Text

COMPARED_INDICES = ("hr", "sdnn", "rmssd", "pnn50", "si", "tp", "vlf", "lf", "hf", "lf_hf")
_MIN_BEATS_FOR_RATE = 4
SLACK_S = 2
"""The time that a window may lack at its end and still count as recorded, since a beat may be unfinished (ours)."""
LEAST_NORMAL_SHARE = 0.5
"""The share of a window's time that must be normal intervals for its mean heart rate to be used (ours)."""


@dataclass(frozen=True, eq=False)
class StagedBeats:
    """A record's marked intervals, cut into the stages of a test."""

    beats: Beats
    spans: Mapping[str, Span]
    fragment: Fragment
    """The resting five minutes, which PARS also comes from."""
    transitions_seen: bool = True
    unreached: tuple[Stage, ...] = ()
    """The protocol's stages that did not take place."""
    end_s: float = math.inf
    """Where the test's data end: at its stop, or with the record."""
    stopped_in: str | None = None
    """The key of the stage in which the test was stopped."""

    def positions(self, from_s: float, to_s: float) -> slice:
        """Return the positions of the intervals that end after `from_s` and no later than `to_s`."""
        first, stop = np.searchsorted(self.beats.times_s, (from_s + 1e-6, to_s + 1e-6)).tolist()
        return slice(first, stop)

    def between(self, from_s: float, to_s: float) -> Beats:
        """Return the intervals that end after `from_s` and no later than `to_s`."""
        return self.beats.part(self.positions(from_s, to_s))

    def baseline(self, length_s: float) -> Beats:
        """Return the last `length_s` seconds of the resting fragment."""
        return self.between(max(self.fragment.start_s, self.fragment.end_s - length_s), self.fragment.end_s)


@dataclass(frozen=True)
class StageResult:
    key: str
    name: Text
    start_s: float
    end_s: float
    from_s: float
    to_s: float
    """The start and the end of the part that was analysed."""
    excluded_pct: float
    indices: Mapping[str, float | None]
    baseline: Mapping[str, float | None]
    """The same indices on a piece of the baseline as long as that part."""
    change_pct: Mapping[str, float | None]
    withheld: Mapping[str, Text]


def heart_rate(beats: Beats) -> float | None:
    """Return the mean heart rate, or `None` with under four normal beats.

    So few suffice that even a manoeuvre has one.
    """
    return 60_000 / float(beats.nn.mean()) if len(beats.nn) >= _MIN_BEATS_FOR_RATE else None


def heart_rate_over(beats: Beats, length_s: float) -> float | None:
    """The heart rate of a window of this length, or `None` if most of the window is lost or left out."""
    return heart_rate(beats) if beats.normal_s >= LEAST_NORMAL_SHARE * length_s else None


def share_of(value: float | None, reference: float | None) -> float | None:
    return value / reference if value is not None and reference is not None and reference > NEGLIGIBLE else None


def compare_stages(staged: StagedBeats) -> tuple[StageResult, ...]:
    first, *later = staged.spans.values()
    rest = _stage_result(staged, first, staged.fragment.start_s, staged.fragment.end_s)
    return (rest, *(_stage_result(staged, span, *_steady_part(span, staged.fragment)) for span in later))


def _steady_part(span: Span, fragment: Fragment) -> tuple[float, float]:
    """Return the part of a stage to analyse: after the transient, and no longer than the baseline.

    A stage cut short keeps at least its second half.
    """
    from_s = span.start_s + min(span.stage.transient_s, span.length_s / 2)
    return from_s, min(span.end_s, from_s + min(STANDARD_S, fragment.duration_s))


def _stage_result(staged: StagedBeats, span: Span, from_s: float, to_s: float) -> StageResult:
    beats = staged.between(from_s, to_s)
    (indices, withheld), (baseline, _) = _indices(beats), _indices(staged.baseline(to_s - from_s))
    shares = {key: share_of(indices[key], baseline[key]) for key in COMPARED_INDICES}
    spanned_s = max(beats.duration_s, to_s - from_s - 2)
    return StageResult(
        key=span.stage.key,
        name=span.stage.name,
        start_s=span.start_s,
        end_s=span.end_s,
        from_s=from_s,
        to_s=to_s,
        excluded_pct=round(max(0.0, 100 * (1 - beats.normal_s / spanned_s)), 1) if spanned_s > 0 else 100.0,
        indices=indices,
        baseline=baseline,
        change_pct={key: None if share is None else 100 * (share - 1) for key, share in shares.items()},
        withheld=withheld,
    )


def _indices(beats: Beats) -> tuple[dict[str, float | None], dict[str, Text]]:
    values, withheld = compute_indices(beats, [CATALOGUE[key] for key in COMPARED_INDICES])
    if (hr := heart_rate(beats)) is not None:
        values["hr"] = hr
        withheld.pop("hr", None)
    return values, withheld
