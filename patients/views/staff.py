"""The administrator's pages about accounts."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.forms.staff import StaffForm
from patients.invitations import VALID_FOR, invite
from patients.models import Action, Staff
from patients.roles import Role
from patients.views.pages import posted


@require_role(Role.ADMINISTRATOR)
def staff_list(request: StaffRequest) -> HttpResponse:
    staff = Staff.objects.visible_to(request.staff).select_related("employer").order_by("-is_active", "full_name")
    return render(request, "administration/staff_list.html", {"staff": staff})


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def add(request: StaffRequest) -> HttpResponse:
    member = Staff(organization=request.staff.organization)
    member.set_unusable_password()
    form = StaffForm(posted(request), instance=member, administrator=request.staff)
    if form.is_valid():
        audit(request.staff, Action.CREATED, form.save())
        return _show_link(request, member)
    return render(request, "administration/staff_form.html", {"form": form})


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def edit(request: StaffRequest, id: UUID) -> HttpResponse:
    member = get_object_or_404(Staff.objects.visible_to(request.staff).select_for_update(), id=id)
    form = StaffForm(posted(request), instance=member, administrator=request.staff)
    if form.is_valid():
        audit(request.staff, Action.CHANGED, form.save())
        return redirect("staff")
    return render(request, "administration/staff_form.html", {"form": form, "member": member})


@require_role(Role.ADMINISTRATOR)
@require_POST
def new_link(request: StaffRequest, id: UUID) -> HttpResponse:
    return _show_link(request, get_object_or_404(Staff.objects.visible_to(request.staff), id=id, is_active=True))


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def set_active(request: StaffRequest, id: UUID, active: bool) -> HttpResponse:
    member = get_object_or_404(Staff.objects.visible_to(request.staff), id=id)
    if member == request.staff:
        messages.error(request, _("You cannot disable your own account."))
    else:
        member.is_active = active
        member.save(update_fields=["is_active"])
        member.invitations.all().delete()
        audit(request.staff, Action.ENABLED if active else Action.DISABLED, member)
    return redirect("staff")


def _show_link(request: StaffRequest, member: Staff) -> HttpResponse:
    link = request.build_absolute_uri(invite(member))
    audit(request.staff, Action.INVITED, member)
    return render(request, "administration/link.html", {"member": member, "link": link, "days": VALID_FOR.days})
