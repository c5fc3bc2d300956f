"""Django's SQLite backend, with a file lock that queues the writers.

SQLite's own waiting is a sleep of up to 100 ms between tries. Under a batch, the database then stands idle while an
unlucky page waits for seconds. A file lock wakes the next writer at once. It only orders them: SQLite still locks.
"""

import sys
from collections.abc import Callable
from io import FileIO
from typing import Any

from django.db.backends.sqlite3 import base

if sys.platform != "win32":
    import fcntl

WRITES = ("INSERT", "UPDATE", "DELETE")


class DatabaseWrapper(base.DatabaseWrapper):
    _turn: FileIO | None = None

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.execute_wrappers.append(self._in_turn)

    def _in_turn(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if self._turn or not (sql.startswith(WRITES) or sql == "BEGIN IMMEDIATE"):
            return execute(sql, *rest)
        try:
            self._take_turn()
            return execute(sql, *rest)
        finally:
            if not self.connection.in_transaction:
                self._end_turn()

    def _take_turn(self) -> None:
        if sys.platform != "win32" and not self.is_in_memory_db():
            self._turn = FileIO(f"{self.settings_dict['NAME']}-turn", "a")
            fcntl.flock(self._turn, fcntl.LOCK_EX)

    def _end_turn(self) -> None:
        if turn := self._turn:
            self._turn = None
            # Closing alone would leave it locked while a child that is just being started holds a copy.
            with turn:
                fcntl.flock(turn, fcntl.LOCK_UN)

    def commit(self) -> None:
        super().commit()
        self._end_turn()

    def rollback(self) -> None:
        try:
            super().rollback()
        finally:
            self._end_turn()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._end_turn()
