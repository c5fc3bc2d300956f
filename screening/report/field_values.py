"""The values of a clinic's extra fields, frozen as a document or a decision showed them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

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
    """Whether it holds words that a user typed, which only a person can translate."""
    field_id: str = ""

    def __str__(self) -> str:
        return f"{self.name}: {self.shown}"

    @property
    def name(self) -> str:
        return localized(self.names)

    @property
    def shown(self) -> str:
        return localized(self.words)

    @property
    def parameter(self) -> str:
        return f"x_{self.key}"

    @staticmethod
    def from_json(data: object) -> "FieldValue":
        return _VALUE.validate_python(data)

    def to_json(self) -> Any:
        return _VALUE.dump_python(self, mode="json")


@dataclass(frozen=True)
class Snapshot:
    """The values of a card or an examination on which a signature or a decision rests."""

    values: tuple[FieldValue, ...] = ()
    left_out: tuple[str, ...] = ()
    """The keys of the fields that were not shown. A change in them alters nothing that was signed."""
    left_out_if_usual: tuple[str, ...] = ()
    """The keys of the conditions that would have been shown only if broken."""

    @property
    def listed(self) -> list[FieldValue]:
        """The values that the caution does not give."""
        return [value for value in self.values if not value.is_broken_condition]

    @property
    def caution(self) -> str:
        """The sentence on the broken conditions of the record, or an empty string."""
        broken = "; ".join(str(value).rstrip(".") for value in self.values if value.is_broken_condition)
        sentence = _("The conditions of the record were not met, which may affect the result. %(values)s.")
        return sentence % {"values": broken} if broken else ""

    @property
    def warning(self) -> str:
        """The sentence on the other unusual values, or an empty string. No green advice is given beside it."""
        unusual = "; ".join(str(value).rstrip(".") for value in self.listed if value.is_unusual)
        sentence = _("The result does not count the following, which is for a physician to judge. %(values)s.")
        return sentence % {"values": unusual} if unusual else ""

    @property
    def remarks(self) -> list[str]:
        return [sentence for sentence in (self.warning, self.caution) if sentence]

    def reworded(self, language: str, words: Mapping[str, str]) -> Self:
        """Return the snapshot with other words in one language, for the values whose `parameter` is in `words`."""
        values = (
            replace(one, words=replace(one.words, **{language: words[one.parameter]}))
            if one.parameter in words
            else one
            for one in self.values
        )
        return replace(self, values=tuple(values))

    @staticmethod
    def from_json(data: object) -> "Snapshot":
        return _SNAPSHOT.validate_python(data)

    def to_json(self) -> Any:
        return _SNAPSHOT.dump_python(self, mode="json")


_VALUE, _SNAPSHOT = TypeAdapter(FieldValue), TypeAdapter(Snapshot)
