"""One-time links: the only way an account gets its first password."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from patients.access import hash_secret
from patients.models import Invitation, Staff

VALID_FOR = timedelta(days=7)


def invite(staff: Staff | None) -> str:
    """Create a one-time link, cancel earlier ones, and return its path.

    With no `staff`, the link sets up the installation.
    """
    token = secrets.token_urlsafe(32)
    with transaction.atomic():
        Invitation.objects.filter(staff=staff).delete()
        Invitation.objects.create(token_hash=hash_secret(token), staff=staff, expires_at=timezone.now() + VALID_FOR)
    return reverse("join" if staff else "set-up", args=[token])


def open_invitations(token: str) -> QuerySet[Invitation]:
    """Return a query for the invitation with this token, which is empty if it has expired or cannot be used."""
    usable = Q(staff__is_active=True) if Staff.objects.exists() else Q(staff=None)
    return Invitation.objects.filter(usable, token_hash=hash_secret(token), expires_at__gt=timezone.now())


def is_open_for(staff: Staff, path: str) -> bool:
    """Return whether a path that `invite` gave still sets this account's password."""
    return open_invitations(path.rstrip("/").rpartition("/")[2]).filter(staff=staff).exists()


def consume_invitation(invitation: Invitation) -> bool:
    """Delete the invitation. Return False if another request has used it first."""
    deleted, _ = invitation.delete()
    return deleted > 0
