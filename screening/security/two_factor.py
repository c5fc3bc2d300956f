"""Two-step sign-in by a code from an authenticator app (TOTP, RFC 6238)."""

import math

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.models import Action, Organization, Staff
from screening.security.models import Authenticator
from screening.security.totp_secrets import LostSecretError


def has_two_factor(staff: Staff) -> bool:
    return _devices(staff).filter(confirmed=True).exists()


def new_device(staff: Staff) -> Authenticator:
    """Create an unconfirmed device with a new secret. It counts only after `enable_two_factor`."""
    _devices(staff).filter(confirmed=False).delete()
    device = Authenticator(user=staff, name="Authenticator", confirmed=False)
    device.save()
    return device


def unconfirmed_device(staff: Staff, id: int | None) -> Authenticator | None:
    return _devices(staff).filter(confirmed=False, id=id).first()


def check_code(staff: Staff, code: str, *, confirmed: bool = True) -> None:
    """Raise `ValidationError` unless the code is right.

    A code works once, and each wrong one doubles the wait before the next is looked at.
    """
    with transaction.atomic():
        device = _devices(staff).filter(confirmed=confirmed).select_for_update().last()
        if not device:
            raise ValidationError(_("Two-step sign-in was reset meanwhile. Start again."))
        allowed, why = device.verify_is_allowed()
        if allowed and _is_right(device, code):
            return
    if not allowed:
        seconds = max(1, math.ceil((why["locked_until"] - timezone.now()).total_seconds()))
        raise ValidationError(_("Too many wrong codes. Try again in %(seconds)d s.") % {"seconds": seconds})
    if confirmed:
        audit(staff, Action.SIGN_IN_FAILED, staff)
    raise ValidationError(
        _("The code is wrong or was used already. Wait for the next one, and check the phone's clock.")
    )


def _is_right(device: Authenticator, code: str) -> bool:
    try:
        return bool(device.verify_token("".join(code.split())))
    except LostSecretError:
        raise ValidationError(
            _("No code can be checked. Ask your administrator to restore authority_secret or reset your second step.")
        ) from None


@transaction.atomic
def enable_two_factor(staff: Staff, device: Authenticator) -> None:
    """Confirm the device, once a code made from it has been checked, and delete any earlier one."""
    if _devices(staff).filter(id=device.id).update(confirmed=True):
        _devices(staff).exclude(id=device.id).delete()
        audit(staff, Action.SECOND_STEP_ON, staff)


@transaction.atomic
def disable_two_factor(staff: Staff, by: Staff | Organization) -> None:
    if has_two_factor(staff):
        _devices(staff).delete()
        audit(by, Action.SECOND_STEP_OFF, staff)


def _devices(staff: Staff) -> QuerySet[Authenticator]:
    devices: QuerySet[Authenticator] = Authenticator.objects.filter(user=staff)
    return devices
