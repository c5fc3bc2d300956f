"""The change since a person's last examination."""

from dataclasses import dataclass
from datetime import date

from analysis.baseline import variation_for
from analysis.cleaning.fragment import STANDARD_S
from screening.formatting import figure
from screening.report.tables import IndexRow


@dataclass(frozen=True)
class PreviousResult:
    day: date
    score: int | None
    """PARS on the scale that leads now, if that one was given."""
    indices: dict[str, float | None]


def compare_with_previous(
    earlier: PreviousResult | None, rows: list[IndexRow]
) -> list[tuple[IndexRow, str, int | None]]:
    """Each of today's rows with its earlier figure, and +1 or -1 if it has moved beyond ordinary repeat variation."""
    if not earlier:
        return []
    variation = variation_for(STANDARD_S)
    pairs = ((row, earlier.indices.get(row.index.key)) for row in rows)
    return [
        (row, figure(then, row.index.precision), variation.direction(row.index.key, then, row.value))
        for row, then in pairs
    ]
