"""The lock-out, by django-axes: it counts wrong passwords by sign-in name, and keeps nothing that was typed."""

from copy import copy
from typing import Any

from axes.handlers.database import AxesDatabaseHandler
from axes.utils import reset
from django.conf import settings
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.crypto import salted_hmac

from patients.audit import audit
from patients.models import Action, Staff
from patients.text_folding import fold


def lockout_key(request: HttpRequest | None, credentials: dict[str, Any] | None) -> str:
    """Return the key under which a sign-in name's failures are counted, the same however the name is spelt.

    It is hashed, because people type their password into that field.
    """
    name = fold((credentials or {}).get("username") or "")
    return salted_hmac("sign-in name", name.encode(errors="replace"), algorithm="sha256").hexdigest()


def clear_lockout(staff: Staff) -> None:
    reset(username=lockout_key(None, {"username": staff.username}))


def locked_out_page(request: HttpRequest, *details: object) -> HttpResponse:
    seconds = int(settings.LOCKED_FOR.total_seconds())
    response = render(request, "security/locked.html", {"minutes": seconds // 60}, status=429)
    response["Retry-After"] = seconds
    return response


class Handler(AxesDatabaseHandler):
    """The django-axes handler, changed to store no form data and to audit a failed sign-in."""

    def user_login_failed(
        self, sender: object, credentials: dict[str, Any], request: Any = None, **kwargs: Any
    ) -> None:
        was_locked = request.axes_locked_out
        # The library stores the whole form, and the form of a new key holds the signing passphrase.
        blank = copy(request)
        blank.GET = blank.POST = QueryDict()
        super().user_login_failed(sender, credentials, blank, **kwargs)
        request.axes_locked_out = blank.axes_locked_out
        if not was_locked and (staff := Staff.objects.filter(username=fold(credentials["username"])).first()):
            audit(staff, Action.SIGN_IN_FAILED, staff)
