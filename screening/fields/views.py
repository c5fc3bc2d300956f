"""The administrator's pages about fields: the ready sets, the list, and one field's definition."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit, audit_each
from patients.concurrency import revision_token
from patients.extra_values import fields_of
from patients.models import Action, Employer, ExtraField
from patients.models.extra_fields import FieldKind, Place
from patients.roles import Role
from patients.views.organization import locked_organization
from patients.views.shortcuts import posted
from screening.fields.forms import FieldForm, ReadySetForm
from screening.fields.ready_sets import READY_SETS, namesake, switch
from screening.questionnaire.models import Questionnaire
from screening.trips.models import Trip


@require_role(Role.ADMINISTRATOR)
def overview(request: StaffRequest) -> HttpResponse:
    fields = list(ExtraField.objects.visible_to(request.staff))
    employers = list(Employer.objects.visible_to(request.staff))
    context = {
        "sets": [_ready_set(request, name, fields, employers) for name in READY_SETS],
        "places": [(place, _with_neighbours(fields, place)) for place in Place],
        "retired": [field for field in fields if field.retired],
        "has_fields": any(not field.retired for field in fields),
    }
    return render(request, "fields/overview.html", context)


def _with_neighbours(fields: Sequence[ExtraField], place: str) -> list[tuple[ExtraField | None, ...]]:
    """Return each field in use at this place, between the one above it and the one below."""
    listed = [field for field in fields if field.place == place and not field.retired]
    return list(zip([None, *listed], listed, [*listed[1:], None], strict=False))


def _ready_set(
    request: StaffRequest, name: str, fields: Sequence[ExtraField], employers: Sequence[Employer]
) -> dict[str, Any]:
    limits = _employer_limits(fields, name)
    ids = limits[0] if len(limits) == 1 else ()
    form = ReadySetForm(initial={"employer_ids": ids}, employers=employers, prefix=name)
    has_examination_fields = any(field["place"] == Place.EXAMINATION for field in READY_SETS[name].fields)
    return {
        "name": name,
        "about": READY_SETS[name],
        "is_on": name in request.staff.organization.ready_sets,
        "form": form if has_examination_fields and employers else None,
        "employers": [employer for employer in employers if str(employer.id) in ids],
        "limits_differ": len(limits) > 1,
        "seen": revision_token(*limits),
    }


def _examination_fields(fields: Sequence[ExtraField], ready_set: str) -> list[ExtraField]:
    return [field for field in fields if field.ready_set == ready_set and field.place == Place.EXAMINATION]


def _employer_limits(fields: Sequence[ExtraField], ready_set: str) -> list[list[str]]:
    """Return the different lists of employers that a set's examination fields have. Usually there is one."""
    limits = {tuple(sorted(field.employer_ids)) for field in _examination_fields(fields, ready_set)}
    return [list(ids) for ids in sorted(limits)] or [[]]


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def change_set(request: StaffRequest) -> HttpResponse:
    """Switch a ready set on or off, or limit it to some employers."""
    organization = locked_organization(request)
    name, action = request.POST.get("set", ""), request.POST.get("action")
    form = ReadySetForm(request.POST, employers=Employer.objects.visible_to(request.staff), prefix=name)
    limits = _employer_limits(fields_of(organization.id), name)
    is_stale = action != "off" and request.POST.get("seen") != revision_token(*limits)
    if name not in READY_SETS or action not in ("on", "off", "limit") or is_stale or not form.is_valid():
        return _refuse_stale(request)
    if action != "limit" and (action == "on") != (name in organization.ready_sets):
        for field in switch(organization, name, on=action == "on"):
            messages.info(request, _("You have a field “%(name)s” already, so the set's is retired.") % {"name": field})
        audit(request.staff, Action.CHANGED, organization)
    ids = form.cleaned_data["employer_ids"]
    if action == "limit" or (action == "on" and (ids or len(limits) == 1)):
        changed = [one for one in _examination_fields(fields_of(organization.id), name) if one.employer_ids != ids]
        ExtraField.objects.filter(id__in=[field.id for field in changed]).update(employer_ids=ids)
        audit_each(request.staff, Action.CHANGED, changed)
    messages.success(request, _("Saved."))
    return redirect("fields")


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def define(request: StaffRequest, id: UUID | None = None) -> HttpResponse:
    """Add a field, or edit one."""
    new = ExtraField(organization_id=request.staff.organization_id, place=Place.CARD, kind=FieldKind.TEXT)
    field = _field_or_404(request, id) if id else new
    if not id and request.method == "POST":
        locked_organization(request)
    why_fixed, title = _why_fixed(field) if id else "", field.name
    form = FieldForm(posted(request), instance=field, holds_values=bool(why_fixed))
    if form.is_valid():
        audit(request.staff, Action.CHANGED if id else Action.CREATED, form.save())
        messages.success(request, _("Saved."))
        return redirect("fields")
    return render(request, "fields/form.html", {"form": form, "field": field, "title": title, "why_fixed": why_fixed})


