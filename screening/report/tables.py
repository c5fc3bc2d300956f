"""A stored result's indices as rows, in the catalogue's order."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

from analysis.indices import FAMILIES, Family, Index
from analysis.indices.entry import Scope
from screening.charts.signs import percentile_bar
from screening.report.filters import figure


@dataclass(frozen=True)
class Row:
    index: Index
    value: float | None
    norm: Mapping[str, float] | None
    remark: str
    """Why there is no value, or a caveat about it."""

    @property
    def figure(self) -> str:
        return figure(self.value, self.index.precision)

    @property
    def usual_range(self) -> str:
        return span(self.norm["p10"], self.norm["p90"], self.index.precision) if self.norm else ""

    @property
    def guideline_range(self) -> str:
        return span(*self.index.reference, 0) if self.index.reference else ""

    @property
    def percentile(self) -> str:
        """The tails are not printed as 0 or 100: the norms cannot tell them apart."""
        if not self.norm:
            return ""
        rounded = round(self.norm["percentile"])
        return "<1" if rounded < 1 else ">99" if rounded > 99 else str(rounded)

    @property
    def bar(self) -> str:
        return percentile_bar(self.norm["percentile"]) if self.norm else ""


@dataclass(frozen=True)
class Table:
    family: Family
    rows: tuple[Row, ...]


Line: TypeAlias = tuple[Family, None] | tuple[None, Row]
"""A family's heading, or one of its rows."""


def span(low: float, high: float, precision: int) -> str:
    return f"{figure(low, precision)}{'…' if low < 0 else '–'}{figure(high, precision)}"


def tables(result: Mapping[str, Any], scope: Scope) -> list[Table]:
    """An index that joined the catalogue after the result was stored has no row."""
    resting = scope == "resting"
    values = result["indices" if resting else scope] or {}
    norms = result["norms"] or {}

    def row(index: Index) -> Row:
        path = index.key if resting else f"{scope}.{index.result_key}"
        remark = result["withheld"].get(path) or result["caveats"].get(path, "")
        return Row(index, values[index.result_key], norms.get(index.key), remark)

    found = (
        Table(family, tuple(row(index) for index in family.indices if index.result_key in values))
        for family in FAMILIES
        if family.scope == scope
    )
    return [table for table in found if table.rows]


def columns(found: list[Table], count: int) -> list[list[Line]]:
    """The tables run through columns of equal height, none of which ends on a heading."""
    lines: list[Line] = []
    for table in found:
        lines += [(table.family, None), *((None, row) for row in table.rows)]
    cuts = [-(-len(lines) * number // count) for number in range(count + 1)]
    cuts = [cut - 1 if cut and lines[cut - 1][0] else cut for cut in cuts]
    return [lines[start:stop] for start, stop in pairwise(cuts)]
