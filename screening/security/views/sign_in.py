"""Signing in, by password or by a one-time link, and reporting the time left until the idle time-out.

An account with a second step is signed in only after its code.
"""

import time
from typing import Any

from django.contrib.auth.forms import SetPasswordForm
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render, resolve_url
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from patients.audit import audit
from patients.invitations import consume_invitation, open_invitations
from patients.models import Action, Staff
from patients.views.accounts import complete_sign_in
from patients.views.shortcuts import posted
from screening.security import lockout
from screening.security.forms import CodeForm
from screening.security.models import Policy
from screening.security.sessions import note_activity, seconds_left
from screening.security.two_factor import has_two_factor

PENDING_2FA_KEY = "awaiting_code"
CODE_AWAITED_S = 300


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"

    def form_valid(self, form: Any) -> HttpResponse:
        return _after_password(self.request, form.get_user(), self.get_success_url())

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(is_new_installation=not Staff.objects.exists(), **kwargs)


@sensitive_post_parameters()
@never_cache
def join(request: HttpRequest, token: str) -> HttpResponse:
    """Set an account's password from a one-time link, and go on to sign it in.

    The new password ends the account's other sign-ins and its lock-out, but not its second step.
    """
    invitation = open_invitations(token).first()
    if not invitation or not (staff := invitation.staff):
        return render(request, "accounts/link_expired.html", status=404)
    form = SetPasswordForm(staff, posted(request))
    if form.is_valid():
        form.save(commit=False)
        with transaction.atomic():
            if consume_invitation(invitation):
                staff.save(update_fields=["password"])
                audit(staff, Action.CHANGED, staff)
                lockout.clear_lockout(staff)
                return _after_password(request, staff, resolve_url("home"))
    return render(request, "accounts/join.html", {"form": form, "invited": staff})


@sensitive_post_parameters()
@never_cache
def code(request: HttpRequest) -> HttpResponse:
    """Ask for the two-step code of someone who has just given their password, and sign them in."""
    pending = request.session.get(PENDING_2FA_KEY)
    if not pending or time.time() > pending["until"]:
        return redirect("sign-in")
    staff = Staff.objects.filter(id=pending["staff"], is_active=True).first()
    if not staff or not constant_time_compare(pending["password"], staff.get_session_auth_hash()):
        return redirect("sign-in")
    form = CodeForm(staff, posted(request))
    if form.is_valid():
        del request.session[PENDING_2FA_KEY]
        complete_sign_in(request, staff)
        return redirect(pending["next"])
    return render(request, "security/code.html", {"form": form})


@never_cache
def idle(request: HttpRequest) -> HttpResponse:
    """Return as JSON the seconds until the idle time-out. A page posts here when its user types or clicks."""
    if not isinstance(request.user, Staff):
        return JsonResponse({"seconds_left": 0})
    if request.method == "POST":
        note_activity(request)
    return JsonResponse({"seconds_left": seconds_left(request, Policy.of(request.user.organization_id))})


def _after_password(request: HttpRequest, staff: Staff, then: str) -> HttpResponse:
    """Sign in and redirect to `then`, or first send an account with a second step to the code page."""
    if not has_two_factor(staff):
        complete_sign_in(request, staff)
        return redirect(then)
    request.session.flush()
    request.session[PENDING_2FA_KEY] = {
        "staff": str(staff.id),
        "password": staff.get_session_auth_hash(),
        "until": time.time() + CODE_AWAITED_S,
        "next": then,
    }
    return redirect("sign-in-code")
