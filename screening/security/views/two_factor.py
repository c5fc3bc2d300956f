"""The page that turns one's own two-step sign-in on or off.

Setting it up takes the password first, then shows the secret, then asks for a code that proves the app has it.
"""

from base64 import b32encode
from textwrap import wrap

import segno
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from patients.access import StaffRequest, require_role
from patients.roles import Role
from patients.views.shortcuts import posted
from patients.views.shown_secrets import reveal, revealed
from screening.security.forms import CodeForm, PasswordConfirmationForm
from screening.security.models import Authenticator, Policy
from screening.security.two_factor import (
    disable_two_factor,
    enable_two_factor,
    has_two_factor,
    new_device,
    unconfirmed_device,
)

BEING_SET_UP = "new_second_step"
NEW_DEVICE_PAGE = "security/new_device.html"


@sensitive_post_parameters()
@require_role(*Role)
def two_factor(request: StaffRequest) -> HttpResponse:
    staff = request.staff
    device = unconfirmed_device(staff, request.session.get(BEING_SET_UP))
    # The secret is shown only to the page that gave the password, never to whoever opens this address later.
    if device and ("code" in request.POST or revealed(request) == str(device.id)):
        code = CodeForm(staff, posted(request), confirmed=False)
        if not code.is_valid():
            return render(request, NEW_DEVICE_PAGE, _new_device_context(device, code))
        enable_two_factor(staff, device)
        messages.success(request, _("Two-step sign-in is on."))
        return redirect("home")
    form = PasswordConfirmationForm(request, posted(request))
    required = Policy.of(staff.organization_id).requires_second_step
    if not form.is_valid():
        context = {"form": form, "is_on": has_two_factor(staff), "required": required}
        return render(request, "security/two_factor.html", context)
    if "off" in request.POST:
        if not required:
            disable_two_factor(staff, by=staff)
        return redirect("two-factor")
    # The app may already hold the secret that this sign-in was shown.
    device = device or new_device(staff)
    request.session[BEING_SET_UP] = device.id
    context = _new_device_context(device, CodeForm(staff, None))
    return reveal(request, request.path, str(device.id), NEW_DEVICE_PAGE, context)


def _new_device_context(device: Authenticator, form: CodeForm) -> dict[str, object]:
    qr = segno.make(device.config_url, error="m").svg_data_uri(scale=4, light="#fff")
    return {"form": form, "qr": qr, "secret": " ".join(wrap(b32encode(device.bin_key).decode(), 4))}
