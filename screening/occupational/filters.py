"""The filter of the shift journal and of the list of people due: a day or a period, an employer and a department."""

from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self
from urllib.parse import urlencode

from django import forms
from django.utils.translation import gettext_lazy as _

from patients.extra_values import YEARS
from patients.models import Department, Employer, Staff


class JournalFilterForm(forms.Form):
    day = forms.DateField(label=_("Date"))
    employer = forms.ChoiceField(label=_("Employer"))
    department = forms.ChoiceField(label=_("Department"))

    use_required_attribute = False


@dataclass(frozen=True)
class JournalFilter:
    day: date
    employer: Employer | None
    department: Department | None
    employers: list[Employer]
    departments: list[Department]
    needs_employer: bool
    until: date | None = None
    """The last day of a period that begins on `day`."""
    problem: str = ""
    """Why the period that was asked for is not the one in effect."""

    @classmethod
    def of(cls, asked: Mapping[str, str], staff: Staff, usual_day: date, *, needs_employer: bool = False) -> Self:
        """Read the filter from a query. What is missing or unknown falls back to the usual day and to everybody."""
        employers = list(Employer.objects.visible_to(staff))
        first = employers[0] if employers and needs_employer else None
        employer = next((one for one in employers if str(one.id) == asked.get("employer")), first)
        only = employer or (employers[0] if len(employers) == 1 else None)
        departments = list(only.departments.all()) if only else []
        department = next((one for one in departments if str(one.id) == asked.get("department")), None)
        typed = JournalFilterForm(asked)
        day = usual_day if "day" in typed.errors else typed.cleaned_data["day"]
        return cls(
            day if day.year in YEARS else usual_day, employer, department, employers, departments, needs_employer
        )

    @classmethod
    def of_period(cls, asked: Mapping[str, str], staff: Staff, usual_day: date) -> Self:
        """Read a filter with a last day. With none, or with a `problem`, the period is one day."""
        chosen = cls.of(asked, staff, usual_day)
        one_day = replace(chosen, until=chosen.day)
        if not asked.get("until"):
            return one_day
        try:
            first, last = (forms.DateField().clean(asked.get(name)) for name in ("day", "until"))
        except forms.ValidationError:
            first = last = date.min
        if first.year not in YEARS or last.year not in YEARS:
            return replace(one_day, problem=str(_("Enter both dates of the period, such as 31.12.2026.")))
        if last < first:
            return replace(one_day, problem=str(_("The period ends before it begins. Check the dates.")))
        return replace(chosen, until=last)

    @cached_property
    def form(self) -> JournalFilterForm:
        """The filter's form for the page, showing the values in effect."""
        form = JournalFilterForm(initial={"day": self.day, **self._chosen_ids}, auto_id="%s")
        for name, rows in (("employer", self.employers), ("department", self.departments)):
            everybody = [] if name == "employer" and self.needs_employer else [("", _("All"))]
            form.fields[name].widget.choices = [*everybody, *((row.id, row.name) for row in rows)]
        if not self.departments:
            del form.fields["department"]
        if self.until:
            form.fields["day"].label = _("First day")
            form.fields["until"] = forms.DateField(label=_("Last day"), initial=self.until)
            form.order_fields(["day", "until"])
        return form

    @property
    def query(self) -> str:
        return self.query_for(self.day, self.until)

    @property
    def month_query(self) -> str:
        """The query for the calendar month of `day`."""
        days = monthrange(self.day.year, self.day.month)[1]
        return self.query_for(self.day.replace(day=1), self.day.replace(day=days))

    def query_for(self, first: date, last: date | None) -> str:
        """Return the query for the same employer and department on other days."""
        return urlencode({"day": first, **({"until": last} if last else {}), **self._chosen_ids})

    @property
    def _chosen_ids(self) -> dict[str, str]:
        chosen = {"employer": self.employer, "department": self.department}
        return {name: str(row.id) for name, row in chosen.items() if row}
