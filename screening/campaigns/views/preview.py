"""The preview of a staff list: what its import would do with each row, the user's decisions, and the import."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from analysis.readers import ReadError
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.models.extra_fields import Place
from patients.roles import Role
from patients.text_folding import fold
from patients.views.shortcuts import page_of
from screening.campaigns.forms import answers_in
from screening.campaigns.import_plan import MAX_OFFERED, Step, plan, refused_cells, tally
from screening.campaigns.importing import PlanChangedError, digest_of, import_people
from screening.campaigns.known_cards import cards_open_to
from screening.campaigns.models import UploadedList
from screening.campaigns.optional_columns import OptionalColumns, set_offers
from screening.campaigns.roster import StaffList, read_staff_list
from screening.campaigns.roster.header import FIELDS, SCHOOL_FIELDS
from screening.campaigns.roster.staff_list import UPDATE_CARD, is_a_choice
from screening.campaigns.views.offered_sets import mark_as_school, switch_on_offered_set
from screening.fields.ready_sets import SCHOOL
from screening.formatting import localized

LISTS_REMEMBERED = 20


@require_role(Role.ADMINISTRATOR)
def preview(request: StaffRequest, id: UUID) -> HttpResponse:
    """Show what importing a staff list would do or, on POST, store a decision about a row or import the list.

    How the file is read is in the address. Decisions about rows, which may be many, are kept with the file.
    """
    if not (upload := UploadedList.objects.visible_to(request.staff).filter(id=id).first()):
        return _redirect_to_roster(request, id)
    _remember_campaign(request, upload)
    if "ready_set" in request.POST:
        switch_on_offered_set(request)
        return redirect(request.get_full_path())
    if "is_school" in request.POST:
        mark_as_school(request, upload.campaign.employer)
        return redirect(request.get_full_path())
    answers, reader = answers_in(request.GET), OptionalColumns.of(request.staff.organization, Place.CARD)
    read = partial(read_staff_list, bytes(upload.content), reader=reader, is_school=upload.campaign.employer.is_school)
    try:
        staff_list = read(answers, timezone.localdate())
        if choices := upload.choices.get(staff_list.sheet):
            answers = replace(answers, rows={int(row): choice for row, choice in choices.items()})
            staff_list = read(answers, timezone.localdate())
    except ReadError as error:
        messages.error(request, localized(error.text))
        return redirect("roster-preview", id) if request.GET else redirect("roster", upload.campaign_id)
    if request.method != "POST" or staff_list.open_question:
        return _show(request, upload, staff_list, reader)
    if "row" in request.POST:
        return _decide(request, upload, staff_list)
    return _import(request, upload, staff_list)


def _remember_campaign(request: StaffRequest, upload: UploadedList) -> None:
    """Keep the list's campaign in the session, so that its address leads there once the imported file is deleted."""
    seen = request.session.get("staff_lists", {})
    if str(upload.id) not in seen:
        latest = [*seen.items(), (str(upload.id), str(upload.campaign_id))][-LISTS_REMEMBERED:]
        request.session["staff_lists"] = dict(latest)


def _redirect_to_roster(request: StaffRequest, id: UUID) -> HttpResponse:
    """Redirect from a list that is gone to its campaign's roster."""
    if not (campaign := request.session.get("staff_lists", {}).get(str(id))):
        raise Http404
    messages.info(request, _("This staff list is imported already, or has expired. Here is the roster as it stands."))
    return redirect("roster", campaign)


