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
    finished = Examination.objects.in_force().exclude(current__status__in=PENDING)
    return finished.exclude(current__algorithm_version=ALGORITHM_VERSION, current__norms_version=NORMS_VERSION)


@transaction.atomic
def reanalyse(id: UUID) -> None:
    """Queue an analysis under the current algorithm. A signature or decision stands unless it finds worse."""
    examination = Examination.objects.select_for_update().get(id=id)
    if not examination.annulled_at:
        request_analysis(examination, Cause.UPGRADED, None)
        audit(examination.organization, Action.CHANGED, examination)