@require_role(Role.ADMINISTRATOR)
@require_POST
@transaction.atomic
def change(request: StaffRequest, id: UUID) -> HttpResponse:
    """Move a field past its neighbour, retire it, bring it back or delete it."""
    field = _field_or_404(request, id)
    fields = fields_of(field.organization_id)
    match request.POST.get("action"):
        case "retire" | "bring_back" as action:
            _set_retired(request, field, fields, retired=action == "retire")
        case "delete":
            _delete(request, field)
        case _:
            return _move(request, field, fields)
    return redirect("fields")


def _set_retired(request: StaffRequest, field: ExtraField, fields: Sequence[ExtraField], *, retired: bool) -> None:
    if field.retired == retired:
        return
    if not retired and field.ready_set and field.ready_set not in locked_organization(request).ready_sets:
        messages.error(request, _("This field comes with its ready set. Switch the set on."))
    elif not retired and (other := namesake([field.name_ru, field.name_en], fields)):
        messages.error(request, _("The field “%(name)s” already has this name.") % {"name": other})
    else:
        field.retired = retired
        field.save(update_fields=["retired"])
        audit(request.staff, Action.DISABLED if retired else Action.ENABLED, field)
        gone = _("“%(name)s” is no longer asked. What was recorded in it stays.")
        messages.success(request, (gone if retired else _("“%(name)s” is asked again.")) % {"name": field})


def _delete(request: StaffRequest, field: ExtraField) -> None:
    if reason := _("This field comes with its ready set.") if field.ready_set else _why_fixed(field):
        messages.error(request, f"{reason} {_('It can be retired, but not deleted.')}")
        return
    audit(request.staff, Action.DELETED, field)
    field.delete()
    messages.success(request, _("The field is deleted."))


def _move(request: StaffRequest, field: ExtraField, fields: Sequence[ExtraField]) -> HttpResponse:
    """Swap the field with the one that the page showed `above` or `below` it, if that is still its neighbour."""
    for above, one, below in _with_neighbours(fields, field.place):
        for side, neighbour in (("above", above), ("below", below)):
            if one == field and neighbour and request.POST.get(side) == str(neighbour.id):
                swapped = {field: neighbour, neighbour: field}
                ordered = [swapped.get(each, each) for each in fields]
                for position, each in enumerate(ordered):
                    each.position = position
                ExtraField.objects.bulk_update(ordered, ["position"])
                audit(request.staff, Action.CHANGED, field)
                return redirect(reverse("fields", query={side: field.key}))
    return _refuse_stale(request)


def _field_or_404(request: StaffRequest, id: UUID) -> ExtraField:
    """Return the field. For a POST, no other change of the clinic's fields and no first value can come in between."""
    fields = ExtraField.objects.visible_to(request.staff)
    if request.method == "POST":
        locked_organization(request)
        fields = fields.select_for_update()
    return get_object_or_404(fields, id=id)


def _why_fixed(field: ExtraField) -> str:
    """Return why the field counts as holding values, or an empty string if it holds none."""
    waiting = Questionnaire.objects.filter(patient__organization=field.organization_id, answers__has_key=str(field.id))
    if field.recorded.exists() or waiting.exists():
        return _("Values are recorded in this field.")
    unreturned = Trip.objects.filter(organization=field.organization_id, cancelled_at=None, merged_at=None)
    if unreturned.exclude(package_ids=[]).exists():
        return _("A laptop that is out on a field trip may hold values of this field.")
    return ""


def _refuse_stale(request: StaffRequest) -> HttpResponse:
    messages.error(request, _("The fields have changed since you opened this page. Look at them and try again."))
    return redirect("fields")
