"""Reading what a campaign's totals count of each person on its roster, in one query."""

from collections import Counter
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Case, CharField, Count, Func, QuerySet, Value, When
from django.db.models.fields.json import KeyTextTransform, KeyTransform
from django.db.models.functions import Cast

from analysis.assessment import Scoring
from analysis.assessment.wording.summary import RAISED, REDUCED
from screening.campaigns.age_bands import band_on
from screening.campaigns.models import Campaign
from screening.campaigns.progress import OUTCOME, latest_examination_value
from screening.examinations.urgency import ZONES


class Counted(NamedTuple):
    """What is counted of one person. All after `outcome` is known only of someone whose zone counts."""

    department: str
    band: str
    sex: str
    outcome: str
    scale: str = ""
    """Empty for someone who has a final class and no PARS."""
    norms: str = ""
    """The version of the built-in norms, and after a plus that of the clinic's reference, if one was used."""
    has_profile: bool = False
    has_raised_strain: bool = False
    has_reduced_reserve: bool = False
    has_final_class: bool = False

    @property
    def is_examined(self) -> bool:
        return self.outcome not in ("waiting", "absent")


class RosterPerson(NamedTuple):
    """What is counted of a person, with the ids of their card and of the examination that it comes from."""

    counted: Counted
    patient: UUID
    examination: UUID | None


class _Joined(Func):
    """Texts that are never null, with bars between them. `Concat` nests its pairs, and is slow to compile."""

    template = "(%(expressions)s)"
    arg_joiner = " || '|' || "
    output_field = CharField()


def tally(campaign: Campaign) -> Counter[Counted]:
    """Return how many people of each kind the roster holds."""
    people: Counter[Counted] = Counter()
    for *row, count in _rows(campaign).annotate(Count("id")):
        people[_counted(*row)] += count
    return people


def each_person(campaign: Campaign) -> list[RosterPerson]:
    people, counted_as = [], cache(_counted)
    for department, band, sex, absent, packed, patient in _rows(campaign, with_ids=True):
        packed, _bar, examination = (packed or "").rpartition("|")
        counted = counted_as(department, band, sex, absent, packed or None)
        people.append(RosterPerson(counted, patient, UUID(examination) if examination else None))
    return people


def _rows(campaign: Campaign, *, with_ids: bool = False) -> QuerySet[Any, tuple[Any, ...]]:
    version = KeyTextTransform("version", KeyTransform("reference", "current__result"))
    reference = Case(When(current__scale="own", then=version), default=Value(""), output_field=CharField())
    strain = Case(
        When(current__strain__gte=RAISED, then=Value("raised")),
        When(current__strain__lt=RAISED, then=Value("usual")),
        default=Value(""),
    )
    reserve = Case(When(current__reserve__lt=REDUCED, then=Value("reduced")), default=Value(""))
    # Finding a person's latest examination is the dear part, so one subquery brings all its values as one text.
    columns = "final_class", "current__zone", "current__scale", "current__norms_version"
    packed = _Joined(OUTCOME, *columns, reference, strain, reserve, *[Cast("id", CharField())] * with_ids)
    roster: QuerySet[Any] = campaign.entries.annotate(
        band=band_on(campaign.starts_on), packed=latest_examination_value(campaign, packed)
    )
    return roster.values_list("department__name", "band", "patient__sex", "absent", "packed", *["patient"] * with_ids)


def _counted(department: str | None, band: str, sex: str, absent: bool, packed: str | None) -> Counted:
    group = department or "", band, sex
    if packed is None:
        return Counted(*group, "absent" if absent else "waiting")
    outcome, final_class, zone, scale, norms, reference, strain, reserve = packed.split("|")
    if outcome not in ZONES:
        return Counted(*group, outcome)
    if not zone:
        return Counted(*group, outcome, has_final_class=True)
    norms = f"{norms}+{reference}" if reference else norms
    profile = bool(strain), strain == "raised", bool(reserve)
    return Counted(*group, outcome, scale or Scoring.scale, norms, *profile, has_final_class=bool(final_class))
