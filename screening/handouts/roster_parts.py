"""Dividing a campaign's roster into parts whose consent forms are printed together."""

from dataclasses import dataclass

from screening.campaigns.models import Campaign, Entry
from screening.campaigns.models.campaign import BY_NAME
from screening.history.models import Consent, ConsentKind

PART_SIZE = 20
"""Places on the roster in one file, limited by a request's time and memory."""


@dataclass(frozen=True)
class RosterPart:
    number: int
    people: list[tuple[Entry, list[str]]]
    """Each entry that needs a form, with the matters of its forms."""

    @property
    def first(self) -> Entry:
        return self.people[0][0]

    @property
    def last(self) -> Entry:
        return self.people[-1][0]

    @property
    def form_count(self) -> int:
        return sum(len(matters) for _entry, matters in self.people)


def roster_parts(campaign: Campaign, *, everyone: bool) -> list[RosterPart]:
    """Return the parts that hold a form, by department and name. Unless for `everyone`, a recorded answer needs none.

    The parts are cut from the whole roster, so that recording the first part's consents moves nobody out of the second.
    """
    entries = list(campaign.entries.select_related("patient", "department").order_by("department", *BY_NAME))
    entries.sort(key=lambda entry: not entry.department)
    recorded = Consent.objects.filter(patient__roster_entries__campaign=campaign).values_list("patient", "matter")
    answered = set() if everyone else set(recorded)
    parts = []
    for number, start in enumerate(range(0, len(entries), PART_SIZE), start=1):
        people = [
            (entry, matters)
            for entry in entries[start : start + PART_SIZE]
            if (matters := [matter for matter in ConsentKind.values if (entry.patient_id, matter) not in answered])
        ]
        if people:
            parts.append(RosterPart(number, people))
    return parts
