"""Reading any model's rows and inserting them into another database. No model code runs, so nothing is stamped anew."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.db import connections
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Field, JSONField, Model, QuerySet, TextField
from django.db.models.functions import Cast

from screening.operations.backup.contents import Row, TableHeader
from screening.operations.schema import Migration

BATCH_ROWS = 500
BATCH_BYTES = 8 * 2**20
_ESCAPED_NUL = re.compile(r"(?<!\\)((?:\\\\)*)\\u0000")


def models_at(loader: MigrationLoader, migrations: set[Migration]) -> dict[str, type[Model]]:
    """Return the models as these migrations leave them, by table name."""
    state = loader.project_state(sorted(migrations & set(loader.graph.nodes)))
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def table_of(model: type[Model]) -> TableHeader:
    fields = fields_by_column(model)
    binary = [position for position, field in enumerate(fields.values()) if isinstance(field, BinaryField)]
    return TableHeader(model._meta.db_table, list(fields), binary)


def rows_of(model: type[Model], only: QuerySet[Any] | None = None) -> Iterator[Row]:
    # JSON goes as text, which tells its null from SQL's and is not parsed only to be written again.
    cells = [
        Cast(field.attname, TextField()) if isinstance(field, JSONField) else field.attname
        for field in fields_by_column(model).values()
    ]
    # A stored file may be of 200 MB.
    at_once = 1 if table_of(model).binary else BATCH_ROWS
    rows = model._base_manager.all() if only is None else only
    return map(list, rows.order_by().values_list(*cells).iterator(at_once))


def insert(model: type[Model], table: TableHeader, rows: Iterable[Row]) -> int:
    connection, fields = connections["default"], fields_by_column(model)
    converters = [_converter(fields[column]) for column in table.columns]
    names = ", ".join(map(connection.ops.quote_name, table.columns))
    statement = f"INSERT INTO {connection.ops.quote_name(table.name)} ({names})"
    count = 0
    for batch in _batches(rows):
        prepared = [[convert(cell) for convert, cell in zip(converters, row, strict=True)] for row in batch]
        with connection.cursor() as cursor:
            cursor.executemany(f"{statement} VALUES ({', '.join(['%s'] * len(converters))})", prepared)
        count += len(batch)
    return count


def fields_by_column(model: type[Model]) -> dict[str, Field[Any, Any]]:
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def _converter(field: Field[Any, Any]) -> Callable[[Any], Any]:
    connection = connections["default"]
    refuses_nul = connection.vendor == "postgresql"

    def convert(cell: Any) -> object:
        if cell is None:
            return None
        if isinstance(field, JSONField):
            return _json_without_nul(cell) if refuses_nul else cell
        if refuses_nul and isinstance(cell, str):
            cell = cell.replace("\0", "\ufffd")
        return field.get_db_prep_save(field.to_python(cell), connection)

    return convert


def _json_without_nul(text: str) -> str:
    while "\\u0000" in text and (replaced := _ESCAPED_NUL.sub(r"\1\\ufffd", text)) != text:
        text = replaced
    return text


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    batch: list[Row] = []
    size = 0
    for row in rows:
        batch.append(row)
        size += sum(len(cell) for cell in row if isinstance(cell, str | bytes))
        if len(batch) == BATCH_ROWS or size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
