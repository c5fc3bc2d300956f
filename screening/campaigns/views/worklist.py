"""The operator's list. It is read from the database each time, so every station sees the same."""

from uuid import UUID

from django.db.models import Exists, F, OuterRef
from django.db.models.lookups import Exact
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.pages import page_of
from screening.campaigns import badges
from screening.campaigns.models import Campaign, Entry
from screening.campaigns.models.campaign import BY_NAME
from screening.campaigns.progress import State, by_state, of_the_latest, with_outcomes
from screening.campaigns.views.campaigns import back_to, campaign_or_404
from screening.examinations.models import Urgency
from screening.live.models import LiveRecording


@require_role(*CLINICAL)
def worklist(request: StaffRequest, id: UUID) -> HttpResponse:
    campaign, query = campaign_or_404(request, id), request.GET.get("q", "").strip()
    if "go" in request.GET and (person := _the_one_meant(campaign, query)):
        back = reverse("worklist", args=[campaign.id])
        return redirect(reverse("live-prepare", args=[person.id], query={"next": back}))
    state = State(chosen) if (chosen := request.GET.get("state", "")) in State.values else State.WAITING
    ids = by_state(campaign)
    page = page_of(
        request, campaign.entries.matching(badges.searched(query)).values_list("id", flat=True) if query else ids[state]
    )
    rows = (
        with_outcomes(campaign)
        .filter(id__in=list(page))
        .order_by(*BY_NAME)
        .annotate(
            examination=of_the_latest(campaign, F("id")),
            has_alert=of_the_latest(campaign, Exact(F("current__urgency"), Urgency.ALERT)),
            has_disturbed_rhythm=of_the_latest(campaign, Exact(F("current__urgency"), Urgency.RHYTHM)),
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
        "counts": {each: len(listed) for each, listed in ids.items()},
        "is_empty": not any(ids.values()),
        "page": page,
        "entries": rows.select_related("patient", "department"),
    }
    return render(request, "campaigns/worklist.html", context)


def _the_one_meant(campaign: Campaign, query: str) -> Patient | None:
    """By a whole personnel number, or by a name that fits one person."""
    meant = badges.holders(campaign.people, query)
    if query and not meant and not any(map(str.isdecimal, query)):
        meant = list(campaign.people.matching(query)[:2])
    return meant[0] if len(meant) == 1 else None


@require_role(*CLINICAL)
@require_POST
def mark_absent(request: StaffRequest, id: UUID) -> HttpResponse:
    entry = get_object_or_404(Entry.objects.visible_to(request.staff), id=id)
    entry.absent = "present" not in request.POST
    entry.save(update_fields=["absent"])
    audit(request.staff, Action.CHANGED, entry)
    return back_to("worklist", request, entry.campaign_id)
