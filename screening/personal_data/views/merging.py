"""Choosing a patient's duplicate card, and merging it."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.duplicates import likely_duplicates
from patients.models import Action, Patient
from patients.models.patient import CONDITIONS
from patients.roles import Role
from patients.snils import have_different_snils
from patients.views.shortcuts import posted
from screening.personal_data import merging
from screening.personal_data.forms import MergeForm
from screening.personal_data.joined_values import joined_phone, value_pairs

MAX_FOUND = 20


@require_role(Role.PHYSICIAN)
def choose(request: StaffRequest, id: UUID) -> HttpResponse:
    patients = Patient.objects.visible_to(request.staff)
    patient = get_object_or_404(patients, id=id)
    if query := request.GET.get("q", "").strip():
        found = list(patients.matching(query).exclude(id=id).select_related("employer", "department")[:MAX_FOUND])
    else:
        found = likely_duplicates(patient, patients)
    audit(request.staff, Action.LISTED, Patient)
    return render(request, "personal_data/merge_choose.html", {"patient": patient, "query": query, "found": found})


@require_role(Role.PHYSICIAN)
def confirm(request: StaffRequest, id: UUID, duplicate_id: UUID) -> HttpResponse:
    patients = Patient.objects.visible_to(request.staff).select_related("employer", "department")
    kept = get_object_or_404(patients, id=id)
    if kept.merged_cards.filter(id=duplicate_id).exists():
        return redirect(kept)
    duplicate = get_object_or_404(patients.exclude(id=id), id=duplicate_id)
    form = MergeForm(posted(request), initial={"seen": merging.merge_token(kept, duplicate)})
    if kept.full_name == duplicate.full_name:
        del form.fields["is_former_name"]
    if form.is_valid():
        seen, is_former_name = form.cleaned_data["seen"], form.cleaned_data.get("is_former_name", False)
        try:
            left_outdated = merging.merge(kept, duplicate, request.staff, seen, is_former_name=is_former_name)
        except merging.MergeError as error:
            messages.error(request, str(error))
            return redirect(request.path)
        messages.success(request, _("The cards are merged."))
        if left_outdated:
            messages.error(
                request, _("The marked conclusions and decisions rest on another name, age, sex or condition.")
            )
        return redirect(kept)
    for card in (kept, duplicate):
        audit(request.staff, Action.VIEWED, card)
    pairs = value_pairs(kept, duplicate)
    identifiers = [list(card.identifiers.all()) for card in (kept, duplicate)]
    further = [
        (_("Parent or other guardian"), kept.guardian, duplicate.guardian),
        (_("Telephone"), kept.phone, duplicate.phone),
        (_("Identifiers"), *("; ".join(one.words for one in own) for own in identifiers)),
        *((pair.field.name, *(row.words if row else "" for row in (pair.kept, pair.duplicate))) for pair in pairs),
    ]
    theirs = _facts(duplicate)
    rows = [(name, ours, theirs[name]) for name, ours in _facts(kept).items()]
    giving_way = [(pair.field.name, pair.duplicate.words) for pair in pairs if pair.duplicate and pair.gives_way]
    if joined_phone(kept, duplicate) is None:
        giving_way.append((_("Telephone"), duplicate.phone))
    context = {
        "patient": kept,
        "duplicate": duplicate,
        "form": form,
        "rows": [*rows, *(row for row in further if any(row[1:]))],
        "giving_way": giving_way,
        "has_other_snils": have_different_snils(*identifiers),
        "is_unlike": (kept.birth_date, kept.sex) != (duplicate.birth_date, duplicate.sex),
    }
    return render(request, "personal_data/merge.html", context)


def _facts(card: Patient) -> dict[str, object]:
    conditions = (Patient._meta.get_field(name) for name in CONDITIONS if getattr(card, name))
    return {
        _("Full name"): card.full_name,
        _("Date of birth"): card.birth_date,
        _("Sex"): card.get_sex_display(),
        _("Employer"): card.employment,
        _("Heart conditions"): ", ".join(str(getattr(field, "verbose_name", "")) for field in conditions),
        _("Examinations"): str(card.examinations.count()),
    }
