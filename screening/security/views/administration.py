"""The administrator's page about sign-ins, tokens and signing keys."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import OuterRef, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Staff
from patients.roles import Role
from patients.views.organization import locked_organization
from patients.views.shortcuts import posted
from screening.api.models import Token
from screening.conclusions.keys import revocable_keys
from screening.security.forms import PolicyForm
from screening.security.models import Authenticator, Policy
from screening.security.two_factor import disable_two_factor


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def security(request: StaffRequest) -> HttpResponse:
    form = PolicyForm(posted(request), instance=Policy.of(locked_organization(request).id))
    if form.is_valid():
        audit(request.staff, Action.CHANGED, form.save())
        messages.success(request, _("Saved."))
        return redirect("security")
    devices = Authenticator.objects.filter(user=OuterRef("id"), confirmed=True).values("id")[:1]
    staff = Staff.objects.visible_to(request.staff).filter(is_active=True).annotate(device_id=Subquery(devices))
    context = {
        "form": form,
        "staff": staff.order_by("full_name"),
        "tokens": Token.objects.visible_to(request.staff).in_force().select_related("staff"),
        "keys": revocable_keys(request.staff),
    }
    return render(request, "security/security.html", context)


@require_role(Role.ADMINISTRATOR)
@require_POST
def reset_second_step(request: StaffRequest, id: UUID) -> HttpResponse:
    """Turn off the two-step sign-in of a colleague who has lost their phone.

    One's own is changed on the page that asks for the password.
    """
    member = get_object_or_404(Staff.objects.visible_to(request.staff).exclude(id=request.staff.id), id=id)
    seen = request.POST.get("seen")
    devices = Authenticator.objects.filter(user=member, confirmed=True)
    if seen and any(str(device.id) != seen for device in devices):
        messages.error(request, _("%(name)s has just set the app up anew. Nothing was reset.") % {"name": member})
        return redirect("security")
    disable_two_factor(member, by=request.staff)
    messages.success(
        request, _("%(name)s now signs in without a code, and can set the app up anew.") % {"name": member}
    )
    return redirect("security")
