"""A person's own two-step sign-in: the password first, then the secret, then a code that proves the app has it."""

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
from patients.views.pages import posted
from screening.security import second_step
from screening.security.forms import CodeForm, ConfirmedForm
from screening.security.models import Authenticator, Policy

BEING_SET_UP = "new_second_step"


@sensitive_post_parameters()
@require_role(*Role)
def two_factor(request: StaffRequest) -> HttpResponse:
    staff = request.staff
    # The secret is shown only in answer to the password, never to whoever opens the page later.
    if "code" in request.POST and (device := second_step.unconfirmed_device(staff, request.session.get(BEING_SET_UP))):
        return _confirm(request, device, CodeForm(staff, request.POST, confirmed=False))
    form, required = ConfirmedForm(request, posted(request)), Policy.of(staff.organization_id).requires_second_step
    if not form.is_valid():
        context = {"form": form, "is_on": second_step.has_second_step(staff), "required": required}
        return render(request, "security/two_factor.html", context)
    if "off" in request.POST:
        if not required:
            second_step.turn_off(staff, by=staff)
        return redirect("two-factor")
    device = second_step.new_device(staff)
    request.session[BEING_SET_UP] = device.id
    return _confirm(request, device, CodeForm(staff, None))


def _confirm(request: StaffRequest, device: Authenticator, form: CodeForm) -> HttpResponse:
    if form.is_valid():
        second_step.turn_on(request.staff, device)
        messages.success(request, _("Two-step sign-in is on."))
        return redirect("home")
    qr = segno.make(device.config_url, error="m").svg_data_uri(scale=4, light="#fff")
    secret = " ".join(wrap(b32encode(device.bin_key).decode(), 4))
    return render(request, "security/new_device.html", {"form": form, "qr": qr, "secret": secret})
