"""Who goes on the follow-up list, and by when."""

from datetime import date, timedelta

from django.db.models import F
from django.utils import timezone

from patients.models import Staff
from screening.examinations.models import Analysis, Examination, Urgency
from screening.review.models import FollowUp

DAYS_ALLOWED = {Urgency.ALERT: 3, Urgency.RHYTHM: 7, Urgency.RED: 14, Urgency.YELLOW: 90}
"""Ours, and only a first date on a work list: the physician sets the real one."""
DAYS_AFTER_REFERRAL = 30


def usual_due_date(analysis: Analysis) -> date:
    return timezone.localdate() + timedelta(days=DAYS_ALLOWED.get(Urgency(analysis.urgency), DAYS_AFTER_REFERRAL))


def follow_if_needed(analysis: Analysis, physician: Staff, before: Analysis | None) -> None:
    """A correction that is graver than the conclusion `before` it opens a closed entry again."""
    if analysis.urgency in DAYS_ALLOWED:
        first = {"due_on": usual_due_date(analysis), "changed_by": physician}
        FollowUp.objects.get_or_create(examination_id=analysis.examination_id, defaults=first)
        if before and analysis.urgency < before.urgency:
            closed = FollowUp.objects.filter(examination=analysis.examination_id).exclude(outcome="")
            closed.update(outcome="", revision=F("revision") + 1, **first)


def refer_now(examination: Examination, staff: Staff) -> None:
    """A shift check never enters the queue, so this list is where a physician learns of its referral."""
    FollowUp.objects.get_or_create(
        examination=examination, defaults={"due_on": timezone.localdate(), "changed_by": staff}
    )
