"""The change since a person's last examination."""

from dataclasses import dataclass
from datetime import date

from screening.report.filters import figure
from screening.report.tables import Row


@dataclass(frozen=True)
class Earlier:
    day: date
    score: int | None
    """PARS on the scale that leads now, if that one was given."""
    indices: dict[str, float | None]


def then_and_now(earlier: Earlier | None, rows: list[Row]) -> list[tuple[Row, str]]:
    """Each of today's rows with its earlier figure."""
    if not earlier:
        return []
    return [(row, figure(earlier.indices.get(row.index.key), row.index.precision)) for row in rows]
