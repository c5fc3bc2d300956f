"""A patient's assessed examinations over the years, as charts and as the latest change."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import cast

import numpy as np
from django.db.models import QuerySet

from analysis.assessment.norms import ADULT_AGE, Norm, shipped_norms
from analysis.baseline import mismatches
from analysis.indices import RESTING
from analysis.inputs import Sex
from patients.models import Patient
from screening.charts.reserve import reserve_plane
from screening.charts.svg import Size
from screening.examinations.models import Examination, Purpose
from screening.history import charts
from screening.history.comparison import Change, changes
from screening.history.summaries import Summary, summaries

MAX_CHARTED = 100
LEADING_KEYS = ("hr", "sdnn", "rmssd", "si", "tp", "lf_hf")
MAIN_KEYS = tuple(index.key for index in RESTING if index.main)
SMALL = Size(340, 200)


class Timeline:
    """A patient's screening examinations over time, for the charts on their page.

    Only examinations with a PARS are on it: the norms belong to five usable resting minutes.
    """

    def __init__(self, patient: Patient, examinations: QuerySet[Examination]) -> None:
        assessed = examinations.filter(
            patient=patient, annulled_at=None, purpose=Purpose.SCREENING, current__score__isnull=False
        )
        found = summaries(assessed[:MAX_CHARTED])
        self.patient = patient
        self.is_cut = len(found) == MAX_CHARTED
        # A control record that was tried on a real person's card is no part of their history.
        self.points = ([point for point in found if not point.simulated] or found)[::-1]
        self.alike = [point for point in self.points if not mismatches(point, self.latest)]

    @property
    def latest(self) -> Summary:
        return self.points[-1]

    @property
    def previous(self) -> Summary | None:
        """The last examination before the latest that may be compared with it."""
        return self.alike[-2] if len(self.alike) > 1 else None

    @property
    def has_others(self) -> bool:
        """Whether some examinations cannot be compared with the latest."""
        return len(self.alike) < len(self.points)

    @cached_property
    def real_changes(self) -> list[Change]:
        """The changes since the previous examination that exceed ordinary repeat variation."""
        if not self.previous:
            return []
        return [change for change in changes(self.previous, self.latest) if change.direction]

    @property
    def pars_chart(self) -> str:
        return charts.pars_chart(self._course(f"pars_{self.latest.scale}"), Size(680, 280))

    @property
    def plane(self) -> str:
        ends = (self.alike[0], self.latest)
        dated = [(point.plane, f"{point.day:%m.%Y}" if point in ends else "") for point in self.alike if point.plane]
        return reserve_plane([place for place, _label in dated], Size(340, 280), [label for _place, label in dated])

    @property
    def leading_charts(self) -> list[tuple[str, str]]:
        return [(key, self._index_chart(key)) for key in LEADING_KEYS]

    @property
    def other_charts(self) -> list[tuple[str, str]]:
        return [(key, self._index_chart(key)) for key in MAIN_KEYS if key not in LEADING_KEYS]

    @cached_property
    def norms(self) -> Mapping[float, Mapping[str, Norm]]:
        """The norms of the main indices by day number, each for the age on that day. Adults only.

        The days are those of the examinations, and both ends of the axis.
        """
        axis = charts.CalendarAxis.holding(self._days)
        ages = {day: self.patient.age_on(date.fromordinal(int(day))) for day in (axis.low, *self._days, axis.high)}
        wanted, sex = dict.fromkeys(MAIN_KEYS, 0.0), cast(Sex, self.patient.sex)
        by_age = {age: shipped_norms().norms(wanted, age, sex) for age in set(ages.values()) if age >= ADULT_AGE}
        return {day: by_age[age] for day, age in ages.items() if age in by_age}

    @cached_property
    def _days(self) -> list[float]:
        return [charts.day_number(point.recorded_at) for point in self.points]

    def _course(self, key: str) -> charts.IndexSeries:
        alike = {point.id for point in self.alike}
        values = np.array([point.indices.get(key) for point in self.points], dtype=float)
        return charts.IndexSeries(np.array(self._days), values, np.array([point.id in alike for point in self.points]))

    def _index_chart(self, key: str) -> str:
        rows = [(day, norm.p10, norm.p50, norm.p90) for day, norms in self.norms.items() if (norm := norms.get(key))]
        band = charts.Band(*np.array(rows).T) if rows else None
        return charts.index_chart(key, self._course(key), band, SMALL)
