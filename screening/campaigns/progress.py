"""Queries for each roster entry's state and outcome, by the person's latest examination within the campaign."""

from typing import Any
from uuid import UUID

from django.db import models
from django.db.models import Case, Exists, Expression, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from screening.campaigns.models import Campaign
from screening.campaigns.models.campaign import BY_NAME
from screening.examinations.models import Examination, Purpose, Urgency
from screening.examinations.sorting import Sorting
from screening.examinations.urgency import WORTH_REPEATING, ZONES
from screening.jobs.base_model import PENDING, Status

_UNUSABLE = (Q(current__status=Status.FAILED) | Q(current__obstacle__in=WORTH_REPEATING)) & Q(final_class="")


def _unless_outranked(zone: str) -> Case:
    """Return the zone in this field, or "withheld" if it is empty or does not count.

    It yields to a graver finding, and to one that an edit removed and no physician has reviewed.
    """
    green, yellow, none = (Q(**{zone: value}) for value in ("green", "yellow", ""))
    outranked = (green & Q(urgency__lte=Urgency.YELLOW)) | (yellow & Q(urgency__lte=Urgency.RED))
    return Case(When(none | outranked, then=Value("withheld")), default=F(zone))


OUTCOME = Case(
    When(current__status__in=PENDING, then=Value("pending")),
    When(_UNUSABLE, then=Value("repeat")),
    When(final_class="", then=_unless_outranked("current__zone")),
    default=_unless_outranked("final_class"),
)
"""An examination's outcome: the physician's final class or else its zone, or why neither counts."""


class State(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    REPEAT = "repeat", _("Repeat")
    DONE = "done", _("Done")
    ABSENT = "absent", _("Absent")


OUTCOMES = {
    State.WAITING: ("waiting",),
    State.REPEAT: ("repeat",),
    State.DONE: (*ZONES, "withheld", "pending"),
    State.ABSENT: ("absent",),
}


def examinations_within(campaign: Campaign) -> QuerySet[Examination]:
    """Return the screening examinations within the campaign's dates, latest first.

    They are anybody's: the caller narrows them to the roster.
    """
    start, end = campaign.span
    dated = Examination.objects.filter(purpose=Purpose.SCREENING, recorded_at__gte=start, recorded_at__lt=end)
    return dated.in_force().exclude(current__obstacle="ambulatory")


def latest_examination_value(campaign: Campaign, value: F | Expression) -> Subquery:
    """Return a subquery, for a query on the roster, of a value of the examination that counts for each person.

    That is their latest. An unusable record yields to a usable one when either time is unknown, or the two are equal.
    """
    theirs = examinations_within(campaign).filter(patient=OuterRef("patient"))
    usable = theirs.filter(current__status=Status.DONE).exclude(_UNUSABLE)
    unordered = usable.filter(Q(time_is_known=False) | Q(recorded_at=OuterRef("recorded_at")))
    yields = Case(
        When(~_UNUSABLE, then=False), When(time_is_known=False, then=Exists(usable)), default=Exists(unordered)
    )
    return Subquery(theirs.alias(yields=yields).filter(yields=False).values(value=value)[:1])


def with_outcomes(campaign: Campaign) -> QuerySet[Any]:
    """Return the roster with each `outcome`: a zone or another value of `OUTCOMES`, by the latest examination."""
    unexamined = Case(When(absent=True, then=Value("absent")), default=Value("waiting"))
    return campaign.entries.annotate(outcome=Coalesce(latest_examination_value(campaign, OUTCOME), unexamined))


def in_order(entries: QuerySet[Any], campaign: Campaign, sorting: Sorting | None = None) -> QuerySet[Any]:
    """Order a campaign's entries by name, or first by the profile of the examination that counts."""
    by_name = entries.order_by(*BY_NAME)
    return sorting.apply(by_name, value=latest_examination_value(campaign, sorting.percentile)) if sorting else by_name


def by_state(campaign: Campaign, sorting: Sorting | None = None) -> dict[State, list[UUID]]:
    """Return the entries' ids by state, in order. One pass gives both the counts and any page."""
    found: dict[State, list[UUID]] = {state: [] for state in OUTCOMES}
    state_of = {outcome: state for state, outcomes in OUTCOMES.items() for outcome in outcomes}
    for id, outcome in in_order(with_outcomes(campaign), campaign, sorting).values_list("id", "outcome"):
        found[state_of[outcome]].append(id)
    return found
