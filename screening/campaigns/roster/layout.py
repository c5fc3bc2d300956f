"""Where a staff list keeps each field, and how its dates and names are written."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from analysis.readers.sheets import Cell, Row
from screening.campaigns.roster.cells import as_text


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

    def cell(self, row: Row, name: str) -> Cell:
        return row.cell(self.columns[name] - 1) if name in self.columns else ""

    def text(self, row: Row, name: str) -> str:
        return as_text(self.cell(row, name))

    def name(self, row: Row) -> str:
        parts = ("full_name",) if "full_name" in self.columns else ("last_name", "first_name", "middle_name")
        return " ".join(filter(None, (self.text(row, part) for part in parts)))
