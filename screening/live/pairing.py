"""Pairing a bridge with a station: the page shows a short code, and the bridge trades it for a token."""

import secrets
from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone

from patients.access import hash_secret
from patients.models import Staff
from screening.live.models import Bridge

CODE_VALID_FOR = timedelta(minutes=10)
_SCHEME = "Bridge "
_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"
"""The characters of a code, without those that are mistaken for one another."""
_CODE_LENGTH = 8


def create_pairing_code(staff: Staff) -> tuple[Bridge, str]:
    Bridge.objects.filter(token_hash="", created_at__lt=timezone.now() - CODE_VALID_FOR).delete()
    code = "".join(secrets.choice(_ALPHABET) for _ in range(_CODE_LENGTH))
    bridge = Bridge.objects.create(organization=staff.organization, paired_by=staff, code_hash=hash_secret(code))
    return bridge, f"{code[:4]}-{code[4:]}"


def redeem_pairing_code(code: str) -> str | None:
    """Return a new token for the bridge, or `None` if the code is wrong, used or expired. A code works once."""
    plain = "".join(filter(str.isalnum, code.upper()))
    token = secrets.token_urlsafe(32)
    offered = Bridge.objects.filter(code_hash=hash_secret(plain), created_at__gte=timezone.now() - CODE_VALID_FOR)
    return token if offered.update(code_hash="", token_hash=hash_secret(token)) else None


def calling_bridge(request: HttpRequest) -> Bridge | None:
    """Return the bridge whose token the request carries, as long as the account that paired it may record."""
    token = request.headers.get("Authorization", "").removeprefix(_SCHEME)
    bridge = Bridge.objects.select_related("paired_by").filter(token_hash=hash_secret(token)).first()
    if not bridge or ((disabled_at := bridge.paired_by.disabled_at) and bridge.created_at < disabled_at):
        return None  # Enabling an account again brings none of its bridges back.
    return bridge if bridge.paired_by.is_active and bridge.paired_by.is_clinical else None
