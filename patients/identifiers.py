"""Reading, checking and storing a card's identifiers. Every form, file and API call goes through it.

    snils = parse_identifier("СНИЛС", "11223344595")      # unsaved; raises ValidationError
    holders_of(organization_id, [snils]).get(snils.pair)  # the card that has it, or None
    add_identifier(patient, snils)                        # raises IdentifierTakenError
    remove_identifiers(patient, [snils])

The caller audits the change and raises the card's revision, as for any other change of a card.
"""

import re
from collections.abc import Iterable
from itertools import cycle
from urllib.parse import quote, unquote
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from patients.cards import noted_change
from patients.models import Identifier, Patient
from patients.models.identifier import HOSPITAL, POLICY, SNILS
from patients.text_folding import fold, one_line, without_signs, without_spaces

MAX_SYSTEM_LENGTH, MAX_VALUE_LENGTH = 200, 100
MAX_OFFERED_SYSTEMS = 10
KEYS_IN_A_QUERY = 10_000
"""Below SQLite's limit of 32,766 parameters."""
LAST_UNCHECKED_SNILS = 1_001_998
"""Numbers up to 001-001-998 were issued with no checksum (recalled: the Pension Fund's rule)."""
SYSTEM_URIS = {SNILS: "urn:oid:1.2.643.100.3", POLICY: "urn:oid:1.2.643.2.69.1.1.1.6.228"}
"""Second-hand: the OIDs as public integration code uses them. They were not checked against a registry."""
NAMED_SYSTEM_PREFIX = "urn:ritmscreen:identifier:"
"""Ours: the start of the URI of a system that has only a name."""

_SPELLINGS = {
    SNILS: "snils|снилс|страховой номер|urn:oid:1.2.643.2.69.1.1.1.6.223",
    POLICY: "policy|insurance policy|oms|полис|полиса|омс|полис омс|полиса омс|страховой полис|страхового полиса|енп",
    HOSPITAL: "hospital|hospital's|mrn|мис|в мис|в больнице|медкарта|медкарты|медицинской карты|амбулаторной карты",
}
_KNOWN_SYSTEMS = {name: system for system, names in _SPELLINGS.items() for name in names.split("|")}
_KNOWN_SYSTEMS |= {uri: system for system, uri in SYSTEM_URIS.items()}
_NUMBER_WORD = re.compile(r"^(номер|no\.?) | (number|номер|no\.?)$")
_URI = re.compile(r"(https?://|urn:)[!-~]+", re.IGNORECASE)


class IdentifierTakenError(ValidationError):
    """An identifier is on another card, the `holder`."""

    def __init__(self, identifier: Identifier, holder: Patient) -> None:
        message = _("%(identifier)s belongs to %(name)s.") % {"identifier": identifier.words, "name": holder}
        super().__init__(message, code="taken")
        self.identifier, self.holder = identifier, holder


def known_system(name: str) -> str | None:
    """Return `SNILS`, `POLICY` or `HOSPITAL` if the text, such as a column's heading, names one of them."""
    return _KNOWN_SYSTEMS.get(_NUMBER_WORD.sub("", fold(name.replace("№", " № ").replace("’", "'"))))


def parse_system(typed: str) -> tuple[str, str]:
    """Return the `system` and the `system_name` that a name, an OID or a URI means. Raise `ValidationError`."""
    name = one_line(typed)
    if name.lower().startswith(NAMED_SYSTEM_PREFIX):
        name = one_line(unquote(name[len(NAMED_SYSTEM_PREFIX) :]))
    if re.fullmatch(r"[0-2](\.[0-9]+){2,}", name):
        name = f"urn:oid:{name}"
    if known := known_system(name):
        return known, ""
    system = fold(name).rstrip("/")
    if not any(sign.isalnum() for sign in system):
        raise ValidationError(_("Name the system that gave this number."))
    if max(len(name), len(system)) > MAX_SYSTEM_LENGTH:
        raise ValidationError(_("The system's name is too long. Shorten it."))
    return system, name


def parse_identifier(system: str, typed: object, *, from_cell: bool = False) -> Identifier:
    """Return the unsaved identifier that a typed number means in a system. Raise `ValidationError`.

    `from_cell` allows for a spreadsheet, which drops a number's leading zeros and its digits past the fifteenth.
    """
    system, name = parse_system(system)
    value = one_line(typed)
    key = identifier_key(system, value)
    # A list's "нет", "б/н" or "0" is no number: everyone who had it would be one person.
    if not re.search("[1-9]" if from_cell else "[0-9a-z]", key):
        raise ValidationError(_("Enter the number."))
    if max(len(value), len(key)) > MAX_VALUE_LENGTH:
        raise ValidationError(_("The number is too long. Check it."))
    is_cut_policy = system == POLICY and re.fullmatch(r"[0-9]{15}0", value) and not passes_luhn(value)
    if re.fullmatch(r"[0-9][.,][0-9]+[eе]\+[0-9]+", fold(value)) or (from_cell and is_cut_policy):
        raise ValidationError(_("A spreadsheet has rounded this number. Format its column as text and type it again."))
    if system == SNILS:
        # Padding would make any short number one of the old ones, which have no checksum to refute it.
        if from_cell and re.fullmatch(r"[0-9]{9,10}", value) and int(value[:-2]) > LAST_UNCHECKED_SNILS:
            key = key.zfill(11)
        _check_snils(key)
        value = f"{key[:3]}-{key[3:6]}-{key[6:9]} {key[9:]}"
    elif system == POLICY and not re.search("[1-9]", key):
        raise ValidationError(_("Enter the policy's number, with its series if it has one."))
    return Identifier(system=system, system_name=name, value=value, key=key)


