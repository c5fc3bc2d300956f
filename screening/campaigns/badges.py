"""Whose a scanned or typed personnel number is."""

import re

from patients.models import Patient
from patients.models.patient import PatientQuerySet
from screening.campaigns.roster.cells import number_key


def holders(people: PatientQuerySet, badge: str) -> list[Patient]:
    """A badge may carry more or fewer leading zeros than the card. Part of a number is never enough."""
    if not (key := number_key(badge.replace("\0", ""))):
        return []
    # The search text ends with the number, folded. The cheap condition spares most rows the pattern.
    alike = people.filter(search_text__endswith=key).filter(search_text__regex=rf" 0*{re.escape(key)}$").order_by()
    return [person for person in alike if number_key(person.personnel_number) == key]


def searched(query: str) -> str:
    """What to look for among names and numbers, so that a badge's spare zeros hide nobody."""
    return number_key(query) if query.isdecimal() else query
