"""Writing and reading an archive's contents: lines of JSON, and raw bytes between them.

First comes the manifest. Each table is then an object that names it and its columns, a list for each row, and `null`.
A binary cell is written as its length, and its bytes follow the row's line.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from gzip import GzipFile
from typing import Any

from screening.operations.backup.archive import BLOCK_BYTES

Row = list[Any]


@dataclass(frozen=True)
class Manifest:
    release: str
    made_at: str
    migrations: list[list[str]]
    """The schema of the rows, as [app, name]."""
    secrets: dict[str, str]


@dataclass(frozen=True)
class TableHeader:
    name: str
    columns: list[str]
    binary: list[int]
    """The positions of the binary columns."""


def write_manifest(stream: GzipFile, manifest: Manifest) -> None:
    write_line(stream, asdict(manifest))


def write_table(stream: GzipFile, table: TableHeader, rows: Iterable[Row]) -> int:
    write_line(stream, asdict(table))
    count = 0
    for row in rows:
        blobs = {position: memoryview(row[position]) for position in table.binary if row[position] is not None}
        write_line(stream, [len(blobs[position]) if position in blobs else cell for position, cell in enumerate(row)])
        for blob in blobs.values():
            for start in range(0, len(blob), BLOCK_BYTES):
                stream.write(blob[start : start + BLOCK_BYTES])
        count += 1
    write_line(stream, None)
    return count


def read_manifest(stream: GzipFile) -> Manifest:
    """Read the manifest, ignoring unknown fields.

    A later release may add some, and should then be refused for its schema, with a clear reason.
    """
    fields = json.loads(stream.readline())
    return Manifest(fields["release"], fields["made_at"], fields["migrations"], fields["secrets"])


def read_tables(stream: GzipFile) -> Iterator[tuple[TableHeader, Iterator[Row]]]:
    """Yield each table's header and rows. The rows must be used up before the next table is asked for."""
    while line := stream.readline():
        table = TableHeader(**json.loads(line))
        yield table, _read_rows(stream, table)


def _read_rows(stream: GzipFile, table: TableHeader) -> Iterator[Row]:
    while (row := json.loads(stream.readline())) is not None:
        for position in table.binary:
            if row[position] is not None:
                row[position] = stream.read(row[position])
        yield row


def write_line(stream: GzipFile, value: object) -> None:
    """Write a line of JSON. Dates, times, durations, decimals and UUIDs go as text that their field reads exactly."""
    stream.write(json.dumps(value, default=str, separators=(",", ":")).encode() + b"\n")
