"""The pseudonym that stands for a person in exports, and finding the person behind one.

It is a keyed hash of two random ids, the clinic's and the card's. So it is never stored, owes nothing to the name, and
is the same wherever the database is restored.
"""

import hmac
import re
from itertools import chain
from uuid import UUID

from patients.models import Patient, Staff
from screening.history.models import MergedCard

_LOOK_ALIKES = str.maketrans("АВСЕРОOIL", "ABCEP0011")
_PSEUDONYM = re.compile("P?([0-9A-F]{4})([0-9A-F]{4})([0-9A-F]{4})")


def pseudonym(organization_id: UUID, patient_id: UUID) -> str:
    """Return a code such as `P-3F9A-1C22-B07E`. Among 100,000 people, two share one with a chance of 1 in 56,000."""
    digits = hmac.digest(organization_id.bytes, b"pseudonym" + patient_id.bytes, "sha256").hex().upper()
    return f"P-{digits[:4]}-{digits[4:8]}-{digits[8:12]}"


def read_pseudonym(typed: str) -> str | None:
    """Return the pseudonym that was typed, whatever its case, dashes and alphabet, or None if this is not one."""
    found = _PSEUDONYM.fullmatch(re.sub(r"\W", "", typed).upper().translate(_LOOK_ALIKES))
    return "-".join(("P", *found.groups())) if found else None


def person_behind(staff: Staff, code: str) -> Patient | None:
    """Return the person who has this pseudonym, or had it on a card that was merged into theirs."""
    patients = Patient.objects.visible_to(staff)
    cards = chain(
        ((id, id) for id in patients.order_by().values_list("id", flat=True)),
        MergedCard.objects.visible_to(staff).values_list("id", "patient"),
    )
    kept = next((kept for id, kept in cards if pseudonym(staff.organization_id, id) == code), None)
    return patients.filter(id=kept).first() if kept else None
