"""Middleware that enforces the organization's sign-in policy: the idle time-out, and the required second step."""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import is_valid_path
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from patients.models import Staff
from screening.security.models import Policy
from screening.security.two_factor import has_two_factor

ACTIVE_AT = "active_at"
NOTED_EVERY_S = 30
"""The least time between two writes of activity to the session, so that a page costs no extra commit."""
OPEN_WITHOUT_SECOND_STEP = {"two-factor", "sign-out", "sign-in", "language", "idle", "health", "verify", "authority"}


def seconds_left(request: HttpRequest, policy: Policy) -> float:
    now = time.time()
    return float(request.session.get(ACTIVE_AT, now) + 60 * policy.idle_minutes - now)


def note_activity(request: HttpRequest) -> None:
    if time.time() - request.session.get(ACTIVE_AT, 0) >= NOTED_EVERY_S:
        request.session[ACTIVE_AT] = time.time()


def _is_polling(request: HttpRequest) -> bool:
    """Return whether this is a script's GET that no typing in a field has set off.

    A browser that loads a page asks for HTML by name.
    """
    by_script = "HX-Request" in request.headers or request.headers.get("Accept") == "*/*"
    return request.method == "GET" and by_script and "HX-Trigger-Name" not in request.headers


class SignInPolicy:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if settings.SESSION_COOKIE_NAME in request.COOKIES and isinstance(staff := request.user, Staff):
            policy = Policy.of(staff.organization_id)
            if seconds_left(request, policy) <= 0:
                logout(request)
                messages.info(request, _("You were signed out after a time without activity. Sign in again."))
            elif (
                policy.requires_second_step and not has_two_factor(staff) and not _is_open_without_second_step(request)
            ):
                return HttpResponseClientRefresh() if "HX-Request" in request.headers else redirect("two-factor")
        response = self.get_response(request)
        # A view that changes the session, as signing in and a live recording do, thereby shows activity.
        session = request.session
        if session.accessed and request.user.is_authenticated and (session.modified or not _is_polling(request)):
            note_activity(request)
        return response


def _is_open_without_second_step(request: HttpRequest) -> bool:
    route = is_valid_path(request.path_info)
    return bool(route and (route.namespace == "api" or route.url_name in OPEN_WITHOUT_SECOND_STEP))
