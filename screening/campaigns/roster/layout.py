"""Where a staff list keeps each field, and how its dates and names are written."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from analysis.readers.sheets import Cell, Row
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.classes import class_name
from screening.campaigns.roster.details import DetailReader
from screening.campaigns.roster.staff_list import SCHOOL_AGES, USUAL_AGES


@dataclass(frozen=True)
class Layout:
    columns: Mapping[str, int]
    dates: str
    names: str
    number_widths: Mapping[int, int]
    merged_rows: set[int]
    """The rows whose department cell is merged with the one above."""
    today: date
    header_end: int = 0
    """The number of the header's last row."""
    titles: Mapping[str, str] = field(default_factory=dict)
    """The title of each optional column that is read."""
    reader: DetailReader | None = None
    merged: Mapping[int, Mapping[int, int]] = field(default_factory=dict)
    """By column, the lower rows of each merged cell with its top row."""
    is_school: bool = False
    in_cyrillic: bool = True
    department: str = ""
    """The department that the sheet's name gives."""
    sheet: str = ""
    offset: int = 0
    """The sheet's name and what is added to the numbers of its lines, where several are read."""

    @property
    def usual_ages(self) -> range:
        return SCHOOL_AGES if self.is_school else USUAL_AGES

    def class_in(self, text: str) -> str:
        """Return the class that the whole text names in a school's list, or an empty string."""
        return class_name(text, in_cyrillic=self.in_cyrillic) if self.is_school else ""

    def top_of(self, row: Row, name: str) -> int | None:
        """Return the row at which the merged cell begins whose lower part this is."""
        return self.merged.get(self.columns.get(name, 0), {}).get(row.number)

    def cell(self, row: Row, name: str) -> Cell:
        return row.cell(self.columns[name] - 1) if name in self.columns else ""

    def text(self, row: Row, name: str) -> str:
        return as_text(self.cell(row, name))

    def name(self, row: Row) -> str:
        parts = ("full_name",) if "full_name" in self.columns else ("last_name", "first_name", "middle_name")
        return " ".join(filter(None, (self.text(row, part) for part in parts)))
