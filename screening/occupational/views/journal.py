"""The shift desk: find the next person, see the day's journal, and print any period of it."""

from datetime import timedelta
from urllib.parse import urlencode

from django.db.models import prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import page_of
from screening.campaigns import badges
from screening.downloads import download
from screening.examinations.models import SHIFT_CHECKS, Examination, Purpose
from screening.occupational import journal_files
from screening.occupational.columns import JournalTable, fields_in
from screening.occupational.filters import JournalFilter
from screening.occupational.journal import (
    at_workplace,
    checks_on,
    for_journal,
    journal_entries,
    undecided,
    with_values,
    withdrawn_on,
)
from screening.occupational.journal_changes import latest_signed, listed_state
from screening.occupational.period import Journal, in_whole_days, is_for_trips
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
    entries, fields = journal_entries(list(page)), Journal.seen_by(request.staff).fields
    entries = with_values(entries) if fields else entries
    signed = latest_signed(request.staff).filter(
        day=chosen.day, **({"employer": chosen.employer} if chosen.employer else {})
    )
    context = {
        "for_trips": is_for_trips(request.staff.organization),
        "signed": [(one, listed_state(one)) for one in signed],
        "registration": _registration_query(query, purpose, chosen),
        "chosen": chosen,
        "purpose": purpose,
        "query": query,
        "is_ambiguous": len(badged) > 1,
        "found": [(person, Consents(list(person.consents.all()))) for person in found],  # type: ignore[misc]
        "page": page,
        "entries": entries,
        "table": JournalTable(entries, columns=(), others=fields_in(entries, fields)),
        "undecided": waiting.count(),
        "withdrawn": withdrawn_on(request.staff, chosen.day, chosen.employer, chosen.department),
        "only_undecided": only_undecided,
        "days": [(chosen.day + timedelta(step)).isoformat() for step in (-1, 0, 1)],
    }
    audit(request.staff, Action.LISTED, Examination)
    return render(request, "occupational/journal.html", context)


@require_role(*CLINICAL)
def printable(request: StaffRequest) -> HttpResponse:
    return _period(request, "html")


@require_role(*CLINICAL)
def pdf(request: StaffRequest) -> HttpResponse:
    return _period(request, "pdf")


@require_role(Role.PHYSICIAN)
def spreadsheet(request: StaffRequest) -> HttpResponse:
    return _period(request, "xlsx")


def _period(request: StaffRequest, kind: str) -> HttpResponse:
    """Answer with the journal of the chosen period as a page or a file, or else offer it in parts that fit one."""
    organization = request.staff.organization
    chosen = JournalFilter.of_period(request.GET.dict(), request.staff, timezone.localdate())
    source = Journal.seen_by(request.staff, chosen.employer, chosen.department)
    counts = source.counts(chosen.day, chosen.until or chosen.day)
    parts = in_whole_days(counts, journal_files.MAX_PDF_CHECKS if kind == "pdf" else journal_files.MAX_LISTED_CHECKS)
    most = journal_files.MAX_DAY_CHECKS if kind == "pdf" else journal_files.MAX_LISTED_CHECKS
    context = {"chosen": chosen, "for_trips": is_for_trips(organization), "first": chosen.day, "last": chosen.until}
    if len(parts) > 1 or any(part.count > most for part in parts):
        offered = [(part, part.count <= most and chosen.query_for(part.first, part.last)) for part in parts]
        return render(request, "occupational/journal_print.html", context | {"parts": offered, "kind": kind})
    days = [one for day in counts for one in source.on(day)]
    audit(request.staff, Action.EXPORTED, Examination)
    name = f"journal-{chosen.day}-{chosen.until}.{kind}"
    if kind == "xlsx" and not chosen.problem:
        return download(journal_files.journal_xlsx(days, source.fields), name)
    context |= {"tables": journal_files.days_html(days, organization)}
    if kind == "pdf" and not chosen.problem:
        context |= {"employer": chosen.employer, "department": chosen.department, "printed_by": request.staff}
        return download(journal_files.paper("occupational/journal_pdf.html", organization, context), name)
    context |= {"entries": [entry for day in days for entry in day.entries]}
    return render(request, "occupational/journal_print.html", context)


def _registration_query(query: str, purpose: str, chosen: JournalFilter) -> str:
    """Return the query that offers the desk's employer and department to a new card, and leads on to this check."""
    employer = chosen.employer or (chosen.employers[0] if len(chosen.employers) == 1 else None)
    offered = {"employer": employer.id, "department_name": chosen.department or ""} if employer else {}
    return urlencode({"q": query, "purpose": purpose, **offered})


def _remembered_choices(request: StaffRequest) -> dict[str, str]:
    """Return the station's purpose, employer and department from the session, updated from the query."""
    before: dict[str, str] = request.session.get(DESK, {})
    asked = {key: request.GET[key][:40] for key in ("purpose", "employer", "department") if key in request.GET}
    if (desk := before | asked) != before:
        request.session[DESK] = desk
    return desk
