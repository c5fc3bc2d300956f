"""Bringing stored examinations under the current algorithm and norms."""

from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from analysis.assessment import NORMS_VERSION
from analysis.pipeline import ALGORITHM_VERSION
from patients.audit import audit
from patients.models import Action
from screening.examinations.analyses import request_analysis
from screening.examinations.models import Cause, Examination
from screening.jobs.models import PENDING


def behind_the_algorithm() -> QuerySet[Examination]:
    return Examination.objects.exclude(current__status__in=PENDING).exclude(
        current__algorithm_version=ALGORITHM_VERSION, current__norms_version=NORMS_VERSION
    )


@transaction.atomic
def reanalyse(id: UUID) -> None:
    """A signed examination stays signed: a new algorithm does not send years of them back to the physician."""
    examination = Examination.objects.select_for_update().get(id=id)
    concluded = examination.concluded
    request_analysis(examination, Cause.UPGRADED, None)
    Examination.objects.filter(id=id).update(concluded=concluded)
    audit(examination.organization, Action.CHANGED, examination)
