"""What the top of a shift check's page shows."""

from typing import Any

from django import template
from django.http import QueryDict

from analysis.assessment.wording import ALERTS
from screening.examinations.models import Examination
from screening.occupational.forms import DecisionForm
from screening.occupational.journal import entries
from screening.occupational.shift_check import ShiftCheck

register = template.Library()


def panel(examination: Examination, posted: QueryDict | None = None) -> dict[str, Any]:
    check, (entry,) = ShiftCheck(examination), entries([examination])
    result = examination.analysis.result
    return {
        "examination": examination,
        "check": check,
        "entry": entry,
        "alerts": [ALERTS[code] for code in result["quality"]["alerts"]] if result else [],
        "form": DecisionForm(posted, check=check, standing=entry.decision),
    }


@register.inclusion_tag("occupational/panel.html")
def shift_panel(examination: Examination) -> dict[str, Any]:
    return panel(examination)
