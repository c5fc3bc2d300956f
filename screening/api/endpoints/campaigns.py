"""Operations that read campaigns, their totals and their rosters."""

from dataclasses import asdict
from datetime import date, datetime
from typing import Any, Literal
from uuid import UUID

from django.db.models import F, QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema

from patients.access import StaffRequest
from patients.audit import audit
from patients.models import Action, Staff
from patients.models.extra_fields import FieldKind
from patients.roles import CLINICAL, Role
from screening.api.access import for_roles
from screening.api.schemas import Counted, Slice
from screening.campaigns.field_totals import FieldTotals
from screening.campaigns.models import Campaign
from screening.campaigns.progress import latest_examination_value, with_outcomes
from screening.campaigns.totals import TOTALS, totals_for
from screening.formatting import localized

router = Router(tags=["Campaigns"])


class CampaignCard(Schema):
    id: UUID
    name: str
    employer_id: UUID
    starts_on: date
    ends_on: date
    released_at: datetime | None = Field(description="Until then, the employer's viewer sees coverage and no zones.")


class Campaigns(Counted):
    items: list[CampaignCard]


class GroupFigures(Schema):
    on_roster: int
    examined: int
    zones: dict[str, int] | None = Field(
        description="People by zone: the physician's final class, or else that of PARS. Null where it is hidden."
    )


class GroupProfile(Schema):
    people: int = Field(description="Those of the people with a PARS who have a profile.")
    raised_strain: int = Field(description="At the 90th percentile or over, as 10% of healthy people are.")
    reduced_reserve: int = Field(description="Under the 10th percentile, as 10% of healthy people are.")


class ProfileTotals(Schema):
    overall: GroupProfile
    groups: dict[str, dict[str, GroupProfile | None]] = Field(
        description="As for the zones. Null where it is hidden, or where fewer than ten people have a profile."
    )


class FieldGroup(GroupFigures):
    key: str = Field(
        description="The choice's code or the words in lower case, `yes` or `no`, a year, or a band such as "
        "`10 to under 20`. `OTHER` joins the rare values, and `NONE` is the people with no value."
    )
    name: str
    profile: GroupProfile | None


class FieldBreakdown(Schema):
    key: str
    name: str
    overlapping: bool = Field(description="Whether a person may be in several groups, so that they do not add up.")
    groups: list[FieldGroup] = Field(description="The groups that are shown. A hidden one is not even named.")
    has_hidden: bool


class CampaignTotals(Schema):
    overall: GroupFigures | None
    groups: dict[str, dict[str, GroupFigures | None]] = Field(
        description="By `department`, `age` and `sex`, then by group. A hidden group is null."
    )
    fields: list[FieldBreakdown] = Field([], description="The further breakdowns, by the clinic's extra fields.")
    profile: ProfileTotals | None = Field(
        None, description="Null while the zones are hidden, and where fewer than ten people have a profile."
    )
    scale: str = Field(description="The scale that gave the zones. Empty where several did, or no zones are shown.")
    scales: list[str] = Field(
        [], description="Every scale that gave a zone: `adjusted`, `fixed`, `provisional`, `own`."
    )
    provisional: bool = Field(False, description="Some zones rest on the provisional norms for children.")
    by_final_class: bool = Field(
        False,
        description="A physician's final class counts in place of the zone, whether or not anybody has one. "
        "False while the zones are hidden, and for totals that were released before there were final classes.",
    )
    final_classes: int | None = Field(None, description="People who are counted by a final class. Null if `guarded`.")
    simulated: bool
    guarded: bool = Field(description="Whether small groups are hidden, as they are from all but clinical staff.")
    released_before: int = Field(
        0, description="People who are in none of these figures, because another campaign has released their result."
    )


class RosterEntry(Schema):
    patient_id: UUID
    department: str
    outcome: Literal["waiting", "absent", "pending", "repeat", "withheld", "green", "yellow", "red"] = Field(
        description="By the person's latest examination within the campaign's dates."
    )
    final_class: Literal["green", "yellow", "red"] | None = Field(
        None, description="The class that a physician set for that examination. `outcome` goes by it."
    )


class Roster(Counted):
    items: list[RosterEntry]


@router.get("/campaigns", **for_roles(*Role, answers={200: Campaigns}))
def list_campaigns(request: StaffRequest, wanted: Query[Slice]) -> Campaigns:
    """List the campaigns, the latest first. A viewer gets their own employer's."""
    found = _campaigns(request.staff).order_by("-starts_on", "id")
    return Campaigns(count=found.count(), items=[CampaignCard.from_orm(campaign) for campaign in wanted.of(found)])


@router.get("/campaigns/{id}", **for_roles(*Role, answers={200: CampaignCard}))
def get_campaign(request: StaffRequest, id: UUID) -> CampaignCard:
    return CampaignCard.from_orm(get_object_or_404(_campaigns(request.staff), id=id))


@router.get("/campaigns/{id}/totals", **for_roles(*Role, answers={200: CampaignTotals}))
def get_campaign_totals(request: StaffRequest, id: UUID) -> CampaignTotals:
    """Return the totals that the campaign's page shows to the same account."""
    campaign = get_object_or_404(_campaigns(request.staff), id=id)
    audit(request.staff, Action.VIEWED, campaign)
    counted = totals_for(campaign, request.staff)
    totals = TOTALS.dump_python(counted) | {"fields": [_breakdown(field) for field in counted.fields]}
    if overall := totals["overall"] and totals["overall"]["profile"]:
        groups = {
            breakdown: {name: figures and figures["profile"] for name, figures in rows.items()}
            for breakdown, rows in totals["groups"].items()
        }
        totals["profile"] = {"overall": overall, "groups": groups}
    if totals["scale"]:
        totals["scales"] = [totals["scale"]]  # An earlier release stored only the one.
    return CampaignTotals.model_validate(totals)


@router.get("/campaigns/{id}/roster", **for_roles(*CLINICAL, answers={200: Roster}))
def list_roster(request: StaffRequest, id: UUID, wanted: Query[Slice]) -> Roster:
    """List the people on the campaign's roster.

    An examination uploaded for one of them counts by itself, if it was recorded within the dates.
    """
    campaign = get_object_or_404(_campaigns(request.staff), id=id)
    entries: QuerySet[Any] = wanted.of(with_outcomes(campaign).order_by("patient__search_text", "id"))
    final_class = latest_examination_value(campaign, F("final_class"))
    rows = entries.values_list("patient", "department__name", "outcome", final_class)
    items = [
        RosterEntry(patient_id=patient, department=department or "", outcome=outcome, final_class=chosen or None)
        for patient, department, outcome, chosen in rows
    ]
    audit(request.staff, Action.LISTED, campaign)
    return Roster(count=campaign.entries.count(), items=items)


def _breakdown(field: FieldTotals) -> FieldBreakdown:
    return FieldBreakdown(
        key=field.key,
        name=localized(field.title),
        overlapping=field.kind == FieldKind.CHOICES,
        groups=[FieldGroup(key=one.key, name=localized(one.title), **asdict(one.figures)) for one in field.groups],
        has_hidden=field.has_hidden,
    )


def _campaigns(staff: Staff) -> QuerySet[Campaign]:
    return Campaign.objects.visible_to(staff)
