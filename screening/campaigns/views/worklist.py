"""The operator's worklist for a campaign. It is read from the database each time, so every station sees the same."""

from typing import Any
from uuid import UUID

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.search import Search, name_search_filter, search_order
from patients.views.shortcuts import page_of
from screening.campaigns import badges
from screening.campaigns.models import Campaign, Entry
from screening.campaigns.progress import (
    State,
    by_state,
    examinations_within,
    in_order,
    latest_examination_value,
    with_outcomes,
)
from screening.campaigns.views.campaigns import campaign_or_404, redirect_to_tab
from screening.examinations.models import Examination, Urgency
from screening.examinations.sorting import Sorting
from screening.live.models import LiveRecording


@require_role(*CLINICAL)
def worklist(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign, query = campaign_or_404(request, id), request.GET.get("q", "").strip()
    if "go" in request.GET and (person := _only_exact_match(campaign, query)):
        back = reverse("worklist", args=[campaign.id])
        return redirect(reverse("live-prepare", args=[person.id], query={"next": back}))
    state = State(chosen) if (chosen := request.GET.get("state", "")) in State.values else State.WAITING
    shows_profile = bool(query) or state == State.DONE
    sorting = Sorting.of(request) if shows_profile else Sorting()
    ids = by_state(campaign, sorting)
    found = _found_entries(campaign, query, sorting).values_list("id", flat=True) if query else None
    page = page_of(request, ids[state] if found is None else found)
    theirs = examinations_within(campaign).filter(patient=OuterRef("patient"))
    places = {id: place for place, id in enumerate(page)}
    rows = (
        with_outcomes(campaign)
        .filter(id__in=list(places))
        .annotate(
            examination=latest_examination_value(campaign, F("id")),
            has_alert=Exists(theirs.filter(urgency=Urgency.ALERT)),
            has_disturbed_rhythm=Exists(theirs.filter(urgency=Urgency.RHYTHM)),
            is_recording=Exists(LiveRecording.objects.running().filter(patient=OuterRef("patient"))),
        )
    )
    # The page refreshes itself every few seconds; only a person's own look is an event.
    if request.headers.get("HX-Trigger") != "worklist":
        audit(request.staff, Action.LISTED, Entry)
    context = {
        "campaign": campaign,
        "query": query,
        "state": state,
        "sorting": sorting,
        "shows_profile": shows_profile,
        "counts": {each: len(listed) for each, listed in ids.items()},
        "is_empty": not any(ids.values()),
        "page": page,
        "entries": sorted(_with_results(rows.select_related("patient", "department")), key=lambda row: places[row.id]),
    }
    return render(request, "campaigns/worklist.html", context)


def _with_results(rows: QuerySet[Any]) -> list[Any]:
    """Give each entry the `result` of its examination. One more query is quicker than a subquery for each value."""
    entries = list(rows)
    examinations = Examination.objects.filter(id__in=[entry.examination for entry in entries if entry.examination])
    values = {name: F(f"current__{name}") for name in ("zone", "scale", "strain", "reserve")}
    results = {result["id"]: result for result in examinations.values("id", "final_class", **values)}
    for entry in entries:
        entry.result = results.get(entry.examination)
    return entries


def _found_entries(campaign: Campaign, query: str, sorting: Sorting) -> QuerySet[Entry]:
    """Return the entries that the query finds, the likeliest first unless a column is sorted."""
    # A merged card's number is on no card now.
    badged = [person.id for person in badges.people_with_number(campaign.people, query, campaign.employer_id)]
    found = campaign.entries.filter(patient__in=campaign.people.filter(name_search_filter(query) | Q(id__in=badged)))
    return in_order(found, campaign, sorting) if sorting else found.order_by(*search_order(query, "patient__"))


def _only_exact_match(campaign: Campaign, query: str) -> Patient | None:
    """Return the only person who has this whole number of any kind, or exactly this name."""
    meant, search = badges.people_scanned(campaign.people, query, campaign.employer_id), Search.of(query)
    if not meant and search.words:
        found = campaign.people.matching(query)
        meant = [one for one in found if search.names_exactly(one.last_name, f"{one.first_name} {one.middle_name}")]
    return meant[0] if len(meant) == 1 else None


@require_role(*CLINICAL)
@require_POST
def mark_absent(request: StaffRequest, id: UUID) -> HttpResponse:
    entry = get_object_or_404(Entry.objects.visible_to(request.staff), id=id)
    entry.absent = "present" not in request.POST
    entry.save(update_fields=["absent"])
    audit(request.staff, Action.CHANGED, entry)
    return redirect_to_tab("worklist", request, entry.campaign_id)
