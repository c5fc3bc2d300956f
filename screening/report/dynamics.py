"""A result's functional test, stress episodes and synchronization, made ready for the page and the PDF."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django import template

from analysis.devices.monitor.sliding import USUAL_WINDOW_BEATS
from analysis.dynamics.functional.measure import GRADES
from analysis.dynamics.functional.stages import COMPARED_INDICES
from analysis.dynamics.slow_wave import has_pulse_wave, slow_wave_of
from analysis.dynamics.stress import is_long_enough
from analysis.indices import CATALOGUE, Beats, Index
from analysis.indices.undefined import UndefinedError
from analysis.result_json import (
    EpisodeJson,
    FunctionalTestJson,
    MeasureJson,
    StageJson,
    StressJson,
    SynchronizationJson,
)
from screening.charts.clock import wall_clock
from screening.charts.sliding import sliding_indices
from screening.charts.stress import stress_strips, trajectory_chart
from screening.charts.svg import Size
from screening.charts.timeline import Span, phase_difference, staged_rhythmogram
from screening.formatting import figure, localized
from screening.report.report import Report

register = template.Library()

MAX_LISTED = 8
"""The most stress episodes listed in the examination and its conclusion. The episodes' own page has them all."""
_AROUND_S = 180


@dataclass(frozen=True)
class StageRow:
    index: Index
    cells: list[tuple[str, str, str]]
    """For each stage the value, its change from an equal piece of the baseline, and that piece's value."""


class MeasureRow(MeasureJson):
    grade_name: str


class EpisodeRow(EpisodeJson):
    number: int
    length_s: float
    at: datetime | None
    """The onset by the wall clock, where that is known."""
    shown_from_s: float
    shown_to_s: float


class DynamicsReport:
    """The tables and charts of a result's functional test, stress episodes and synchronization.

    Results stored before a section existed lack its key, so each is looked up with `get`.
    """

    test: FunctionalTestJson | None
    stress: StressJson | None
    synchronization: SynchronizationJson | None
    usual_window = USUAL_WINDOW_BEATS

    def __init__(self, report: Report) -> None:
        self.report, self.result = report, report.result
        self.test, self.stress = self.result.get("functional_test"), self.result.get("stress")
        self.synchronization = self.result.get("synchronization")
        self.whole_s: Span = (0, report.record.duration_s)

    @cached_property
    def beats(self) -> Beats:
        return Beats.of(self.report.record, self.report.marks)

    @property
    def measures(self) -> list[MeasureRow]:
        measures = self.test["measures"] if self.test else []
        return [{**one, "grade_name": localized(GRADES[one["grade"]]) if one["grade"] else ""} for one in measures]

    @property
    def stage_rows(self) -> list[StageRow]:
        if not self.test:
            return []
        rest, *later = self.test["stages"]

        def row(index: Index) -> StageRow:
            values = [figure(stage["indices"][index.key], index.precision) for stage in (rest, *later)]
            changes = ["", *(_format_change(stage["change_pct"][index.key]) for stage in later)]
            origins = ["", *(_format_baseline(index, stage, rest) for stage in later)]
            return StageRow(index, list(zip(values, changes, origins, strict=True)))

        return [row(CATALOGUE[key]) for key in COMPARED_INDICES]

    @property
    def stages_chart(self) -> str:
        if not self.test or not len(self.report.record):
            return ""
        return staged_rhythmogram(self.beats, self.test["stages"], self.report.layout.wide)

    @property
    def has_stress_to_tell(self) -> bool:
        """Whether the stress section is shown in full: there are episodes, or a long record was searched for them.

        That some resting minutes hold no episode needs neither charts nor a line in the conclusion.
        """
        return bool(self.stress and (self.stress["episodes"] or self.report.long_term))

    @property
    def no_stress(self) -> str:
        """The reason why a record that is long enough was not searched for stress episodes, or an empty string."""
        return self._reason("stress") if is_long_enough(self.whole_s[1]) else ""

    @property
    def no_synchronization(self) -> str:
        """The reason why a record with a pulse wave has no synchronization, or an empty string."""
        return self._reason("synchronization") if has_pulse_wave(self.report.record) else ""

    def episodes(self, span_s: Span | None = None) -> list[EpisodeRow]:
        from_s, to_s = span_s or self.whole_s
        return [
            {
                **one,
                "number": number,
                "length_s": one["end_s"] - one["onset_s"],
                "at": self._clock(one["onset_s"]),
                "shown_from_s": max(0, one["onset_s"] - _AROUND_S),
                "shown_to_s": one["end_s"] + _AROUND_S,
            }
            for number, one in enumerate(self.stress["episodes"] if self.stress else [], 1)
            if one["end_s"] > from_s and one["onset_s"] < to_s
        ]

    @cached_property
    def main_episodes(self) -> list[EpisodeRow]:
        """The stress episodes with the largest rise in heart rate, in the order of time."""
        strongest = sorted(self.episodes(), key=lambda one: one["hr_before"] - one["hr_after"])[:MAX_LISTED]
        return sorted(strongest, key=lambda one: one["number"])

    def strips(self, span_s: Span | None = None) -> list[str]:
        episodes = self.stress["episodes"] if self.stress else []
        return stress_strips(
            self.beats, episodes, span_s or self.whole_s, self.report.layout.strip, self.report.clock_start
        )

    def sliding(self, span_s: Span | None = None, window: int = USUAL_WINDOW_BEATS) -> list[str]:
        """Draw the sliding SIM, PAR and SI: small for the whole of a sitting, else as strips."""
        layout = self.report.layout
        size = layout.strip if span_s or self.report.long_term else Size(layout.small.width, layout.wide.height)
        return sliding_indices(self.beats, window, span_s or self.whole_s, size, self.report.clock_start)

    def trajectory(self, span_s: Span | None = None) -> str:
        if not self.stress:
            return ""
        width, height = self.report.layout.small
        return trajectory_chart(self.stress["trajectory"], span_s or self.whole_s, Size(width * 4 // 3, height))

    @property
    def phases_chart(self) -> str:
        from analysis.dynamics.synchronization.offline import rhythms_of  # which loads SciPy's filters

        slow_wave = slow_wave_of(self.report.record)
        try:
            locking = rhythms_of(self.beats, slow_wave).locking if slow_wave else None
        except UndefinedError:
            locking = None
        stretches_s = self.synchronization["stretches_s"] if self.synchronization else []
        size, started_at = self.report.layout.strip, self.report.clock_start
        return phase_difference(locking, stretches_s, size, started_at=started_at) if locking else ""

    def _reason(self, section: str) -> str:
        return "" if self.test else self.result["withheld"].get(section, "")

    def _clock(self, at_s: float) -> datetime | None:
        clock = wall_clock(self.report.recipe.started_at)
        return clock.at(at_s).replace(tzinfo=None) if clock else None  # A template would convert an aware time.


def _format_baseline(index: Index, stage: StageJson, rest: StageJson) -> str:
    """Format the baseline value that a stage's change is counted from.

    It is empty unless the whole baseline's value differs, and so would seem to contradict the change.
    """
    piece, whole = stage["baseline"][index.key], rest["indices"][index.key]
    is_alike = piece is None or (whole is not None and math.isclose(piece, whole, rel_tol=0.02))
    return "" if is_alike else figure(piece, index.precision)


def _format_change(pct: float | None) -> str:
    return "" if pct is None else f"{'+' if round(pct) > 0 else ''}{figure(pct)}%"


@register.simple_tag
def dynamics_of(report: Report) -> DynamicsReport:
    """Give a template the report's functional test, stress episodes and synchronization."""
    return DynamicsReport(report)
