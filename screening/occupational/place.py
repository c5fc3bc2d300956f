"""The filter of a list: a day, an employer and one of its departments."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Self
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError

from patients.models import Department, Employer, Staff

YEARS = range(1900, 2200)


@dataclass(frozen=True)
class Place:
    day: date
    employer: Employer | None
    department: Department | None
    employers: list[Employer]
    departments: list[Department]
    needs_employer: bool

    @classmethod
    def of(cls, asked: Mapping[str, str], staff: Staff, usual_day: date, *, needs_employer: bool = False) -> Self:
        """What is missing or unknown falls back to the usual day and to everybody. The page shows what was taken."""
        employers = list(Employer.objects.visible_to(staff))
        first = employers[0] if employers and needs_employer else None
        employer = next((one for one in employers if str(one.id) == asked.get("employer")), first)
        only = employer or (employers[0] if len(employers) == 1 else None)
        departments = list(only.departments.all()) if only else []
        department = next((one for one in departments if str(one.id) == asked.get("department")), None)
        return cls(_day(asked.get("day", ""), usual_day), employer, department, employers, departments, needs_employer)

    @property
    def day_field(self) -> str:
        return forms.DateInput().render("day", self.day, {"id": "day"})

    @property
    def query(self) -> str:
        chosen = {"employer": self.employer, "department": self.department}
        return urlencode({"day": self.day.isoformat()} | {key: str(row.id) for key, row in chosen.items() if row})


def _day(text: str, usual: date) -> date:
    try:
        day: date = forms.DateField().clean(text)
    except ValidationError:
        return usual
    return day if day.year in YEARS else usual
