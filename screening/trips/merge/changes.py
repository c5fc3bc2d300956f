"""Reading a return package into the rows that differ from an earlier package. Long cells wait in a temporary file."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from gzip import GzipFile
from typing import IO, Any

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.db.models import Model

from patients.models import AuditEvent
from screening.examinations.models import Examination
from screening.operations.backup.contents import read_tables
from screening.trips import rows
from screening.trips.models import RowState
from screening.trips.rows import Cells
from screening.trips.scope import NAMED, SHARED, returning_models


@dataclass(frozen=True)
class Change:
    before: Cells | None
    """The compared cells in the earlier package. None for a new row."""
    after: Cells
    """All of the row's cells, as `rows.comparable` gives them."""


class Changes:
    """What a laptop has done since its package number `since`. `spool` is an empty temporary file."""

    def __init__(self, spool: IO[bytes], since: int) -> None:
        self.since = since
        self.changed: dict[type[Model], list[Change]] = defaultdict(list)
        self.deleted: dict[type[Model], list[Cells]] = defaultdict(list)
        self.keys: dict[type[Model], set[str]] = defaultdict(set)
        """The keys of all the laptop's rows, changed or not."""
        self.annulled: set[str] = set()
        """The ids of all the examinations that are annulled on the laptop."""
        self.filed_under: dict[str, str] = {}
        """The id of the card of each of the laptop's examinations."""
        self.shared: dict[str, Cells] = {}
        """All the laptop's departments and tags, by id."""
        self.events: list[Cells] = []
        self._spool, self._cipher = spool, AESGCM(AESGCM.generate_key(256))
        self._places: dict[str, tuple[int, int, bytes, bool]] = {}

    def read(self, stream: GzipFile, last_event: int, *, keep_unchanged: bool) -> None:
        """Read the package to its end. `last_event` is the id of the last audit entry that the clinic has."""
        models = {model._meta.db_table: model for model in returning_models()}
        earlier: dict[str, dict[str, tuple[int, str]]] = defaultdict(dict)
        for table, table_rows in read_tables(stream):
            named = (dict(zip(table.columns, row, strict=True)) for row in table_rows)
            if table.name == RowState._meta.db_table:
                for one in named:
                    states = earlier[one["table"]]
                    if states.get(one["key"], (0, ""))[0] <= one["number"] <= self.since:
                        states[one["key"]] = (one["number"], one["state"])
            elif table.name == AuditEvent._meta.db_table:
                self.events = sorted((one for one in named if one["id"] > last_event), key=lambda one: one["id"])
            else:
                self._compare(models[table.name], named, earlier.pop(table.name, {}), keep_unchanged=keep_unchanged)

    def whole(self, cells: Cells) -> Cells:
        """Return the cells with each digest replaced by what it stands for."""
        return {name: self._load(cell[0]) if isinstance(cell, list) else cell for name, cell in cells.items()}

    def _compare(
        self, model: type[Model], present: Iterator[Cells], earlier: dict[str, tuple[int, str]], *, keep_unchanged: bool
    ) -> None:
        for cells in present:
            key = rows.key_of(model, cells)
            self.keys[model].add(key)
            if model._meta.label in SHARED:
                self.shared[key] = cells
            elif model is Examination:
                self.filed_under[key] = cells["patient_id"]
                if cells["annulled_at"]:
                    self.annulled.add(key)
            before = rows.stored_state(model, earlier.pop(key, (0, ""))[1])
            if keep_unchanged or model._meta.label in NAMED or before != rows.state_of(model, cells):
                self.changed[model].append(Change(before, {name: self._store(cell) for name, cell in cells.items()}))
        self.deleted[model] = [state for _number, text in earlier.values() if (state := rows.stored_state(model, text))]

    def _store(self, cell: Any) -> Any:
        short = rows.comparable(cell)
        if isinstance(short, list) and short[0] not in self._places:
            nonce, is_text = os.urandom(12), isinstance(cell, str)
            sealed = self._cipher.encrypt(nonce, cell.encode() if is_text else cell, None)
            self._places[short[0]] = (self._spool.seek(0, os.SEEK_END), len(sealed), nonce, is_text)
            self._spool.write(sealed)
        return short

    def _load(self, digest: str) -> str | bytes:
        start, length, nonce, is_text = self._places[digest]
        self._spool.seek(start)
        content = self._cipher.decrypt(nonce, self._spool.read(length), None)
        return content.decode() if is_text else content
