"""Issuing, recognizing and revoking tokens. Only a hash is stored; 256 random bits need no salt or stretching."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from patients.access import hash_secret
from patients.audit import audit
from patients.models import Action, Organization, Staff
from screening.api.models import Token

PREFIX = "ritm_"
"""The start of every token, by which a scanner for leaked secrets can know one."""
USE_NOTED_EVERY = timedelta(minutes=5)


@transaction.atomic
def issue_token(staff: Staff, name: str, life: timedelta | None = None, *, by: Organization | None = None) -> str:
    """Create a token for the account and return its secret."""
    secret = PREFIX + secrets.token_urlsafe(32)
    expires_at = timezone.now() + life if life else None
    token = Token.objects.create(staff=staff, name=name, secret_hash=hash_secret(secret), expires_at=expires_at)
    audit(by or staff, Action.CREATED, token)
    return secret


def token_for_secret(secret: str) -> Token | None:
    """Return the token in force that has this secret."""
    usable = Token.objects.in_force().filter(secret_hash=hash_secret(secret), staff__is_active=True)
    return usable.select_related("staff").first()


def staff_for_token(secret: str) -> Staff | None:
    token = token_for_secret(secret)
    if not token:
        return None
    now = timezone.now()
    if not token.used_at or now - token.used_at > USE_NOTED_EVERY:
        Token.objects.filter(id=token.id).update(used_at=now)
    return token.staff


@transaction.atomic
def revoke_token(token: Token, by: Staff) -> None:
    if Token.objects.filter(id=token.id, revoked_at=None).update(revoked_at=timezone.now()):
        audit(by, Action.REVOKED, token)
