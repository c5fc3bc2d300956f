"""Removing what has expired. The sweep calls this, so it writes only when there is something to remove."""

from django.contrib.sessions.models import Session
from django.utils import timezone

from patients.audit import extend_chain
from patients.models import Invitation
from screening.api.uploading import refused_long_ago
from screening.security.models import Submission
from screening.security.submissions import KEPT_FOR


def tidy() -> None:
    now = timezone.now()
    sessions, links = Session.objects.filter(expire_date__lt=now), Invitation.objects.filter(expires_at__lt=now)
    submissions = Submission.objects.filter(sent_at__lt=now - KEPT_FOR)
    for expired in (sessions, links, submissions, refused_long_ago()):
        if expired.exists():
            expired.delete()
    extend_chain()
