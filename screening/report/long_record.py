"""The part of a report that only a long record has."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from analysis.indices import CATALOGUE
from analysis.result_json import LongTermJson, ResultJson, TaskForceCutoffJson, TaskForceNormJson
from screening.charts import trends
from screening.charts.svg import Layout
from screening.formatting import figure, index_title
from screening.report.tables import IndexRow, IndexTable, grouped_remarks, index_tables

FIRST_TRENDS = ("hr", "sdnn", "rmssd", "si")
OTHER_TRENDS = ("pnn50", "tp", "vlf", "lf", "hf", "lf_hf")


@dataclass(frozen=True)
class TaskForceRow:
    """An index of the whole record, beside the Task Force's figures where it has them."""

    row: IndexRow
    norm: TaskForceNormJson | None
    cutoff: TaskForceCutoffJson | None


class LongRecord:
    """The trends, tables and charts of a result that has a `long_term` section."""

    section: LongTermJson

    def __init__(self, result: ResultJson, started_at: datetime | None, layout: Layout) -> None:
        self.result, self.started_at, self.layout = result, started_at, layout
        assert result["long_term"] is not None
        self.section = result["long_term"]
        self.segments = self.section["segments"]

    @property
    def withheld(self) -> dict[str, str]:
        """The reasons why parts of the `long_term` section are missing, by their key within it."""
        return {
            key.removeprefix("long_term."): reason
            for key, reason in self.result["withheld"].items()
            if "long_term." in key
        }

    @cached_property
    def tables(self) -> list[IndexTable]:
        return index_tables(self.result, "long_term")

    @property
    def remarks(self) -> dict[str, list[str]]:
        return grouped_remarks(self.tables)

    @property
    def standings(self) -> list[TaskForceRow]:
        """The main indices of the whole record, each with the Task Force's norm and cutoff."""
        task_force = self.section["task_force"]
        norms, cutoffs = (task_force["norms"], task_force["cutoffs"]) if task_force else ({}, {})
        main = (row for table in self.tables for row in table.rows if row.index.main)
        return [TaskForceRow(row, norms.get(row.index.result_key), cutoffs.get(row.index.result_key)) for row in main]

    @property
    def day_and_night(self) -> list[tuple[str, str, str]]:
        """Each index's title, with its mean by day and by night."""
        if not (periods := self.section["day_night"]):
            return []
        day, night = periods["day"]["indices"], periods["night"]["indices"]
        keys = [key for key in (*FIRST_TRENDS, *OTHER_TRENDS) if key in day]
        digits = {key: CATALOGUE[key].precision for key in keys}
        return [(index_title(key), figure(day[key], digits[key]), figure(night[key], digits[key])) for key in keys]

    @property
    def first_trends(self) -> list[str]:
        return self._trends(FIRST_TRENDS)

    @property
    def other_trends(self) -> list[str]:
        return self._trends(OTHER_TRENDS)

    def _trends(self, keys: tuple[str, ...]) -> list[str]:
        return [trends.trend(self.segments, key, self.layout.strip, self.started_at) for key in keys if self.segments]

    @property
    def quality(self) -> str:
        return trends.quality(self.segments, self.layout.strip, self.started_at) if self.segments else ""

    @cached_property
    def spectrum(self) -> str:
        return trends.whole_spectrum(self.section["spectrum"], self.layout.small) if self.section["spectrum"] else ""
