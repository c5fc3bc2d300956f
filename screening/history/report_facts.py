"""The facts that a report on a course prints, frozen when it is prepared, and which of them have changed since."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any, Self
from uuid import UUID

from django.utils import timezone
from pydantic import TypeAdapter

from analysis.text import Text
from patients.models import Patient
from screening.examinations.changed_facts import changed_facts
from screening.examinations.models import Examination
from screening.examinations.snapshots import printed_values
from screening.examinations.standing import Standing
from screening.examinations.standing_rules import changed_result
from screening.history.course import REACH_DAYS, Period
from screening.history.summaries import Summary, summary_of
from screening.report.field_values import Snapshot
from screening.report.findings import Findings

_DETAILS = (
    *("recorded_at", "time_is_known", "simulated", "age", "posture", "device", "complaints", "medication"),
    *("systolic_mmhg", "diastolic_mmhg", "height_cm", "weight_kg", "purpose", "final_class"),
)
_CHARACTERS_A_LINE = 60
_LINES_KEPT_TOGETHER = 8


@dataclass(frozen=True, kw_only=True)
class Visit:
    """One examination as a report prints it. It is stored, so a new field needs a default."""

    is_after: bool
    analysis_id: UUID
    summary: Summary
    score: int | None
    zone: str
    obstacle: str
    grounds: tuple[str, ...]
    earlier_grounds: tuple[str, ...]
    """Findings that still count, though this analysis lacks them."""
    alerts: tuple[Text, ...]
    is_edited: bool
    sinus_confirmed: bool

    recorded_at: datetime
    time_is_known: bool
    simulated: bool
    age: int
    posture: str
    device: str
    complaints: str
    medication: str
    systolic_mmhg: int | None
    diastolic_mmhg: int | None
    height_cm: float | None
    weight_kg: float | None
    purpose: str
    final_class: str
    values: Snapshot | None = None
    """The extra fields. None in a report from before they were printed, which rests on none."""

    @classmethod
    def of(cls, examination: Examination, *, is_after: bool) -> Self:
        """Freeze an examination whose analysis is done."""
        analysis = examination.analysis
        return cls(
            is_after=is_after,
            analysis_id=analysis.id,
            summary=summary_of(examination),
            score=analysis.score,
            zone=analysis.zone,
            obstacle=analysis.obstacle,
            grounds=analysis.grounds,
            earlier_grounds=examination.standing.earlier,
            alerts=tuple(alert.sentence for alert in Findings(analysis.finished_result).alerts),
            is_edited=bool(analysis.recipe.corrections),
            sinus_confirmed=analysis.recipe.sinus_confirmed,
            values=printed_values(examination),
            **{name: getattr(examination, name) for name in _DETAILS},
        )

    @property
    def id(self) -> UUID:
        return self.summary.id

    @property
    def recorded(self) -> date | datetime:
        return self.recorded_at if self.time_is_known else self.summary.day

    @property
    def standing(self) -> Standing:
        return Standing(self.grounds, lowered=self.earlier_grounds)

    @property
    def has_long_notes(self) -> bool:
        """Whether its row is so tall that moving it whole to the next page would leave a large gap."""
        values = " ".join(map(str, self.values.values if self.values else ()))
        notes = f"{self.complaints}\n{self.medication}{values}"
        return notes.count("\n") + len(notes) // _CHARACTERS_A_LINE >= _LINES_KEPT_TOGETHER

    def changes(self, examination: Examination, person: Mapping[str, object]) -> set[str]:
        """Return the facts that are no longer as printed, by the rules of a conclusion."""
        analyses = list(examination.analyses.defer("packed_marks"))
        printed = next(analysis for analysis in analyses if analysis.id == self.analysis_id)
        details = {name: getattr(self, name) for name in ("purpose", "device", "complaints", "medication", "values")}
        facts = {**person, **details, "recorded_at": timezone.make_naive(self.recorded_at)}
        changed = changed_facts(examination, printed.recipe, facts) | changed_result(analyses, printed.number)
        standing = examination.standing
        if not set(self.earlier_grounds) <= {*standing.grounds, *standing.earlier}:
            changed.add("result")
        if self.time_is_known != examination.time_is_known:
            changed.add("recorded_at")
        if self.final_class != examination.final_class:
            changed.add("final_class")
        return changed


@dataclass(frozen=True)
class ReportFacts:
    """All that a report says besides its `Particulars`. It holds no translated word."""

    sex: str
    visits: tuple[Visit, ...]
    """Oldest first, so those before come ahead of those after."""
    events: tuple[Period, ...]

    @classmethod
    def of(cls, patient: Patient, examinations: Sequence[Examination], after: Collection[UUID]) -> Self:
        ordered = sorted(examinations, key=lambda one: (one.recorded_at, one.id in after, one.created_at))
        visits = tuple(Visit.of(examination, is_after=examination.id in after) for examination in ordered)
        return cls(patient.sex, visits, events_around(patient, visits))

    @staticmethod
    def from_json(data: object) -> "ReportFacts":
        return _FACTS.validate_python(data)

    def to_json(self) -> Any:
        return _FACTS.dump_python(self, mode="json")


def events_around(patient: Patient, visits: Sequence[Visit]) -> tuple[Period, ...]:
    """Return the events from shortly before the first visit to the last, as they stood on the day of the last.

    So the later end of a treatment changes nothing that is printed.
    """
    since, until = visits[0].summary.day - timedelta(days=REACH_DAYS), visits[-1].summary.day
    begun = map(Period.of, patient.life_events.filter(first_day__lte=until))
    return tuple(
        replace(event, last_day=None, is_ongoing=True) if event.last_day and event.last_day > until else event
        for event in begun
        if event.is_ongoing or (event.last_day or event.first_day) >= since
    )


_FACTS = TypeAdapter(ReportFacts)
