"""Switching on a ready set from the preview of a table whose columns look like its fields."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _

from patients.access import StaffRequest
from patients.audit import audit
from patients.models import Action, Employer
from patients.roles import Role
from screening.fields.ready_sets import READY_SETS, SCHOOL, switch


@transaction.atomic
def switch_on_offered_set(request: StaffRequest) -> None:
    """Switch on the set that the pressed button names. Only an administrator may."""
    name, organization = request.POST["ready_set"], request.staff.organization
    if not request.staff.holds(Role.ADMINISTRATOR):
        raise PermissionDenied
    if name not in READY_SETS:
        raise Http404
    switch(organization, name, on=True)
    audit(request.staff, Action.CHANGED, organization)
    said = _("The set “%(set)s” is switched on, and the table is read again with its fields.")
    messages.success(request, said % {"set": READY_SETS[name].title})


@transaction.atomic
def mark_as_school(request: StaffRequest, employer: Employer) -> None:
    """Mark the employer, and switch the school set on. Marked first, it is the only one that the set takes for one."""
    employer.is_school = True
    employer.save(update_fields=["is_school"])
    audit(request.staff, Action.CHANGED, employer)
    if SCHOOL not in (organization := request.staff.organization).ready_sets:
        switch(organization, SCHOOL, on=True)
        audit(request.staff, Action.CHANGED, organization)
