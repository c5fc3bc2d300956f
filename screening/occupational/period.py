"""The journal of any period, read day by day, so that a day prints the same alone and within its month."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Self

from django.db.models import Count, QuerySet
from django.db.models.functions import TruncDate

from patients.extra_values import fields_of
from patients.models import Department, Employer, ExtraField, Organization, Staff
from patients.models.extra_fields import Place
from patients.text_folding import natural_key
from screening.examinations.models import SHIFT_CHECKS, Examination
from screening.fields.ready_sets import PRE_TRIP
from screening.occupational.columns import JournalTable
from screening.occupational.journal import (
    JournalEntry,
    at_workplace,
    checks_among,
    day_lookups,
    for_journal,
    journal_entries,
    with_values,
    withdrawn_among,
)
from screening.occupational.models import Decision


def is_for_trips(organization: Organization) -> bool:
    """Return whether the clinic has the pre-trip set on, and so is offered slips, signing and the words for trips."""
    return PRE_TRIP in organization.ready_sets


@dataclass(frozen=True)
class JournalDay:
    """One employer's checks of one day, in the printed order."""

    day: date
    employer: Employer | None
    entries: Sequence[JournalEntry] = ()
    withdrawn: Sequence[Decision] = ()
    fields: Sequence[ExtraField] = ()
    is_by_department: bool = False

    def tables(self) -> Iterator[tuple[Department | None, JournalTable]]:
        """Yield the day's one table, or else each department with its own."""
        for department, rows in groupby(self.entries, lambda one: one.department if self.is_by_department else None):
            yield department, JournalTable.of(list(rows), self.fields)


@dataclass(frozen=True)
class Journal:
    """A clinic's journal, or the part of it for an employer or a department."""

    organization: Organization
    checks: QuerySet[Examination]
    decisions: QuerySet[Decision]
    employer: Employer | None = None
    department: Department | None = None

    @classmethod
    def seen_by(cls, staff: Staff, employer: Employer | None = None, department: Department | None = None) -> Self:
        visible = Examination.objects.visible_to(staff), Decision.objects.visible_to(staff)
        return cls(staff.organization, *visible, employer, department)

    @classmethod
    def of_clinic(cls, organization: Organization, employer: Employer | None) -> Self:
        """Return the journal with no user's gate, to find whether a signed day still holds."""
        checks = Examination.objects.filter(organization=organization)
        return cls(organization, checks, Decision.objects.filter(patient__organization=organization), employer)

    @cached_property
    def fields(self) -> list[ExtraField]:
        return fields_of(self.organization.id, Place.EXAMINATION)

    def on(self, day: date) -> list[JournalDay]:
        """Return the day of each employer that has anything on it, by the employer's name.

        A depot's checks are in the order of their numbers, and a plain clinic's by department and time.
        """
        checks = at_workplace(checks_among(self.checks, day), self.employer, self.department)
        entries = journal_entries(list(for_journal(checks).order_by("recorded_at", "created_at", "id")))
        entries = with_values(entries) if self.fields else entries
        withdrawn = list(withdrawn_among(self.decisions, day, self.employer, self.department))
        is_by_department = not is_for_trips(self.organization)

        def order(entry: JournalEntry) -> tuple[object, ...]:
            if is_by_department:
                return not entry.department, natural_key(str(entry.department or "")), str(entry.department)
            return not entry.number, entry.number or 0

        entries.sort(key=order)
        employers = {entry.employer for entry in entries} | {decision.employer for decision in withdrawn}
        return [
            JournalDay(
                day,
                employer,
                [entry for entry in entries if entry.employer == employer],
                [decision for decision in withdrawn if decision.employer == employer],
                self.fields,
                is_by_department,
            )
            for employer in sorted(employers, key=lambda one: (not one, one.name if one else ""))
        ]

    def counts(self, first: date, last: date) -> dict[date, int]:
        """Return the period's days that may have anything, in order, each with the number of checks dated then."""
        span = day_lookups(first, last)
        checks = at_workplace(self.checks.filter(purpose__in=SHIFT_CHECKS, **span), self.employer, self.department)
        dated = checks.order_by().values_list(TruncDate("recorded_at")).annotate(Count("id"))
        decided = self.decisions.filter(**span).order_by().values_list(TruncDate("recorded_at"), flat=True).distinct()
        return dict(sorted((dict.fromkeys(decided, 0) | dict(dated)).items()))


@dataclass(frozen=True)
class Part:
    """Consecutive whole days of a period."""

    first: date
    last: date
    count: int


def in_whole_days(counts: Mapping[date, int], most: int) -> list[Part]:
    """Divide the days into parts of at most so many checks. A day with more is a part of its own."""
    parts: list[Part] = []
    for day, count in counts.items():
        if parts and (parts[-1].count + count <= most or not (count and parts[-1].count)):
            parts[-1] = Part(parts[-1].first, day, parts[-1].count + count)
        else:
            parts.append(Part(day, day, count))
    return parts
