"""Results as one table, a row for each file. The columns are named by the keys of the JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

from analysis.result_json import ResultJson
from screening.report.result_paths import RESULT_PATHS

FIRST_COLUMNS = ("file", "error")
# All of them are always there, so that tables can be joined.
COLUMNS = (*FIRST_COLUMNS, *RESULT_PATHS)


def row(name: str, result: ResultJson, language: str) -> dict[str, object]:
    """Return a result's cells by column."""
    phrases = result["translations"].get(language, {})

    def cell(path: Sequence[str]) -> object:
        value: Any = result
        for key in path:
            value = value and value.get(key)
        if isinstance(value, list):
            return " ".join(value)
        return phrases.get(value, value) if isinstance(value, str) else value

    return {"file": name, **{column: cell(path) for column, path in RESULT_PATHS.items()}}


def table(rows: Sequence[Mapping[str, object]], more_columns: Sequence[str] = ()) -> list[Sequence[object]]:
    columns = (*COLUMNS, *more_columns)
    return [columns, *([row.get(column) for column in columns] for row in rows)]
