"""A patient's assessed examinations over the years, as charts and as the latest change."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import cast

import numpy as np
from django.db.models import Q, QuerySet

from analysis.assessment.ladder import zone_of
from analysis.assessment.norms import ADULT_AGE, YOUNGEST_AGE, Norm, shipped_norms
from analysis.baseline import mismatches
from analysis.indices import RESTING
from analysis.inputs import Sex
from patients.models import Patient
from screening.charts.profile import profile_map
from screening.charts.svg import Size
from screening.examinations.models import Examination, Purpose
from screening.examinations.previous import is_one_sitting
from screening.history import charts
from screening.history.comparison import Change, changes
from screening.history.course import NOTED_FIELDS, Course, Period
from screening.history.models import LifeEvent
from screening.history.summaries import Summary, mixed_methods_note, summaries

MAX_CHARTED = 100
MAX_NOTED = 300
LEADING_KEYS = ("hr", "sdnn", "rmssd", "si", "tp", "lf_hf")
MAIN_KEYS = tuple(index.key for index in RESTING if index.main)
SMALL = Size(340, 200)
_SOUND_REST = Q(current__score__isnull=False) | Q(current__obstacle__in=("too_young", "minor"))


class Timeline:
    """A patient's screening examinations over time, for the charts on their page.

    Only five usable resting minutes are on it: the examinations with a PARS, and those that lack one only for the
    person's age.
    """

    def __init__(self, patient: Patient, examinations: QuerySet[Examination]) -> None:
        self._at_rest = examinations.filter(patient=patient, annulled_at=None, purpose=Purpose.SCREENING)
        found = summaries(self._at_rest.filter(_SOUND_REST)[:MAX_CHARTED])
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

    @property
    def is_one_sitting(self) -> bool:
        """Whether the latest change is judged by the limits of one sitting, and not by those between days."""
        return self.previous is not None and is_one_sitting(self.previous, self.latest)

    @cached_property
    def real_changes(self) -> list[Change]:
        """The changes since the previous examination that exceed ordinary variation."""
        if not self.previous:
            return []
        found = changes(self.previous, self.latest, one_sitting=self.is_one_sitting)
        return [change for change in found if change.direction]

    @property
    def changed_zones(self) -> list[str]:
        """The previous zone and the latest, if they differ. That is worth telling even within ordinary variation."""
        sides = (self.previous, self.latest) if self.previous else ()
        zones: list[str] = [zone_of(round(side.indices[f"pars_{side.scale}"] or 0)) for side in sides if side.scale]
        return zones if len(set(zones)) > 1 else []

    @property
    def unjudged_reserves(self) -> list[float]:
        """The previous reserve and the latest, between days, where a change in it has no limit."""
        sides = (self.previous, self.latest) if self.previous and not self.is_one_sitting else ()
        reserves = [side.profile[0] for side in sides if side.profile]
        return reserves if len(reserves) > 1 else []

    @property
    def mixed_methods_note(self) -> str:
        return mixed_methods_note(self.points)

    @property
    def without_profile(self) -> int:
        """The number of examinations that have a PARS and no profile, which an earlier release analysed."""
        return sum(1 for point in self.points if point.scale and not point.profile)

    @property
    def has_own_reference(self) -> bool:
        return any(point.reference for point in self.points)

    @property
    def has_provisional_norms(self) -> bool:
        """Whether a part of the bands is for a child."""
        return any(self._age_on(day) < ADULT_AGE for day in self.norms)

    @cached_property
    def pars_chart(self) -> str:
        """The scores on the latest examination's scale. A child gets a fixed score only where that one led."""
        scale = self.latest.scale
        scores = [
            None
            if scale == "fixed" != point.scale and self.patient.age_on(point.day) < ADULT_AGE
            else point.indices.get(f"pars_{scale}")
            for point in self.points
        ]
        return charts.pars_chart(self._series(scores), Size(680, 280))

    @cached_property
    def profile_map(self) -> str:
        """The path of the examinations that are comparable with the latest, with the dates of its ends.

        Its large dot stands for the latest examination, so it is empty if that one has no profile.
        """
        if not self.latest.profile:
            return ""
        mapped = [point for point in self.alike if point.profile]
        form = "%m.%Y" if (self.latest.day - mapped[0].day).days > 90 else "%d.%m"
        labels = [point.day.strftime(form) if point in (mapped[0], self.latest) else "" for point in mapped]
        return profile_map([point.profile for point in mapped if point.profile], Size(340, 280), labels)

    @cached_property
    def events(self) -> list[LifeEvent]:
        return list(self.patient.life_events.all())

    @cached_property
    def course(self) -> Course | None:
        """The strips on one calendar, once there are two visits, or a visit and an event.

        What was noted at a visit is drawn even if its record gave no result.
        """
        visits = self._at_rest.filter(recorded_at__gte=self.points[0].recorded_at) if self.is_cut else self._at_rest
        found = list(visits.only("patient", "simulated", *NOTED_FIELDS)[:MAX_NOTED])
        noted = ([visit for visit in found if not visit.simulated] or found)[::-1]
        if not noted or len(noted) + len(self.events) < 2:
            return None
        points = [point for point in self.points if point.simulated == noted[0].simulated]
        alike = {point.id for point in self.alike}
        return Course(noted, [Period.of(event) for event in self.events], points, alike)

    @property
    def leading_charts(self) -> list[tuple[str, str]]:
        return [(key, self._index_chart(key)) for key in LEADING_KEYS]

    @property
    def other_charts(self) -> list[tuple[str, str]]:
        return [(key, self._index_chart(key)) for key in MAIN_KEYS if key not in LEADING_KEYS]

    @cached_property
    def norms(self) -> Mapping[float, Mapping[str, Norm]]:
        """The norms of the main indices by day number, each for the age on that day.

        The days are those of the examinations, and both ends of the axis. A child has none under `YOUNGEST_AGE`, or
        where the clinic withheld the provisional ones.
        """
        axis = charts.CalendarAxis.holding(self._days)
        ages = {day: self._age_on(day) for day in (axis.low, *self._days, axis.high)}
        wanted, sex = dict.fromkeys(MAIN_KEYS, 0.0), cast(Sex, self.patient.sex)
        youngest = ADULT_AGE if any("minor" in point.obstacles for point in self.points) else YOUNGEST_AGE
        by_age = {age: shipped_norms().norms(wanted, age, sex) for age in set(ages.values()) if age >= youngest}
        return {day: by_age[age] for day, age in ages.items() if age in by_age}

    @cached_property
    def _days(self) -> list[float]:
        return [charts.day_number(point.recorded_at) for point in self.points]

    def _age_on(self, day: float) -> int:
        return self.patient.age_on(date.fromordinal(int(day)))

    def _series(self, values: Sequence[float | None]) -> charts.IndexSeries:
        alike = {point.id for point in self.alike}
        joined = np.array([point.id in alike for point in self.points])
        return charts.IndexSeries(np.array(self._days), np.array(values, dtype=float), joined)

    def _index_chart(self, key: str) -> str:
        rows = [(day, norm.p10, norm.p50, norm.p90) for day, norms in self.norms.items() if (norm := norms.get(key))]
        band = charts.Band(*np.array(rows).T) if rows else None
        return charts.index_chart(key, self._series([point.indices.get(key) for point in self.points]), band, SMALL)
