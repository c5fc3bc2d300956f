"""The shift desk: find the next person, and see the day's journal."""

from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Department, Patient
from patients.roles import CLINICAL
from patients.views.pages import page_of
from screening.campaigns import badges
from screening.examinations.models import SHIFT_CHECKS, Examination, Purpose
from screening.history.consents import Consents
from screening.occupational.journal import at_place, checks_on, entries, for_journal, undecided, withdrawn_on
from screening.occupational.place import Place

MOST_FOUND = 10
DESK = "shift_desk"
"""In the session: the purpose and the place that this station last chose, so that it chooses them once a shift."""


@require_role(*CLINICAL)
def journal(request: StaffRequest) -> HttpResponse:
    desk = _desk(request)
    place = Place.of(desk | {"day": request.GET.get("day", "")}, request.staff, timezone.localdate())
    purpose = desk["purpose"] if desk.get("purpose") in SHIFT_CHECKS else Purpose.PRE_SHIFT.value
    query = request.GET.get("q", "").replace("\0", "").strip()
    people = Patient.objects.visible_to(request.staff).select_related("employer", "department")
    if query and "HX-Request" not in request.headers:
        badged = badges.holders(
            people.filter(employer=place.employer) if place.employer else people,
            query,
            place.employer.id if place.employer else None,
        )
        # Someone who has withdrawn consent is listed instead, with that fact beside their name.
        if len(badged) == 1 and not Consents.of(badged[0]).withdrawn:
            return redirect(reverse("live-prepare", args=[badged[0].id], query={"purpose": purpose}))
    found = list(people.matching(badges.searched(query)).prefetch_related("consents")[:MOST_FOUND]) if query else []
    checks = checks_on(request.staff, place.day, place.employer, place.department)
    only_undecided = "undecided" in request.GET
    waiting = at_place(undecided(Examination.objects.visible_to(request.staff)), place.employer, place.department)
    page = page_of(request, for_journal(waiting if only_undecided else checks))
    context = {
        "place": place,
        "purpose": purpose,
        "query": query,
        "found": [(person, Consents(list(person.consents.all()))) for person in found],
        "page": page,
        "entries": entries(list(page)),
        "undecided": waiting.count(),
        "withdrawn": withdrawn_on(request.staff, place.day, place.employer, place.department),
        "only_undecided": only_undecided,
        "days": [(place.day + timedelta(step)).isoformat() for step in (-1, 0, 1)],
    }
    audit(request.staff, Action.LISTED, Examination)
    return render(request, "occupational/journal.html", context)


@require_role(*CLINICAL)
def printable(request: StaffRequest) -> HttpResponse:
    place = Place.of(request.GET.dict(), request.staff, timezone.localdate())
    checks = checks_on(request.staff, place.day, place.employer, place.department)
    in_order = entries(list(for_journal(checks).reverse()))
    by_department = sorted(in_order, key=lambda entry: _printed_order(entry.department))
    audit(request.staff, Action.EXPORTED, Examination)
    context = {"place": place, "entries": by_department}
    context["withdrawn"] = withdrawn_on(request.staff, place.day, place.employer, place.department)
    return render(request, "occupational/journal_print.html", context)


def _printed_order(department: Department | None) -> tuple[bool, str, str]:
    return (False, department.employer.name, department.folded_name) if department else (True, "", "")


def _desk(request: StaffRequest) -> dict[str, str]:
    before: dict[str, str] = request.session.get(DESK, {})
    chosen = {key: request.GET[key][:40] for key in ("purpose", "employer", "department") if key in request.GET}
    if (desk := before | chosen) != before:
        request.session[DESK] = desk
    return desk
