"""The values of a clinic's extra fields, frozen as a document or a decision showed them."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from pydantic import TypeAdapter

from analysis.text import Text
from screening.formatting import localized


@dataclass(frozen=True)
class FieldValue:
    """One recorded value, which later changes of its field do not alter. It is stored, so new fields need defaults."""

    key: str
    names: Text
    words: Text
    """The value with its unit."""
    stored: str | float
    """The number, or the text of the row, for comparing with the present value."""
    is_unusual: bool = False
    is_broken_condition: bool = False
    is_typed: bool = False
    """Whether it holds words that a user typed, which are the same in both languages."""

    @property
    def name(self) -> str:
        return localized(self.names)

    @property
    def shown(self) -> str:
        return localized(self.words)

    def __str__(self) -> str:
        return f"{self.name}: {self.shown}"

    @property
    def caution(self) -> str:
        """The sentence for a broken condition of the record."""
        return _("A condition of the record was not met, which may affect the result. %(value)s.") % {
            "value": str(self).rstrip(".")
        }


@dataclass(frozen=True)
class Snapshot:
    """The values of a card or an examination on which a signature or a decision rests."""

    values: tuple[FieldValue, ...] = ()
    left_out: tuple[str, ...] = ()
    """The keys of the fields that were not shown. A change in them alters nothing that was signed."""
    left_out_if_usual: tuple[str, ...] = ()
    """The keys of the conditions that would have been shown only if broken."""

    @property
    def cautions(self) -> list[str]:
        return [value.caution for value in self.values if value.is_broken_condition]

    @staticmethod
    def from_json(data: object) -> "Snapshot":
        return _SNAPSHOT.validate_python(data)

    def to_json(self) -> Any:
        return _SNAPSHOT.dump_python(self, mode="json")


_SNAPSHOT = TypeAdapter(Snapshot)
