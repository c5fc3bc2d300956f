"""A person's own way in: first set-up, invitation, sign-in and password."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.views import LoginView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.forms.staff import FirstAccountForm
from patients.invitations import open_invitations, use_up
from patients.models import Action, Organization, Staff
from patients.roles import Role
from patients.views.pages import posted


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"

    def form_valid(self, form: Any) -> HttpResponse:
        audit(form.get_user(), Action.SIGNED_IN, form.get_user())
        return super().form_valid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(is_new_installation=not Staff.objects.exists(), **kwargs)


@never_cache
@transaction.atomic
def set_up(request: HttpRequest, token: str) -> HttpResponse:
    invitation = open_invitations(token).filter(staff=None).first()
    if not invitation:
        return render(request, "accounts/link_expired.html", status=404)
    form = FirstAccountForm(posted(request))
    if form.is_valid() and use_up(invitation):
        form.instance.organization = Organization.objects.create(
            name=form.cleaned_data["organization_name"], language=request.LANGUAGE_CODE
        )
        form.instance.roles = [Role.OPERATOR, Role.PHYSICIAN, Role.ADMINISTRATOR]
        return _enter(request, form.set_password_and_save(form.instance), Action.CREATED)
    return render(request, "accounts/set_up.html", {"form": form})


@never_cache
@transaction.atomic
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = open_invitations(token).first()
    if not invitation or not invitation.staff:
        return render(request, "accounts/link_expired.html", status=404)
    form = SetPasswordForm(invitation.staff, posted(request))
    if form.is_valid() and use_up(invitation):
        return _enter(request, form.save(), Action.CHANGED)
    return render(request, "accounts/join.html", {"form": form, "invited": invitation.staff})


def _enter(request: HttpRequest, staff: Staff, action: Action) -> HttpResponse:
    audit(staff, action, staff)
    audit(staff, Action.SIGNED_IN, staff)
    login(request, staff)
    return redirect("home")


@require_role(*Role)
def change_password(request: StaffRequest) -> HttpResponse:
    form = PasswordChangeForm(request.staff, posted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        audit(request.staff, Action.CHANGED, request.staff)
        messages.success(request, _("Your password is changed."))
        return redirect("home")
    return render(request, "accounts/password.html", {"form": form})
