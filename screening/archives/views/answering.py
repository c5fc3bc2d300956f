"""Answers about an import's people, dates and files, for one or for many."""

from dataclasses import asdict, replace
from datetime import date
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient, Sex
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.archives import answers, staging
from screening.archives.forms import BirthDateField, NewCardForm
from screening.archives.models import ArchiveFile, ArchiveImport, ArchiveRow
from screening.archives.people import Person
from screening.archives.plan import Plan, plan_of
from screening.archives.views.access import archive_or_404, refuse_stale_answer, unless_closed

MAX_OFFERED = 20
MAX_ERRORS_SHOWN = 5


def _saved(
    request: StaffRequest, archive: ArchiveImport, rows: list[ArchiveRow], fields: tuple[str, ...], errors: list[str]
) -> HttpResponse:
    """Store the answers that can be used, and say why the others cannot."""
    if rows:
        answers.save_answers(archive, rows, fields)
        audit(request.staff, Action.CHANGED, archive)
    for error in errors[:MAX_ERRORS_SHOWN]:
        messages.error(request, error)
    if len(errors) > MAX_ERRORS_SHOWN:
        messages.error(
            request, _("Other answers that were not saved: %(count)d.") % {"count": len(errors) - MAX_ERRORS_SHOWN}
        )
    if not (rows or errors):
        messages.error(request, _("Nothing was answered, or a colleague has answered first."))
    return redirect(archive)


def _typed_day(field: forms.DateField, text: str, about: str, errors: list[str]) -> date | None:
    try:
        return field.clean(text) if text.strip() else None
    except ValidationError as error:
        errors.append(f"{about}: {' '.join(error.messages)}")
        return None


@require_role(*CLINICAL)
@require_POST
@unless_closed
def people(request: StaffRequest, id: UUID) -> HttpResponse:
    """Take the answers of the listed people, or one answer for all who are in question."""
    archive = archive_or_404(request, id)
    plan, data, errors = plan_of(archive), request.POST, list[str]()
    if "all" in data and data.get("seen") != str(archive.revision):
        return refuse_stale_answer(request, archive)
    if data.get("all") == "suggested":
        rows = answers.accept_suggestions(plan)
    elif "all" in data:
        born = _typed_day(BirthDateField(), data.get("birth_date", ""), _("Date of birth"), errors)
        incomplete = [] if errors else plan.completed_together
        rows = [row for person in incomplete for row in _complete(person, born, data.get("sex", ""), errors)]
    else:
        rows = [row for person in plan.asked for row in _answer_about(request, plan, person, errors)]
    return _saved(request, archive, rows, answers.PERSON_FIELDS, errors)


def _answer_about(request: StaffRequest, plan: Plan, person: Person, errors: list[str]) -> list[ArchiveRow]:
    choice, typed, sex = (request.POST.get(f"{name}-{person.key}", "") for name in ("card", "born", "sex"))
    if card := next((card for card in person.candidates if str(card.id) == choice), None):
        return answers.choose_card(plan, person, card)
    is_answered = choice == "new" if person.candidates else bool(typed.strip() or sex)
    if not is_answered:
        return []
    known = len(errors)
    born = _typed_day(BirthDateField(), typed, person.named.label, errors)
    return _complete(person, born, sex, errors) if len(errors) == known else []


def _complete(person: Person, born: date | None, sex: str, errors: list[str]) -> list[ArchiveRow]:
    if named := answers.completed(person, born, sex if sex in Sex.values else ""):
        return answers.make_card(person, named)
    if born and not person.named.birth_date and not person.may_be_born_on(born):
        reason = _("This date of birth does not agree with the age or the year in the manifest.")
    else:
        reason = _("A new card needs a name or a code, the date of birth and the sex.")
    errors.append(f"{person.named.label}: {reason}")
    return []


@require_role(*CLINICAL)
@unless_closed
def person(request: StaffRequest, id: UUID) -> HttpResponse:
    """Choose any card for the person of a row, or describe a new one."""
    row = get_object_or_404(ArchiveRow.objects.visible_to(request.staff), id=id)
    archive, cards = row.archive, Patient.objects.visible_to(request.staff)
    plan = plan_of(archive)
    if not (who := next((step.person for step in plan.steps if step.row == row), None)):
        return refuse_stale_answer(request, archive)
    if "patient" in request.POST:
        try:
            card = forms.ModelChoiceField(cards).clean(request.POST["patient"])
        except ValidationError:
            return refuse_stale_answer(request, archive)
        return _saved(request, archive, answers.choose_card(plan, who, card), answers.PERSON_FIELDS, [])
    form = NewCardForm(posted(request), initial=asdict(who.named))
    if form.is_valid():
        named = replace(who.named, birth_year=None, **form.cleaned_data)
        return _saved(request, archive, answers.make_card(who, named), answers.PERSON_FIELDS, [])
    query = request.GET.get("q", "").strip()
    offered = (
        cards.matching(query)[:MAX_OFFERED] if query else [card for card in who.candidates if not card._state.adding]
    )
    audit(request.staff, Action.LISTED, Patient)
    context = {"archive": archive, "who": who, "form": form, "query": query, "people": offered}
    return render(request, "archives/person.html", context)


@require_role(*CLINICAL)
@require_POST
@unless_closed
def dates(request: StaffRequest, id: UUID) -> HttpResponse:
    """Take the days typed beside the listed rows, or one day for those that are ticked, or for all."""
    archive = archive_or_404(request, id)
    undated, data, errors = plan_of(archive).undated, request.POST, list[str]()
    if data.get("for") == "all" and data.get("seen") != str(archive.revision):
        return refuse_stale_answer(request, archive)
    ticked, rows = set(data.getlist("ticked")), []
    common = _typed_day(forms.DateField(), data.get("day", ""), _("Date"), errors) if "for" in data else None
    for step in undated:
        own = _typed_day(forms.DateField(), data.get(f"day-{step.row.id}", ""), step.row.path, errors)
        is_included = step.has_no_date if data.get("for") == "all" else str(step.row.id) in ticked
        if day := own or (common if is_included else None):
            if given := answers.give_day([step], day):
                rows += given
            else:
                reason = _("The recording cannot be in the future or before the patient's birth.")
                errors.append(f"{step.row.path}: {reason}")
    return _saved(request, archive, rows, answers.DAY_FIELDS, errors)


@require_role(*CLINICAL)
@require_POST
@unless_closed
def reader(request: StaffRequest, id: UUID) -> HttpResponse:
    """Answer the reader's question about a file, and about the others that raise it."""
    file = get_object_or_404(ArchiveFile.objects.visible_to(request.staff), id=id)
    value = request.POST.get("answer", "").replace("\0", "").strip()[:200]
    if not (value and staging.answer_reader(file.archive, file, value, request.staff)):
        return refuse_stale_answer(request, file.archive)
    audit(request.staff, Action.CHANGED, file.archive)
    return redirect(file.archive)
