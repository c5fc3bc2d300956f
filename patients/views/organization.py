"""The administrator's pages about the clinic and its employers."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.forms.organization import EmployerForm, OrganizationForm
from patients.models import Action, Employer, Organization
from patients.roles import Role
from patients.views.shortcuts import posted


def locked_organization(request: StaffRequest) -> Organization:
    """Return a fresh copy of the user's organization. Until the transaction ends, its settings have no other writer."""
    return Organization.objects.select_for_update(no_key=True).get(id=request.staff.organization_id)


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def organization(request: StaffRequest) -> HttpResponse:
    # A copy, so that a refused name does not show in the page's header.
    own = locked_organization(request)
    form = OrganizationForm(posted(request), instance=own, among=Organization.objects.all())
    if form.is_valid():
        audit(request.staff, Action.CHANGED, form.save())
        messages.success(request, _("Saved."))
        return redirect("organization")
    return render(request, "administration/organization.html", {"form": form})


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def employers(request: StaffRequest, id: UUID | None = None) -> HttpResponse:
    """List the employers, with a form that adds one or renames the chosen one."""
    own = locked_organization(request)
    served = Employer.objects.visible_to(request.staff)
    employer = get_object_or_404(served, id=id) if id else Employer(organization=own, is_school=own.expects_school())
    form = EmployerForm(posted(request), instance=employer, among=served)
    if form.is_valid():
        audit(request.staff, Action.CHANGED if id else Action.CREATED, form.save())
        return redirect("employers")
    return render(request, "administration/employers.html", {"form": form, "employers": served, "renaming": bool(id)})
