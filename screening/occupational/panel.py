"""What the top of a shift check's page shows."""

from typing import Any

from django.http import QueryDict

from analysis.assessment.wording import ALERTS
from screening.examinations.models import Examination
from screening.occupational.forms import DecisionForm
from screening.occupational.journal import entries
from screening.occupational.judging import ShiftCheck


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
