"""The panel at the top of a shift check's page, and the template tags that other apps' pages use."""

from typing import Any

from django import template
from django.http import QueryDict

from patients.models import Patient, Staff
from screening.conclusions.models import State
from screening.examinations.models import Examination
from screening.occupational.forms import DecisionForm
from screening.occupational.journal import journal_entries, with_values
from screening.occupational.journal_changes import latest_signed, listed_state
from screening.occupational.models import SignedJournal
from screening.occupational.period import is_for_trips
from screening.occupational.shift_check import ShiftCheck
from screening.report.findings import Findings

register = template.Library()


def panel(examination: Examination, posted: QueryDict | None = None) -> dict[str, Any]:
    """Return the panel's template context. With `posted`, its form is bound."""
    check = ShiftCheck(examination)
    entry = with_values(journal_entries([examination]))[0]
    result = examination.analysis.result
    return {
        "examination": examination,
        "check": check,
        "entry": entry,
        "alerts": Findings(result).alerts if result else [],
        "form": DecisionForm(
            posted, check=check, standing=entry.decision, corrected=[row.value for row in entry.corrected]
        ),
        "for_trips": is_for_trips(examination.organization),
    }


@register.inclusion_tag("occupational/panel.html")
def shift_panel(examination: Examination) -> dict[str, Any]:
    return panel(examination)


@register.simple_tag
def journals_awaiting(physician: Staff) -> list[SignedJournal]:
    """Return the days that this physician signed and that no longer hold, for their queue."""
    if not is_for_trips(physician.organization):
        return []
    own = latest_signed(physician).filter(key__physician=physician, unchecked_changes__gt=0)
    return [signed for signed in own if listed_state(signed) != State.VALID]


@register.simple_tag
def signed_journals_naming(patient: Patient) -> int:
    """Return how many signed files an erasure of this person would delete."""
    return SignedJournal.objects.naming(patient).count()
