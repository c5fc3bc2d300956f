"""Searching the audit trail."""

import re
from datetime import date, datetime, time
from typing import Any
from uuid import UUID

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Model, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from patients.access import StaffRequest, require_role
from patients.models import Action, AuditEvent, Employer, Organization, Staff
from patients.models.audit import subject_names
from patients.roles import Role
from patients.views.shortcuts import page_of
from screening.api.models import Token
from screening.campaigns.models import Campaign
from screening.conclusions.models import SigningKey
from screening.personal_data.audit_trail import entries_about
from screening.security.models import Policy
from screening.trips.models import Trip

NAMED_BY: dict[type[Model], tuple[str, ...]] = {
    Campaign: ("name",),
    Employer: ("name",),
    Organization: ("name",),
    Policy: ("organization__name",),
    SigningKey: ("physician__full_name",),
    Staff: ("full_name", "username"),
    Trip: ("name",),
    Token: ("name", "staff__full_name"),
}
_UUID = re.compile(r"[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.IGNORECASE)


def _date_field(label: StrOrPromise) -> forms.DateField:
    limits = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2999, 12, 31))]
    return forms.DateField(label=label, required=False, validators=limits)


def _sorted_choices(choices: Any) -> list[tuple[str, str]]:
    return [("", "—"), *sorted(((key, str(name)) for key, name in choices), key=lambda choice: choice[1])]


class SearchForm(forms.Form):
    actor = forms.ModelChoiceField(Staff.objects.none(), label=_("Who"), required=False, empty_label="—")
    action = forms.ChoiceField(label=_("Action"), required=False, choices=lambda: _sorted_choices(Action.choices))
    subject = forms.ChoiceField(
        label=_("Object"), required=False, choices=lambda: _sorted_choices(subject_names().items())
    )
    since = _date_field(_("From the date"))
    until = _date_field(_("To the date"))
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
        }
        if given["q"]:
            events &= entries_about(given["q"])
        return events.filter(**{lookup: value for lookup, value in wanted.items() if value})


def _subject_labels(events: list[AuditEvent]) -> dict[UUID | None, str]:
    """Return what the entries' ids stand for, for the kinds of object that name no patient."""
    names: dict[UUID | None, str] = {}
    for model, fields in NAMED_BY.items():
        ids = {event.subject_id for event in events if event.subject == model._meta.model_name}
        for id, *parts in model._base_manager.filter(pk__in=ids).values_list("pk", *fields):
            names[id] = ", ".join(parts)
    return names


@require_role(Role.ADMINISTRATOR)
def audit_trail(request: StaffRequest) -> HttpResponse:
    form = SearchForm(request)
    events = form.narrow(AuditEvent.objects.visible_to(request.staff).select_related("actor"))
    page = page_of(request, events)
    names = _subject_labels(list(page))
    rows = [(event, names.get(event.subject_id)) for event in page]
    return render(request, "administration/audit.html", {"form": form, "page": page, "rows": rows})
