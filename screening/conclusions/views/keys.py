from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from patients.access import StaffRequest, require_role
from patients.roles import Role
from patients.views.pages import posted
from screening.conclusions.forms import KeyForm
from screening.conclusions.keys import UnusableKeyError, import_key, issue_key, key_of


@sensitive_post_parameters()
@require_role(Role.PHYSICIAN)
def signing_key(request: StaffRequest) -> HttpResponse:
    form = KeyForm(posted(request), request.FILES or None, physician=request.staff)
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
    return render(request, "conclusions/key.html", {"form": form, "key": key_of(request.staff)})
