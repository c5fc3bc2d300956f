"""What a conclusion says besides the result."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from pydantic import TypeAdapter

from analysis.text import Text
from screening.report.change import PreviousResult
from screening.report.field_values import FieldValue, Snapshot
from screening.report.letterhead import Letterhead

LONGEST_ABOVE_VERDICT = 1200
"""The characters of extra fields' names and values that may stand above the verdict: about eight lines (ours)."""


@dataclass(frozen=True)
class Signature:
    physician: str
    position: str
    day: date
    code: str
    verification_url: str = ""


@dataclass(frozen=True)
class Particulars:
    """What a conclusion prints besides the result: the person, the details, the physician's text and signature.

    It is stored with each conclusion, so new fields need defaults. With no signature the document is a draft.
    """

    language: str
    organization: str = ""
    patient: str = ""
    birth_date: date | None = None
    employment: str = ""
    recorded_at: datetime | None = None
    device: str = ""
    complaints: str = ""
    medication: str = ""
    edited_by: tuple[str, ...] = ()
    overruled_by: str = ""
    overruled_because: str = ""
    earlier: PreviousResult | None = None
    text: str = ""
    superseded_code: str = ""
    superseded_because: str = ""
    signature: Signature | None = None
    time_is_known: bool = True
    letterhead: Letterhead | None = None
    advice: Text | None = None
    """The clinic's own advice for the final class, or else for the computed zone."""
    final_class: str = ""
    """The zone that the physician set in place of the computed one."""
    class_reason: str = ""
    translation_of: Signature | None = None
    """In a translation, who signed the original, when, and under which code."""
    card_values: Snapshot = field(default_factory=Snapshot)
    """The card's extra fields, as they stood on the day of the examination."""
    values: Snapshot = field(default_factory=Snapshot)
    """The examination's extra fields."""

    @property
    def listed_values(self) -> list[FieldValue]:
        return [*self.card_values.listed, *self.values.listed]

    @property
    def has_long_values(self) -> bool:
        """Whether the values would push the verdict down, and so are printed just before the signature."""
        return sum(len(str(value)) for value in self.listed_values) > LONGEST_ABOVE_VERDICT

    @property
    def typed_values(self) -> list[FieldValue]:
        return [value for value in (*self.card_values.values, *self.values.values) if value.is_typed]

    @property
    def recorded(self) -> date | datetime | None:
        """When the record was made: the day alone if the time is not known."""
        return self.recorded_at.date() if self.recorded_at and not self.time_is_known else self.recorded_at

    @staticmethod
    def from_json(data: object) -> "Particulars":
        return _PARTICULARS.validate_python(data)

    def to_json(self) -> Any:
        return _PARTICULARS.dump_python(self, mode="json")


_PARTICULARS = TypeAdapter(Particulars)
