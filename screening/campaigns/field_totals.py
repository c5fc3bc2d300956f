"""Counting a campaign's figures by the groups of each extra field, whole or guarded."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from django.utils import translation

from analysis.text import Text
from patients.models.extra_fields import ExtraField, FieldKind, Place
from screening.campaigns.disclosure import Finding, further_rows
from screening.campaigns.field_groups import NOT_STATED, OTHER, FieldGroups
from screening.campaigns.figures import Figures, figures_of
from screening.campaigns.singling_out import Mask
from screening.campaigns.tally import Counted
from screening.examinations.urgency import ZONES


@dataclass(frozen=True)
class GroupTotals:
    key: str
    title: Text
    figures: Figures


@dataclass(frozen=True)
class FieldTotals:
    """The totals by one field. They are stored on release, with their titles, so new fields need defaults."""

    key: str
    title: Text
    kind: str
    place: str
    groups: tuple[GroupTotals, ...]
    """The groups that are shown. Nothing is kept of a hidden one, since its very name may be one person's."""
    has_hidden: bool
    is_kept_from_employer: bool


def whole_field_totals(people: Sequence[Counted], fields: Sequence[FieldGroups]) -> tuple[FieldTotals, ...]:
    # Without their department, age and sex, people are of a few kinds, which are counted quickly.
    kinds = {person: person._replace(department="", band="", sex="") for person in set(people)}
    results = [kinds[person] for person in people]
    return tuple(_count(results, one, range(len(one.groups)), range(len(one.groups))) for one in fields)


def guarded_field_totals(
    people: Sequence[Counted], fields: Sequence[FieldGroups], shown: Mask, shown_profiles: Mask
) -> tuple[FieldTotals, ...]:
    """Return the totals of the groups that are safe beside the rows already shown, with zones and with a profile.

    The card's fields have the first claim. Among them overlapping groups, which seldom fit in later, come first, and
    then the field with the fewest groups, which uses up least.
    """

    def who(holds: Callable[[Counted], bool]) -> Mask:
        return np.array([holds(person) for person in people])

    everyone, examined = who(lambda one: True), who(lambda one: one.is_examined)
    assessed, profiled = who(lambda one: one.outcome in ZONES), who(lambda one: one.has_profile)
    yellow, red = who(lambda one: one.outcome == "yellow"), who(lambda one: one.outcome == "red")
    of_zones = [
        Finding(examined, examined & ~assessed),
        *(Finding(assessed, one) for one in (yellow, red, yellow | red)),
    ]
    strained, reduced = who(lambda one: one.has_raised_strain), who(lambda one: one.has_reduced_reserve)
    of_profile = [Finding(profiled, strained), Finding(profiled, reduced)]

    totals = {}
    for one in sorted(fields, key=_claim):
        rows = np.zeros((len(one.groups), len(people)), dtype=bool)
        for row, group in zip(rows, one.groups, strict=True):
            row[group.members] = True
        # Where one group must be given up, it is an unnamed one, or else the smallest.
        claims = [(group.key in (OTHER, NOT_STATED), -len(group.members)) for group in one.groups]
        order = sorted(range(len(claims)), key=claims.__getitem__)
        # The rows of an examination's field leave over exactly those who did not come, which is no finding.
        counted = [assessed, examined, everyone] if one.field.place == Place.CARD else [assessed, examined]
        with_zones = [order[number] for number in further_rows(shown, rows[order], counted, of_zones)]
        with_profile = [
            with_zones[number] for number in further_rows(shown_profiles, rows[with_zones], [profiled], of_profile)
        ]
        shown, shown_profiles = np.vstack([shown, rows[with_zones]]), np.vstack([shown_profiles, rows[with_profile]])
        totals[one.field] = _count(people, one, with_zones, with_profile)
    return tuple(totals[one.field] for one in fields)


def _claim(one: FieldGroups) -> tuple[bool, bool, int]:
    return one.field.place != Place.CARD, one.field.kind != FieldKind.CHOICES, len(one.groups)


def _count(
    people: Sequence[Counted], grouped: FieldGroups, shown: Collection[int], with_profile: Collection[int]
) -> FieldTotals:
    field, groups = grouped
    rows = tuple(
        GroupTotals(
            key, title, figures_of(Counter(people[one] for one in members), with_profile=number in with_profile)
        )
        for number, (key, title, members) in enumerate(groups)
        if number in shown
    )
    title, has_hidden = Text(_label(field, "en"), _label(field, "ru")), len(rows) < len(groups)
    return FieldTotals(field.key, title, field.kind, field.place, rows, has_hidden, field.is_kept_from_employer)


def _label(field: ExtraField, language: str) -> str:
    with translation.override(language):
        return field.label
