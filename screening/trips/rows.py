"""A row as plain cells by column, the same on either database, and the part of it that is compared."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from gzip import GzipFile
from typing import Any, TypeAlias

from django.db.models import AutoField, Field, JSONField, Model, QuerySet, UniqueConstraint

from patients.models.patient import SEARCH_FIELDS
from screening.examinations.models import Analysis, Examination
from screening.operations.backup import tables
from screening.operations.backup.contents import TableHeader, write_table
from screening.trips.scope import NAMED

Cells: TypeAlias = dict[str, Any]

LONGEST_KEPT = 300
"""The longest text that is compared as it is. A longer one, and any bytes, are compared by their digest."""
BOOKKEEPING = {"revision", *SEARCH_FIELDS, "folded_name", "lease", "touched_at", "attempts", "changed_at"}
"""The columns that follow from the others, or that each side keeps for itself."""


@cache
def fields_of(model: type[Model]) -> dict[str, "Field[Any, Any]"]:
    """Return the fields that travel, by column. An automatic key does not: each database counts its own."""
    return {name: one for name, one in tables.fields_by_column(model).items() if not isinstance(one, AutoField)}


@cache
def header_of(model: type[Model]) -> TableHeader:
    whole, columns = tables.table_of(model), list(fields_of(model))
    return TableHeader(whole.name, columns, [columns.index(whole.columns[position]) for position in whole.binary])


def unique_rules(model: type[Model]) -> list[tuple[tuple[str, ...], Any]]:
    """Return each set of columns that is unique in the model besides its primary key, with its condition or None."""
    options = model._meta
    rules = [(rule.fields, rule.condition) for rule in options.constraints if isinstance(rule, UniqueConstraint)]
    rules += [(names, None) for names in options.unique_together]
    rules += [((field.name,), None) for field in options.concrete_fields if field.unique and not field.primary_key]
    columns = {field.name: field.attname for field in options.concrete_fields}
    return [(tuple(columns[name] for name in names), condition) for names, condition in rules if names]


@cache
def key_columns(model: type[Model]) -> tuple[str, ...]:
    """Return the columns that name a row in every database: its primary key, or else its first unique ones."""
    return unique_rules(model)[0][0] if isinstance(model._meta.pk, AutoField) else (model._meta.pk.attname,)


def key_of(model: type[Model], cells: Cells) -> str:
    return "/".join(str(cells[column]) for column in key_columns(model))


def read(rows: QuerySet[Any]) -> Iterator[Cells]:
    fields = tables.fields_by_column(rows.model)
    for row in tables.rows_of(rows.model, rows):
        cells = zip(fields.items(), row, strict=True)
        yield {name: _plain(field, cell) for (name, field), cell in cells if not isinstance(field, AutoField)}


def write(stream: GzipFile, model: type[Model], rows: Iterable[Cells]) -> int:
    return write_table(stream, header_of(model), ([cells[name] for name in fields_of(model)] for cells in rows))


def insert(model: type[Model], rows: Iterable[Cells]) -> int:
    return tables.insert(model, header_of(model), ([cells[name] for name in fields_of(model)] for cells in rows))


def default_cell(model: type[Model], column: str) -> Any:
    field = fields_of(model)[column]
    value = field.get_default()
    return _plain(field, json.dumps(value) if isinstance(field, JSONField) and value is not None else value)


def value_of(model: type[Model], column: str, cell: Any) -> Any:
    """Return a cell as the value of a model's attribute."""
    field = fields_of(model)[column]
    if cell is None:
        return None
    return json.loads(cell) if isinstance(field, JSONField) else field.to_python(cell)


def comparable(cell: Any) -> Any:
    """Return the cell, or for a long one a list that holds its digest. No cell is itself a list."""
    if isinstance(cell, bytes):
        return [f"bytes:{hashlib.sha256(cell).hexdigest()}"]
    if isinstance(cell, str) and len(cell) > LONGEST_KEPT:
        return [f"text:{hashlib.sha256(cell.encode()).hexdigest()}"]
    return cell


@cache
def compared_columns(model: type[Model]) -> tuple[str, ...]:
    """Return the columns in which a difference counts as a change.

    An analysis changes only by being computed, and a standing is worked out anew, so each side does both itself.
    """
    if model is Analysis or model._meta.label in NAMED:
        return key_columns(model)
    ignored = BOOKKEEPING | set(Examination.STANDING_FIELDS if model is Examination else ())
    return tuple(column for column in fields_of(model) if column not in ignored)


def state_of(model: type[Model], cells: Cells) -> Cells:
    return {column: comparable(cells[column]) for column in compared_columns(model)}


def stored_state(model: type[Model], text: str) -> Cells | None:
    """Parse a `RowState.state`. A column that an upgrade has added since counts as having held its default."""
    if not text:
        return None
    state = json.loads(text)
    return {
        column: state[column] if column in state else comparable(default_cell(model, column))
        for column in compared_columns(model)
    }


def _plain(field: "Field[Any, Any]", cell: Any) -> Any:
    if cell is None or isinstance(cell, bool | int | float):
        return cell
    if isinstance(field, JSONField):  # PostgreSQL orders the keys and spaces the text in its own way.
        return json.dumps(json.loads(cell), sort_keys=True, separators=(",", ":"))
    return bytes(cell) if isinstance(cell, bytes | memoryview) else str(cell)
