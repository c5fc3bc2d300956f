"""`Column`, the entry type of the table's catalogue, and the data that a column reads its value from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, TypeAlias

from django.utils.translation import gettext as _

from patients.models import ExtraField

Value: TypeAlias = float | int | str | date | None
"""A cell. A missing value is None, never an empty string."""
Stored: TypeAlias = dict[str, Any]
"""What is fetched for one examination: the values of the columns' `needs`, by those names."""

RESULT = "result."
"""The prefix of a need that is a section of the stored result. The sections are fetched under the key `result`."""
GROUPS, VISITS = "groups", "visits"
"""The needs that are a list of tag names."""
TAG_SEPARATOR = "; "
"""What joins several groups, visits, identifiers or choices in one cell."""
IDENTIFIERS = "identifiers"
"""The need that is a list of the card's `Identifier` rows."""


def yes_or_no() -> dict[int, str]:
    return {0: _("No"), 1: _("Yes")}


class Kind(StrEnum):
    NUMBER = "number"
    """An int or a float, not rounded."""
    TEXT = "text"
    DATE = "date"
    """A `date`, or an aware `datetime` in the local zone where the time of day is known."""
    CATEGORY = "category"
    """A code that is the same in both languages. `labels` names it. Yes and no are the codes 1 and 0."""


@dataclass(frozen=True)
class Column:
    """A column of the table. Its words are in the language that was active when the catalogue was asked for."""

    key: str
    """Lower-case ASCII, the same in both languages."""
    title: str
    """A short name without the unit, unique in the catalogue together with the unit."""
    meaning: str
    kind: Kind
    section: str
    """The title of the catalogue's section."""
    read: Callable[[Stored], Value] = field(repr=False)
    needs: tuple[str, ...] = field(repr=False)
    """What `read` uses: lookups from `Examination`, sections of the result, extra fields, or a need named above."""
    unit: str = ""
    precision: int = 0
    """The decimals to show of a number."""
    labels: Mapping[Any, str] = field(default_factory=dict, repr=False)
    """The label of each code of a category, in their natural order."""
    identifies: bool = False
    """Whether it tells who the person is, so that a pseudonymous export leaves it out."""
    is_free_text: bool = False
    """Whether somebody typed it, so that it may hold a name."""
    of_person: bool = False
    """Whether it comes from the card, and so is the same in all of a person's examinations."""
    extra: ExtraField | None = field(default=None, repr=False)
    """The clinic's own field that it shows, if it is not built in."""

    @property
    def heading(self) -> str:
        """The title with its unit."""
        # A clinic's "Years" does not end with the unit "s".
        has_unit = f" {self.title}".endswith(f" {self.unit}" if self.extra and self.unit else self.unit)
        return self.title if has_unit else f"{self.title}, {self.unit}"

    def label(self, value: Value) -> Value:
        """Return the label of a category's code, and any other value as it is."""
        return self.labels.get(value, value)
