"""Setting up the first account, completing a sign-in, and changing one's own password."""

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from patients.access import StaffRequest, require_own_password, require_role
from patients.audit import audit
from patients.forms.staff import FirstAccountForm
from patients.invitations import consume_invitation, open_invitations
from patients.models import Action, Organization, Staff
from patients.roles import Role
from patients.views.shortcuts import posted


class OwnPasswordForm(PasswordChangeForm):
    def __init__(self, request: StaffRequest) -> None:
        super().__init__(request.staff, posted(request))
        self.request = request

    def clean_old_password(self) -> str:
        require_own_password(self.request, self.cleaned_data["old_password"])
        return str(self.cleaned_data["old_password"])


@sensitive_post_parameters()
@never_cache
@transaction.atomic
def set_up(request: HttpRequest, token: str) -> HttpResponse:
    """Create the installation's organization and first account from a one-time link."""
    invitation = open_invitations(token).filter(staff=None).first()
    if not invitation:
        return render(request, "accounts/link_expired.html", status=404)
    form = FirstAccountForm(posted(request))
    if form.is_valid() and consume_invitation(invitation):
        form.instance.organization = Organization.objects.create(
            name=form.cleaned_data["organization_name"], language=request.LANGUAGE_CODE
        )
        form.instance.roles = [Role.OPERATOR, Role.PHYSICIAN, Role.ADMINISTRATOR]
        staff = form.set_password_and_save(form.instance)
        audit(staff, Action.CREATED, staff)
        complete_sign_in(request, staff)
        return redirect("home")
    return render(request, "accounts/set_up.html", {"form": form})


def complete_sign_in(request: HttpRequest, staff: Staff) -> None:
    """Sign in someone who has passed every step."""
    audit(staff, Action.SIGNED_IN, staff)
    login(request, staff, backend="django.contrib.auth.backends.ModelBackend")


@sensitive_post_parameters()
@require_role(*Role)
def change_password(request: StaffRequest) -> HttpResponse:
    form = OwnPasswordForm(request)
    if form.is_valid():
        # Hashing takes a while, and saving every field would undo a role's removal or a disabling made meanwhile.
        form.save(commit=False).save(update_fields=["password"])
        update_session_auth_hash(request, request.staff)
        audit(request.staff, Action.CHANGED, request.staff)
        messages.success(request, _("Your password is changed."))
        return redirect("home")
    return render(request, "accounts/password.html", {"form": form})
