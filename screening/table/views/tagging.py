"""Putting a tag on the ticked rows or on the whole selection, or taking it off, after a page that says on whom."""

import hashlib
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient, Staff
from patients.roles import CLINICAL
from patients.text_folding import fold
from screening.examinations.models import Examination
from screening.table.selection import Selection, SelectionError
from screening.tags.forms import TagNameField
from screening.tags.models import Tag, TagKind
from screening.tags.tagging import attach, detach, holders, tag_named

MAX_TAGGED = 20_000
"""Examinations in one change, limited by a request's time."""
SHOWN = 50


class TaggingForm(forms.Form):
    kind = forms.ChoiceField(choices=TagKind)
    name = TagNameField()
    action = forms.ChoiceField(choices={"add": "", "remove": ""})
    scope = forms.ChoiceField(choices={"ticked": "", "all": ""})
    examination = forms.ModelMultipleChoiceField(
        Examination.objects.none(),
        required=False,
        error_messages={"invalid_choice": gettext_lazy("A ticked examination is no longer there. Tick again.")},
    )
    opened_at = forms.DateTimeField(required=False)
    """When the list was opened."""
    seen = forms.CharField(required=False)
    """The digest of the people or examinations that the confirming page stood for."""

    def __init__(self, staff: Staff, data: Any) -> None:
        super().__init__(data)
        self.fields["examination"].queryset = Examination.objects.visible_to(staff)  # type: ignore[attr-defined]

    def clean(self) -> None:
        if self.cleaned_data.get("scope") == "ticked" and not self.cleaned_data.get("examination"):
            raise forms.ValidationError(_("Tick some rows, or choose the whole selection."))


@require_role(*CLINICAL)
@require_POST
def tag(request: StaffRequest) -> HttpResponse:
    """Show what would change. Make the change once that page is confirmed, if it still stands for the same rows."""
    staff, form = request.staff, TaggingForm(request.staff, request.POST)
    back = f"{reverse('examinations')}?{request.GET.urlencode()}"

    def refuse(reason: object) -> HttpResponse:
        messages.error(request, f"{reason} {_('Nothing was changed.')}")
        return redirect(back)

    if not form.is_valid():
        return refuse(next(iter(form.errors.values()))[0])
    asked = form.cleaned_data
    kind, is_adding, is_all = TagKind(asked["kind"]), asked["action"] == "add", asked["scope"] == "all"
    try:
        examinations = Selection.of(staff, request.GET).examinations() if is_all else asked["examination"]
    except SelectionError as error:
        return refuse(error)
    found = list(examinations.values_list("patient" if kind == TagKind.GROUP else "id", "created_at")[: MAX_TAGGED + 1])
    if len(found) > MAX_TAGGED:
        return refuse(
            _("Up to %(limit)s examinations are tagged at once. Narrow the selection.") % {"limit": MAX_TAGGED}
        )
    namesakes = Tag.objects.visible_to(staff).filter(folded_name=fold(asked["name"]))
    existing = namesakes.filter(kind=kind).first()
    selected = list(dict.fromkeys(id for id, _created_at in found))
    tagged = holders(existing, selected) if existing else set()
    changing = [id for id in selected if (id in tagged) != is_adding]
    if not changing:
        has_all = is_adding and selected
        return refuse(_("They all have this tag already.") if has_all else _("None of them has this tag."))

    if asked["seen"] == _digest(changing):
        with transaction.atomic():
            chosen = existing or tag_named(staff.organization_id, kind, asked["name"])
            (attach if is_adding else detach)(chosen, changing)
            audit(staff, Action.TAGGED if is_adding else Action.UNTAGGED, chosen)
        done = (
            _("The tag “%(name)s” is added: %(count)d.")
            if is_adding
            else _("The tag “%(name)s” is removed: %(count)d.")
        )
        messages.success(request, done % {"name": chosen.name, "count": len(changing)})
        return redirect(back)

    audit(staff, Action.LISTED, Examination)
    opened_at, is_changing = asked["opened_at"], set(changing)
    context = {
        "name": existing.name if existing else asked["name"],
        "is_new": not existing,
        "is_of_other_kind": not existing and namesakes.exists(),
        "is_group": kind == TagKind.GROUP,
        "is_adding": is_adding,
        "is_all": is_all,
        "count": len(changing),
        "unchanged": len(selected) - len(changing),
        "arrived": sum(bool(opened_at) and at > opened_at and id in is_changing for id, at in found),
        "has_changed": bool(asked["seen"]),
        "shown": _rows(kind, changing[:SHOWN]),
        "unshown": max(0, len(changing) - SHOWN),
        "posted": {name: request.POST.getlist(name) for name in form.fields} | {"seen": [_digest(changing)]},
        "back": back,
        "page_address": back,
    }
    return render(request, "table/confirm_tagging.html", context)


def _digest(ids: Iterable[UUID]) -> str:
    return hashlib.sha256(b"".join(sorted(id.bytes for id in ids))).hexdigest()


def _rows(kind: TagKind, ids: list[UUID]) -> QuerySet[Any]:
    if kind == TagKind.GROUP:
        return Patient.objects.filter(id__in=ids).select_related("employer", "department")
    return Examination.objects.filter(id__in=ids).for_list()
