"""Dividing a campaign's people into groups by their values in the clinic's extra fields."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import CharField, Value
from django.db.models.functions import Cast, Replace

from analysis.text import Text
from patients.models import ExtraField
from patients.models.extra_fields import NO, SEPARATOR, YES, CardValue, FieldKind, Place, RecordedValue
from patients.text_folding import fold, natural_key
from screening.campaigns.disclosure import SMALLEST_GROUP
from screening.campaigns.models import Campaign
from screening.campaigns.number_bands import bands_for
from screening.campaigns.roster.field_cells import clause_and_words
from screening.campaigns.tally import RosterPerson
from screening.examinations.models.examination import ExaminationValue
from screening.examinations.urgency import ZONES
from screening.query_parts import in_parts

MAX_NAMED_GROUPS = 30
"""The values of one field that get a row each, the commonest first (ours)."""
OTHER, NOT_STATED = "OTHER", "NONE"
"""The keys of two groups. A value's key is in lower case, so it is neither."""
_HOLDERS: tuple[tuple[Place, str, type[RecordedValue]], ...] = (
    (Place.CARD, "patient", CardValue),
    (Place.EXAMINATION, "examination", ExaminationValue),
)
_YES_OR_NO = {YES: Text("Yes", "Да"), NO: Text("No", "Нет")}


class Group(NamedTuple):
    key: str
    """What finds the same group in another campaign."""
    title: Text
    members: list[int]
    """Positions in the list of people."""


class FieldGroups(NamedTuple):
    field: ExtraField
    groups: list[Group]


def fields_in_totals(campaign: Campaign, *, guarded: bool) -> list[ExtraField]:
    fields = ExtraField.objects.filter(organization=campaign.organization_id, in_totals=True).in_use()
    return list(fields.filter(is_kept_from_employer=False) if guarded else fields)


def group_by_fields(
    fields: Sequence[ExtraField], people: Sequence[RosterPerson], *, guarded: bool
) -> list[FieldGroups]:
    """Return the groups, in the order shown, of each field that somebody has. Guarded totals need ten who have it.

    A field of the examination groups only those who were examined.
    """
    values = _values(fields, people)
    # Whether a value is rare goes by results, and they are all that guarded totals may name a group for.
    weights = [not guarded or person.counted.outcome in ZONES for person in people]
    fewest = SMALLEST_GROUP if guarded else 1
    examined = [place for place, person in enumerate(people) if person.examination]
    found = []
    for field in (field for field in fields if len(values[field.key]) >= fewest):
        theirs = values[field.key]
        if field.kind == FieldKind.NUMBER:
            groups = _by_band(field, theirs)
        else:
            groups = _with_rare_ones_joined(_by_words(field, theirs), weights, fewest)
        asked = range(len(people)) if field.place == Place.CARD else examined
        groups.append(Group(NOT_STATED, Text("Not stated", "Не указано"), [one for one in asked if one not in theirs]))
        found.append(FieldGroups(field, [group for group in groups if group.members]))
    return found


def _values(fields: Sequence[ExtraField], people: Sequence[RosterPerson]) -> dict[str, dict[int, Any]]:
    """Return each field's stored numbers or texts, by its key and the person's position."""
    values: dict[str, dict[int, Any]] = defaultdict(dict)
    for place, holder, model in _HOLDERS:
        if not (wanted := [field for field in fields if field.place == place]):
            continue
        position = {id.hex: number for number, person in enumerate(people) if (id := getattr(person, holder))}
        # Ids are read as text: making and hashing a UUID for each row would be most of the dashboard's time.
        as_hex = Replace(Cast(holder, CharField()), Value("-"))
        rows = model._default_manager.filter(field__in=wanted).values_list("field__key", as_hex, "number", "text")
        # Given the roster as a subquery, PostgreSQL reads the whole clinic's values.
        for ids in in_parts([id for person in people if (id := getattr(person, holder))]):
            for key, id, number, text in rows.filter(**{f"{holder}__in": ids}):
                values[key][position[id]] = text if number is None else number
    return values


def _by_band(field: ExtraField, numbers: Mapping[int, float]) -> list[Group]:
    bands = bands_for(field, list(numbers.values()))
    groups = [Group(title.en, title, []) for title in bands.titles]
    for person, number in numbers.items():
        groups[bands.number_of(number)].members.append(person)
    return groups


def _by_words(field: ExtraField, texts: Mapping[int, str]) -> list[Group]:
    """Return a group for each choice, text or date's year: the field's own choices first, in its order.

    Spellings that differ by case or ё are one group, named by the commonest. Words that a clinic has since made one
    of the field's choices join that choice, and so do its words after a clause's number.
    """
    titles = dict(_YES_OR_NO) if field.kind == FieldKind.YES_NO else {}
    key_of: dict[str, str] = {}
    for one in field.choices.values():
        titles[fold(one.code)] = Text(one.en or one.ru or one.code, one.ru or one.en or one.code)
        key_of |= {fold(name): fold(one.code) for name in (one.code, one.en, one.ru) if name}
    holders: dict[str, list[int]] = defaultdict(list)
    is_date = field.kind == FieldKind.DATE
    for person, text in texts.items():
        for words in [text[:4]] if is_date else text.split(SEPARATOR):
            holders[words].append(person)
    members: dict[str, set[int]] = {key: set() for key in titles}
    for words in sorted(holders, key=lambda words: (natural_key(words), -len(holders[words]), words)):
        key = folded if (folded := fold(words)) in titles else key_of.get(folded)
        key = key or key_of.get(clause_and_words(folded)[1], folded)
        titles.setdefault(key, Text(words, words))
        members.setdefault(key, set()).update(holders[words])
    return [Group(key, titles[key], sorted(people)) for key, people in members.items() if people]


def _with_rare_ones_joined(groups: Sequence[Group], weights: Sequence[bool], fewest: int) -> list[Group]:
    sizes = Counter({group.key: sum(weights[person] for person in group.members) for group in groups})
    named = {key for key, size in sizes.most_common(MAX_NAMED_GROUPS) if size >= fewest}
    others = sorted({person for group in groups if group.key not in named for person in group.members})
    return [*(group for group in groups if group.key in named), Group(OTHER, Text("Others", "Прочие"), others)]
