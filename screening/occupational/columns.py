"""The journal's columns for a clinic's extra fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from patients.models import ExtraField
from screening.examinations.models import SHIFT_CHECKS
from screening.fields.ready_sets import PRE_TRIP
from screening.occupational.journal import JournalEntry, ValueCell

MAX_COLUMNS = 5
"""The columns of values that fit a landscape page. With more fields, the last column lists the rest."""


def fields_in(entries: Sequence[JournalEntry], fields: Sequence[ExtraField]) -> list[ExtraField]:
    """Return the fields that these checks ask or have a value in, those of the pre-trip set first."""
    filled = {key for entry in entries for key in entry.cells}
    employers = {entry.employer and entry.employer.id for entry in entries}
    shown = [
        field
        for field in fields
        if field.key in filled or any(field.is_asked(purpose, id) for purpose in SHIFT_CHECKS for id in employers)
    ]
    return sorted(shown, key=lambda field: field.ready_set != PRE_TRIP)


@dataclass(frozen=True)
class JournalTable:
    """Entries with the columns of their values."""

    entries: Sequence[JournalEntry]
    columns: Sequence[ExtraField]
    others: Sequence[ExtraField]
    """The fields that share the last column."""

    @classmethod
    def of(cls, entries: Sequence[JournalEntry], fields: Sequence[ExtraField]) -> Self:
        shown = fields_in(entries, fields)
        count = MAX_COLUMNS if len(shown) <= MAX_COLUMNS else MAX_COLUMNS - 1
        return cls(entries, shown[:count], shown[count:])

    @property
    def value_columns(self) -> int:
        return len(self.columns) + bool(self.others)

    def rows(self) -> Iterator[tuple[JournalEntry, list[ValueCell | None], list[tuple[str, ValueCell]]]]:
        """Yield each entry with the cells of its own columns, and with the named cells of the last one."""
        for entry in self.entries:
            others = [(field.name, entry.cells[field.key]) for field in self.others if field.key in entry.cells]
            yield entry, [entry.cells.get(field.key) for field in self.columns], others
