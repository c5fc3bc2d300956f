"""The panel at the top of a shift check's page, with its finding and the decision form, and its template tag."""

from typing import Any

from django import template
from django.http import QueryDict

from screening.examinations.models import Examination
from screening.occupational.forms import DecisionForm
from screening.occupational.journal import journal_entries
from screening.occupational.shift_check import ShiftCheck
from screening.report.findings import Findings

register = template.Library()


def panel(examination: Examination, posted: QueryDict | None = None) -> dict[str, Any]:
    """Return the panel's template context. With `posted`, its form is bound."""
    check = ShiftCheck(examination)
    entry = journal_entries([examination])[0]
    result = examination.analysis.result
    return {
        "examination": examination,
        "check": check,
        "entry": entry,
        "alerts": Findings(result).alerts if result else [],
        "form": DecisionForm(posted, check=check, standing=entry.decision),
    }


@register.inclusion_tag("occupational/panel.html")
def shift_panel(examination: Examination) -> dict[str, Any]:
    return panel(examination)
