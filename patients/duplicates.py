"""Finding people who are probably registered already."""

from datetime import date
from difflib import SequenceMatcher

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet

from patients.folding import fold
from patients.models import Patient

MOST_COMPARED = 200
ALIKE = 0.85
"""How similar two spellings of a name must be: one wrong letter in a short name passes."""


def likely_duplicates(person: Patient, among: QuerySet[Patient]) -> list[Patient]:
    """Those born on the same day with a like name, and namesakes whose birth date is one slip away."""
    namesake = Q(search_text__startswith=fold(f"{person.last_name} {person.first_name}"))
    same_day = Q(birth_date=person.birth_date)
    # A list with made-up dates can give thousands one birthday, so the likeliest come first.
    likeliest = (ExpressionWrapper(sign, BooleanField()).desc() for sign in (same_day, namesake))
    candidates = among.filter(same_day | namesake).exclude(id=person.id).order_by(*likeliest)
    return [
        other for other in candidates.select_related("employer")[:MOST_COMPARED] if _may_be_one_person(person, other)
    ]


def _may_be_one_person(one: Patient, other: Patient) -> bool:
    if one.birth_date != other.birth_date:
        return fold(one.full_name) == fold(other.full_name) and _one_slip_apart(one.birth_date, other.birth_date)
    name = fold(f"{one.last_name} {one.first_name}")
    either_order = (f"{other.last_name} {other.first_name}", f"{other.first_name} {other.last_name}")
    matchers = (SequenceMatcher(None, name, fold(spelling)) for spelling in either_order)
    if any(matcher.quick_ratio() >= ALIKE and matcher.ratio() >= ALIKE for matcher in matchers):
        return True
    # A changed surname leaves the first name and the patronymic.
    return bool(one.middle_name) and _given_names(one) == _given_names(other)


def _given_names(person: Patient) -> str:
    return fold(f"{person.first_name} {person.middle_name}")


def _one_slip_apart(one: date, other: date) -> bool:
    same_parts = (one.year == other.year) + (one.month == other.month) + (one.day == other.day)
    return same_parts == 2 or (one.year, one.month, one.day) == (other.year, other.day, other.month)
