"""Searching the audit trail."""

import re
from datetime import date, datetime, time
from typing import Any
from uuid import UUID

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from patients.access import StaffRequest, require_role
from patients.models import Action, AuditEvent, Staff
from patients.models.audit import subject_names
from patients.roles import Role
from patients.views.pages import page_of
from screening.examinations.models import Examination
from screening.history.models import MergedCard

_UUID = re.compile(r"[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.IGNORECASE)


def _day(label: StrOrPromise) -> forms.DateField:
    limits = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2999, 12, 31))]
    return forms.DateField(label=label, required=False, validators=limits)


def _by_name(choices: Any) -> list[tuple[str, str]]:
    return [("", "—"), *sorted(((key, str(name)) for key, name in choices), key=lambda choice: choice[1])]


class SearchForm(forms.Form):
    actor = forms.ModelChoiceField(Staff.objects.none(), label=_("Who"), required=False, empty_label="—")
    action = forms.ChoiceField(label=_("Action"), required=False, choices=lambda: _by_name(Action.choices))
    subject = forms.ChoiceField(label=_("Object"), required=False, choices=lambda: _by_name(subject_names().items()))
    since = _day(_("From the date"))
    until = _day(_("To the date"))
    q = forms.CharField(label=_("Identifier, or the address of its page"), required=False, max_length=500)

    def __init__(self, request: StaffRequest) -> None:
        super().__init__(request.GET)
        staff = Staff.objects.visible_to(request.staff).order_by("full_name")
        self.fields["actor"].queryset = staff  # type: ignore[attr-defined]

    def clean_q(self) -> UUID | None:
        if not self.cleaned_data["q"]:
            return None
        if not (found := _UUID.search(self.cleaned_data["q"])):
            raise ValidationError(_("The trail holds no names. Paste an identifier, or the address of a page."))
        return UUID(found[0])

    def narrow(self, events: QuerySet[AuditEvent]) -> QuerySet[AuditEvent]:
        if not self.is_valid():
            return events.none()
        given = self.cleaned_data
        wanted = {name: given[name] for name in ("actor", "action", "subject")} | {
            "at__gte": given["since"] and timezone.make_aware(datetime.combine(given["since"], time.min)),
            "at__lte": given["until"] and timezone.make_aware(datetime.combine(given["until"], time.max)),
            "subject_id__in": given["q"] and _with_parts(given["q"]),
        }
        return events.filter(**{lookup: value for lookup, value in wanted.items() if value})


def _with_parts(id: UUID) -> set[UUID]:
    """To ask who has seen a patient is also to ask about their merged cards, examinations and conclusions.

    Only ids are read, and only to narrow events that the administrator may see anyway.
    """
    patient = MergedCard.objects.filter(id=id).values_list("patient", flat=True).first() or id
    merged = MergedCard.objects.filter(patient=patient).values_list("id", flat=True)
    examinations = Examination.objects.filter(patient=patient) | Examination.objects.filter(id=id)
    rows = examinations.values_list("id", "recording", "conclusions")
    return {patient, *merged, *(part for row in rows for part in row if part)}


@require_role(Role.ADMINISTRATOR)
def audit_trail(request: StaffRequest) -> HttpResponse:
    form = SearchForm(request)
    events = form.narrow(AuditEvent.objects.visible_to(request.staff).select_related("actor"))
    return render(request, "administration/audit.html", {"form": form, "page": page_of(request, events)})