def _show(request: StaffRequest, upload: UploadedList, staff_list: StaffList, reader: OptionalColumns) -> HttpResponse:
    employer, sets_on = upload.campaign.employer, request.staff.organization.ready_sets
    steps = plan(staff_list.all_lines, employer)
    query, wanted = request.GET.get("q", ""), request.GET.get("card", "")
    opened = next((step for step in steps if str(step.line.number) == request.GET.get("row")), None)
    words = fold(query).split()
    found = [step for step in steps if all(word in fold(step.line.text) for word in words)]
    if opened and wanted:
        cards = cards_open_to(employer).matching(wanted).select_related("employer", "department")
        opened = replace(opened, candidates=tuple(cards[: 2 * MAX_OFFERED]))
    audit(request.staff, Action.LISTED, Patient)
    titles = FIELDS | (SCHOOL_FIELDS if staff_list.is_school else {}) | reader.titles
    mapping = [(name, title, staff_list.columns.get(name)) for name, title in titles.items()]
    context = {
        "campaign": upload.campaign,
        "upload": upload,
        "staff_list": staff_list,
        "mapping": [each for each in mapping if each[0] in FIELDS or each[2]],
        "unassigned": [each for each in mapping if not (each[0] in FIELDS or each[2])],
        "unread": staff_list.unread,
        "set_offers": set_offers(staff_list.unread, sets_on, Place.CARD),
        "offers_school": staff_list.is_school and not (employer.is_school and SCHOOL in sets_on),
        "refused_cells": refused_cells(steps),
        "counts": tally(steps),
        "has_people": any(step.line.person for step in steps),
        "in_doubt": sum(bool(step.in_doubt) for step in steps),
        "same_names": len(_with_one_namesake(steps)),
        "changed_identities": sum(step.changes_identity for step in steps),
        "seen": digest_of(steps),
        "reading": [(key, value) for key, value in request.GET.items() if key not in ("q", "page", "row", "card")],
        "query": query,
        "wanted": wanted,
        "opened": opened,
        "page": page_of(request, sorted(found, key=_attention_rank)),
    }
    return render(request, "campaigns/preview_row.html" if opened else "campaigns/preview.html", context)


def _attention_rank(step: Step) -> int:
    """Return the row's place in the table: what most needs a look comes first."""
    line = step.line
    signs = (
        step.in_doubt,
        line.problems,
        step.changes_identity,
        line.choice,
        line.refused_cells,
        not line.person,
        step.kept or step.kept_details or line.remarks,
        step.changes or (step.patient and step.details),
    )
    return next((rank for rank, sign in enumerate(signs) if sign), len(signs))


def _with_one_namesake(steps: Sequence[Step]) -> dict[int, Patient]:
    """Return the rows in doubt whose only likely card has the same full name, as after a renumbering."""
    return {
        step.line.number: step.candidates[0]
        for step in steps
        if step.in_doubt and [fold(card.full_name) for card in step.candidates] == [fold(step.in_doubt.full_name)]
    }


@transaction.atomic
def _decide(request: StaffRequest, upload: UploadedList, staff_list: StaffList) -> HttpResponse:
    """Keep a decision about one row, or about all the namesakes. An empty one leaves the row to the reader again."""
    row, choice, lines = request.POST["row"], request.POST.get("choice", ""), staff_list.all_lines
    if row == "namesakes":
        cards = _with_one_namesake(plan(lines, upload.campaign.employer))
        decided = {str(number): f"{UPDATE_CARD}:{card.id}" for number, card in cards.items()}
    elif any(str(line.number) == row for line in lines) and (not choice or is_a_choice(choice)):
        decided = {row: choice}
    else:
        raise Http404
    if not (fresh := UploadedList.objects.select_for_update().filter(id=upload.id).only("choices").first()):
        return _redirect_to_roster(request, upload.id)
    choices = fresh.choices.get(staff_list.sheet, {}) | decided
    fresh.choices[staff_list.sheet] = {number: each for number, each in choices.items() if each}
    fresh.save(update_fields=["choices"])
    rest = request.GET.copy()
    for key in ("row", "card"):
        rest.pop(key, None)
    return redirect(f"{request.path}?{rest.urlencode()}#rows")


def _import(request: StaffRequest, upload: UploadedList, staff_list: StaffList) -> HttpResponse:
    campaign, seen = upload.campaign, request.POST.get("seen", "")
    try:
        with transaction.atomic():
            # Of two confirmations, only the one that deletes the file imports it.
            if not UploadedList.objects.filter(id=upload.id).delete()[0]:
                return _redirect_to_roster(request, upload.id)
            steps = import_people(staff_list.all_lines, campaign.employer, campaign, request.staff, seen)
    except PlanChangedError:
        messages.error(request, _("Nothing was imported: cards or decisions have changed. Check the rows again."))
        return redirect(request.get_full_path())
    summary = _(
        "Imported. New: %(new)d; updated: %(changed)d; unchanged: %(same)d; left out: %(left_out)d. "
        "Headings: %(heading)d; rows with no person: %(other)d."
    )
    messages.success(request, summary % tally(steps))
    if count := refused_cells(steps):
        messages.warning(request, _("Cells that could not be imported: %(count)d.") % {"count": count})
    if titles := "; ".join(column.title[:60] for column in staff_list.unread):
        messages.info(request, _("Columns that were not imported: %(titles)s.") % {"titles": titles[:500]})
    return redirect("roster", campaign.id)