def identifier_key(system: str, value: str) -> str:
    """Return the number as it is compared: with no case or spaces.

    Signs count in any system but SNILS and the policy, since a hospital's 12/345 is not its 123/45.
    """
    return without_signs(value) if system in (SNILS, POLICY) else without_spaces(value)


def _check_snils(digits: str) -> None:
    if not re.fullmatch(r"[0-9]{11}", digits):
        raise ValidationError(_("A SNILS has 11 digits, such as 112-233-445 95."))
    total = sum(int(digit) * weight for digit, weight in zip(digits[:9], range(9, 0, -1), strict=True))
    # A sum, or a remainder, of 100 or 101 is written as 00.
    is_wrong = int(digits[:9]) > LAST_UNCHECKED_SNILS and total % 101 % 100 != int(digits[9:])
    if is_wrong or not total:
        raise ValidationError(_("This SNILS has a wrong digit: its checksum does not match. Check it."))


def passes_luhn(digits: str) -> bool:
    """Return whether the last digit checks the rest, as in a policy of 16 digits (recalled)."""
    return sum(sum(divmod(int(digit) * weight, 10)) for digit, weight in zip(digits[::-1], cycle((1, 2)))) % 10 == 0


def system_uri(identifier: Identifier) -> str:
    """Return the URI of the identifier's system, for FHIR. `parse_system` reads it back."""
    name = identifier.system_name or identifier.system
    if _URI.fullmatch(name):
        return name
    return SYSTEM_URIS.get(identifier.system) or NAMED_SYSTEM_PREFIX + quote(identifier.system, safe="")


def other_system_names(organization_id: UUID) -> list[str]:
    """Return the names of the first systems, besides the ready ones, that the clinic's cards have.

    Each query steps to the next system in the index, where DISTINCT would read every identifier.
    """
    rows = Identifier.objects.filter(organization=organization_id).exclude(system_name="").order_by("system")
    names: list[str] = []
    system = ""
    while len(names) < MAX_OFFERED_SYSTEMS and (row := rows.filter(system__gt=system).first()):
        system = row.system
        names.append(row.system_name)
    return names


def holders_of(organization_id: UUID, identifiers: Iterable[Identifier]) -> dict[tuple[str, str], Patient]:
    """Return the card that has each of the identifiers, by `Identifier.pair`. One query serves 10,000 of them."""
    pairs = {identifier.pair for identifier in identifiers}
    keys = sorted({key for _system, key in pairs})
    stored = Identifier.objects.filter(organization=organization_id).select_related("patient").order_by()
    return {
        row.pair: row.patient
        for start in range(0, len(keys), KEYS_IN_A_QUERY)
        for row in stored.filter(key__in=keys[start : start + KEYS_IN_A_QUERY])
        if row.pair in pairs
    }


def add_identifier(patient: Patient, identifier: Identifier) -> bool:
    """Put an identifier on a saved card, and return whether it is new there. Raise `IdentifierTakenError`."""
    return bool(add_identifiers([(patient, identifier)]))


def add_identifiers(wanted: Iterable[tuple[Patient, Identifier]]) -> list[Identifier]:
    """Put identifiers on saved cards of one clinic, and return the rows that are new.

    If one is on another card, or is wanted for two, add none and raise `IdentifierTakenError`. The unique constraint
    decides, so of two requests at once the second names the first one's card.
    """
    rows = [
        Identifier(
            organization_id=patient.organization_id,
            patient=patient,
            **{name: getattr(identifier, name) for name in ("system", "system_name", "value", "key")},
        )
        for patient, identifier in wanted
    ]
    if not rows:
        return []
    clinic = Identifier.objects.filter(organization=rows[0].organization_id).order_by()
    with transaction.atomic():
        # One order of insertion keeps two imports from waiting for each other.
        Identifier.objects.bulk_create(sorted(rows, key=lambda row: row.pair), batch_size=500, ignore_conflicts=True)
        stored = {
            (system, key): (id, patient_id)
            for start in range(0, len(rows), KEYS_IN_A_QUERY)
            for system, key, id, patient_id in clinic.filter(
                key__in=[row.key for row in rows[start : start + KEYS_IN_A_QUERY]]
            ).values_list("system", "key", "id", "patient")
        }
        for row in rows:
            if row.pair not in stored:
                # Its holder gave it up between the two statements.
                row.save(force_insert=True)
                stored[row.pair] = row.id, row.patient_id
            if (holder_id := stored[row.pair][1]) != row.patient_id:
                raise IdentifierTakenError(row, Patient.objects.get(id=holder_id))
    return [row for row in rows if stored[row.pair][0] == row.id]


@transaction.atomic(savepoint=False)
def remove_identifiers(patient: Patient, identifiers: Iterable[Identifier]) -> list[Identifier]:
    """Take identifiers off a card, note them among its earlier values, and return those that it had."""
    if not (pairs := {identifier.pair for identifier in identifiers}):
        return []
    card = Patient.objects.filter(id=patient.id)
    earlier = card.select_for_update(no_key=True).values_list("changes", flat=True).get()
    removed = [row for row in Identifier.objects.filter(patient=patient) if row.pair in pairs]
    Identifier.objects.filter(id__in=[row.id for row in removed]).delete()
    patient.changes = earlier + [
        noted_change("identifier", row.value, corrects=True) | {"system": row.system_name or row.system}
        for row in removed
    ]
    card.update(changes=patient.changes)
    return removed
