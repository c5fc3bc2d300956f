"""The shift desk: find the next person, and see the day's journal."""

from datetime import timedelta

from django.db.models import prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Department, Patient
from patients.roles import CLINICAL
from patients.views.shortcuts import page_of
from screening.campaigns import badges
from screening.examinations.models import SHIFT_CHECKS, Examination, Purpose
from screening.occupational.filters import JournalFilter
from screening.occupational.journal import (
    at_workplace,
    checks_on,
    for_journal,
    journal_entries,
    undecided,
    withdrawn_on,
)
from screening.personal_data.consents import Consents

MAX_FOUND = 10
DESK = "shift_desk"
"""The session's key for the purpose and the place that this station last chose, so that it chooses once a shift."""


@require_role(*CLINICAL)
def journal(request: StaffRequest) -> HttpResponse:
    desk = _remembered_choices(request)
    chosen = JournalFilter.of(desk | {"day": request.GET.get("day", "")}, request.staff, timezone.localdate())
    purpose = desk["purpose"] if desk.get("purpose") in SHIFT_CHECKS else Purpose.PRE_SHIFT.value
    query = request.GET.get("q", "").replace("\0", "").strip()
    people = Patient.objects.visible_to(request.staff).select_related("employer", "department")
    badged: list[Patient] = []
    if query and "HX-Request" not in request.headers:
        badged = badges.people_scanned(
            people.filter(employer=chosen.employer) if chosen.employer else people,
            query,
            chosen.employer.id if chosen.employer else None,
        )
        # Someone who has withdrawn consent is listed instead, with that fact beside their name.
        if len(badged) == 1 and not Consents.of(badged[0]).withdrawn:
            return redirect(reverse("live-prepare", args=[badged[0].id], query={"purpose": purpose}))
    found = list(dict.fromkeys([*badged, *people.matching(query)[:MAX_FOUND]])) if query else []
    prefetch_related_objects(found, "consents")
    checks = checks_on(request.staff, chosen.day, chosen.employer, chosen.department)
    only_undecided = "undecided" in request.GET
    waiting = at_workplace(undecided(Examination.objects.visible_to(request.staff)), chosen.employer, chosen.department)
    page = page_of(request, for_journal(waiting if only_undecided else checks))
    context = {
        "chosen": chosen,
        "purpose": purpose,
        "query": query,
        "is_ambiguous": len(badged) > 1,
        "found": [(person, Consents(list(person.consents.all()))) for person in found],
        "page": page,
        "entries": journal_entries(list(page)),
        "undecided": waiting.count(),
        "withdrawn": withdrawn_on(request.staff, chosen.day, chosen.employer, chosen.department),
        "only_undecided": only_undecided,
        "days": [(chosen.day + timedelta(step)).isoformat() for step in (-1, 0, 1)],
    }
    audit(request.staff, Action.LISTED, Examination)
    return render(request, "occupational/journal.html", context)


@require_role(*CLINICAL)
def printable(request: StaffRequest) -> HttpResponse:
    chosen = JournalFilter.of(request.GET.dict(), request.staff, timezone.localdate())
    checks = checks_on(request.staff, chosen.day, chosen.employer, chosen.department)
    in_order = journal_entries(list(for_journal(checks).reverse()))
    by_department = sorted(in_order, key=lambda entry: _printed_order(entry.department))
    audit(request.staff, Action.EXPORTED, Examination)
    context = {"chosen": chosen, "entries": by_department}
    context["withdrawn"] = withdrawn_on(request.staff, chosen.day, chosen.employer, chosen.department)
    return render(request, "occupational/journal_print.html", context)


def _printed_order(department: Department | None) -> tuple[bool, str, str]:
    return (False, department.employer.name, department.folded_name) if department else (True, "", "")


def _remembered_choices(request: StaffRequest) -> dict[str, str]:
    """Return the station's purpose, employer and department from the session, updated from the query."""
    before: dict[str, str] = request.session.get(DESK, {})
    asked = {key: request.GET[key][:40] for key in ("purpose", "employer", "department") if key in request.GET}
    if (desk := before | asked) != before:
        request.session[DESK] = desk
    return desk
