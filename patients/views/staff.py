"""The administrator's pages about accounts."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.forms.staff import StaffForm
from patients.invitations import VALID_FOR, invite, is_open_for
from patients.models import Action, Staff
from patients.roles import Role
from patients.views.shortcuts import posted
from patients.views.shown_secrets import reveal, revealed

LINK_PAGE = "administration/link.html"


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
        return _issue_link(request, member)
    return render(request, "administration/staff_form.html", {"form": form})


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def edit(request: StaffRequest, id: UUID) -> HttpResponse:
    member = _locked_member(request, id)
    form = StaffForm(posted(request), instance=member, administrator=request.staff)
    if form.is_valid():
        audit(request.staff, Action.CHANGED, form.save())
        return redirect("staff")
    return render(request, "administration/staff_form.html", {"form": form, "member": member})


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def new_link(request: StaffRequest, id: UUID) -> HttpResponse:
    """Issue a sign-in link on POST. On GET, show the one that was just issued."""
    member = _locked_member(request, id)
    if not member.is_active:
        messages.error(request, _("This account is disabled. Enable it before issuing a link."))
    elif request.method == "POST":
        return _issue_link(request, member)
    elif (path := revealed(request)) and is_open_for(member, path):
        return render(request, LINK_PAGE, _link_context(request, member, path))
    else:
        messages.info(request, _("The link is no longer shown. If it has not reached them, issue a new one."))
    return redirect("staff")


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def set_active(request: StaffRequest, id: UUID, active: bool) -> HttpResponse:
    member = _locked_member(request, id)
    last_disabled = member.disabled_at.isoformat() if member.disabled_at else ""
    if member == request.staff:
        messages.error(request, _("You cannot disable your own account."))
    elif member.is_active == active:
        messages.info(request, _("A colleague has already done this."))
    elif active and request.POST.get("seen", last_disabled) != last_disabled:
        messages.error(request, _("This account was disabled again after you opened the page. It stays disabled."))
    else:
        member.is_active = active
        if not active:
            member.disabled_at = timezone.now()
        member.save(update_fields=["is_active", "disabled_at"])
        member.invitations.all().delete()
        audit(request.staff, Action.ENABLED if active else Action.DISABLED, member)
    return redirect("staff")


def _locked_member(request: StaffRequest, id: UUID) -> Staff:
    member: Staff = get_object_or_404(Staff.objects.visible_to(request.staff).select_for_update(no_key=True), id=id)
    return member


def _issue_link(request: StaffRequest, member: Staff) -> HttpResponse:
    path = invite(member)
    audit(request.staff, Action.INVITED, member)
    page = reverse("staff-link", args=[member.id])
    return reveal(request, page, path, LINK_PAGE, _link_context(request, member, path))


def _link_context(request: StaffRequest, member: Staff, path: str) -> dict[str, object]:
    return {"member": member, "link": request.build_absolute_uri(path), "days": VALID_FOR.days}
