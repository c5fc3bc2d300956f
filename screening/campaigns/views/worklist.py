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
from patients.models.patient import name_search_filter
from patients.roles import CLINICAL
from patients.text_folding import fold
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
    found = (
        in_order(_search_entries(campaign, query), campaign, sorting).values_list("id", flat=True) if query else None
    )
    page = page_of(request, ids[state] if found is None else found)
    theirs = examinations_within(campaign).filter(patient=OuterRef("patient"))
    rows = (
        in_order(with_outcomes(campaign), campaign, sorting)
        .filter(id__in=list(page))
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
        "entries": _with_results(rows.select_related("patient", "department")),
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


def _search_entries(campaign: Campaign, query: str) -> QuerySet[Entry]:
    badged = Q(patient__in=badges.people_with_number(campaign.people, query, campaign.employer_id))
    return campaign.entries.filter(name_search_filter(badges.search_term(query), "patient__") | badged)


def _only_exact_match(campaign: Campaign, query: str) -> Patient | None:
    """Return the only person who has this whole personnel number, or exactly this name."""
    meant = badges.people_with_number(campaign.people, query, campaign.employer_id)
    if not meant and (words := _name_words(query)):
        meant = [person for person in campaign.people.matching(" ".join(words)) if _is_named(person, words)]
    return meant[0] if len(meant) == 1 else None


def _name_words(text: str) -> list[str]:
    return fold(text).replace(".", " ").replace(",", " ").split()


def _is_named(person: Patient, words: list[str]) -> bool:
    """Return whether the words are the whole last name and, before or after it, only given names or their initials."""
    last, given = _name_words(person.last_name), _name_words(f"{person.first_name} {person.middle_name}")
    count = len(last)
    return any(
        surname == last
        and len(rest) <= len(given)
        and all(word in (name, name[0]) for word, name in zip(rest, given, strict=False))
        for surname, rest in ((words[:count], words[count:]), (words[-count:], words[:-count]))
    )


@require_role(*CLINICAL)
@require_POST
def mark_absent(request: StaffRequest, id: UUID) -> HttpResponse:
    entry = get_object_or_404(Entry.objects.visible_to(request.staff), id=id)
    entry.absent = "present" not in request.POST
    entry.save(update_fields=["absent"])
    audit(request.staff, Action.CHANGED, entry)
    return redirect_to_tab("worklist", request, entry.campaign_id)
