"""Finding people who are probably registered already."""

from collections.abc import Iterable
from datetime import date
from difflib import SequenceMatcher
from typing import Protocol

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet, prefetch_related_objects

from patients.models import Identifier, Patient
from patients.snils import have_different_snils
from patients.text_folding import fold

MAX_COMPARED = 200
MIN_NAME_SIMILARITY = 0.85
"""The lowest similarity ratio of two spellings of one name. One wrong letter in a short name passes."""


class Named(Protocol):
    """Anything with a name and a birth date: a patient's card, or a person in a list."""

    @property
    def last_name(self) -> str: ...
    @property
    def first_name(self) -> str: ...
    @property
    def middle_name(self) -> str: ...
    @property
    def birth_date(self) -> date: ...


def likely_duplicates(
    person: Patient, among: QuerySet[Patient], identifiers: Iterable[Identifier] | None = None
) -> list[Patient]:
    """Return the patients born on the same day with a similar name, and namesakes whose birth date is one slip away.

    Those whom their numbers tell apart are left out. `identifiers` are the person's, by default as they are stored.
    """
    namesake = Q(search_text__startswith=fold(f"{person.last_name} {person.first_name}").rstrip("."))
    same_day = Q(birth_date=person.birth_date)
    # A list with made-up dates can give thousands one birthday, so the likeliest come first.
    likeliest = (ExpressionWrapper(sign, BooleanField()).desc() for sign in (same_day, namesake))
    candidates = among.filter(same_day | namesake).exclude(id=person.id).order_by(*likeliest)
    alike = [
        other
        for other in candidates.select_related("employer")[:MAX_COMPARED]
        if may_be_one_person(person, other)
        and not differ_by_surname_and_number(person, person.personnel_number, other, other.personnel_number)
    ]
    if not alike or not (
        own := list(Identifier.objects.filter(patient=person.id) if identifiers is None else identifiers)
    ):
        return alike
    prefetch_related_objects(alike, "identifiers")
    return [other for other in alike if not have_different_snils(own, other.identifiers.all())]


def differ_by_surname_and_number(one: Named, one_number: str, other: Named, other_number: str) -> bool:
    """Return whether both the surnames and the personnel numbers differ, which makes them two people.

    A married name keeps its number, and a person who is hired again keeps their name.
    """
    numbers = {fold(number).lstrip("0") for number in (one_number, other_number)}
    return bool(one_number and other_number) and len(numbers) == 2 and fold(one.last_name) != fold(other.last_name)


def may_be_one_person(one: Named, other: Named) -> bool:
    """Return whether the two differ by no more than a slip in the date, or a misspelt, shortened or changed name."""
    if one.birth_date != other.birth_date:
        return names_agree(one, other) and one_slip_apart(one.birth_date, other.birth_date)
    if fold(one.last_name) == fold(other.last_name) and parts_agree(one.first_name, other.first_name):
        return True
    name = fold(f"{one.last_name} {one.first_name}")
    either_order = (f"{other.last_name} {other.first_name}", f"{other.first_name} {other.last_name}")
    matchers = (SequenceMatcher(None, name, fold(spelling)) for spelling in either_order)
    if any(
        matcher.quick_ratio() >= MIN_NAME_SIMILARITY and matcher.ratio() >= MIN_NAME_SIMILARITY for matcher in matchers
    ):
        return True
    # A changed surname leaves the first name and the patronymic.
    return bool(one.middle_name and other.middle_name) and given_names_agree(one, other)


def names_agree(one: Named, other: Named) -> bool:
    """Return whether two names are the same but for initials or a missing patronymic."""
    return fold(one.last_name) == fold(other.last_name) and given_names_agree(one, other)


def given_names_agree(one: Named, other: Named) -> bool:
    return parts_agree(one.first_name, other.first_name) and parts_agree(one.middle_name, other.middle_name)


def parts_agree(one: str, other: str) -> bool:
    """Return whether two spellings may be one part of a name, when either may be an initial or missing."""
    shorter, longer = sorted((fold(one).rstrip("."), fold(other).rstrip(".")), key=len)
    return shorter == longer or (len(shorter) <= 1 and longer.startswith(shorter))


def one_slip_apart(one: date, other: date) -> bool:
    """Return whether only the day, the month or the year differs, or the day and the month are swapped."""
    same_parts = (one.year == other.year) + (one.month == other.month) + (one.day == other.day)
    return same_parts == 2 or (one.year, one.month, one.day) == (other.year, other.day, other.month)
