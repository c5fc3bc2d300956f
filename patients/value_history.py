"""The earlier values of a card's extra fields, which `Patient.changes` keeps, and comparing a value with a later one."""

from typing import TypeAlias

from patients.models.extra_fields import SEPARATOR, RecordedValue

Stored: TypeAlias = str | float | None
"""A value as JSON keeps it: the row's number or its text, or None for an empty field."""

FIELD_FACT = "field:"
"""What stands before a field's key in the name of a fact."""


def stored_of(row: RecordedValue | None) -> Stored:
    return None if row is None else row.text if row.number is None else row.number


def is_same(one: Stored, other: Stored) -> bool:
    """Return whether two stored values are equal. The order of several choices does not count."""
    if isinstance(one, str) and isinstance(other, str):
        return set(one.split(SEPARATOR)) == set(other.split(SEPARATOR))
    return one == other
