"""The pages on which a signing key is created, imported or revoked."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from patients.access import StaffRequest, require_role
from patients.roles import Role
from patients.views.shortcuts import posted
from screening.conclusions.certificates import UnusableKeyError
from screening.conclusions.forms import KeyForm
from screening.conclusions.keys import active_key, import_key, issue_key, revocable_keys, revoke_key
from screening.security.forms import PasswordConfirmationForm


@sensitive_post_parameters()
@require_role(Role.PHYSICIAN)
def signing_key(request: StaffRequest) -> HttpResponse:
    form = KeyForm(posted(request), request.FILES or None, request=request)
    if form.is_valid():
        given = form.cleaned_data
        try:
            if given["file"]:
                import_key(request.staff, given["file"], given["file_password"], given["passphrase"])
            else:
                issue_key(request.staff, given["passphrase"])
        except UnusableKeyError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("Your signing key is ready."))
            back = request.GET.get("next", "")
            is_own_page = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
            return redirect(back if is_own_page else "signing-key")
    own = revocable_keys(request.staff).filter(physician=request.staff)
    return render(request, "conclusions/key.html", {"form": form, "key": active_key(request.staff), "keys": own})


@sensitive_post_parameters()
@require_role(Role.PHYSICIAN, Role.ADMINISTRATOR)
def revoke(request: StaffRequest, id: UUID) -> HttpResponse:
    key = get_object_or_404(revocable_keys(request.staff), id=id)
    form = PasswordConfirmationForm(request, posted(request))
    if not form.is_valid():
        return render(request, "security/revoke_key.html", {"form": form, "key": key})
    revoke_key(key, by=request.staff)
    messages.success(request, _("The key is revoked."))
    return redirect("signing-key" if key.physician == request.staff and request.staff.is_physician else "security")
