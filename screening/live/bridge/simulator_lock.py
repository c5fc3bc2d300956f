"""Telling a simulator's port from a device's. The label is a lock, so it ends with the simulator however that dies."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def labelled_as_simulated(port: str) -> Iterator[None]:
    import fcntl  # which Windows lacks

    label = os.open(_label_of(port), os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o644)
    fcntl.flock(label, fcntl.LOCK_EX)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            _label_of(port).unlink()
        os.close(label)


def is_simulated(port: str) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with _label_of(os.path.realpath(port)).open("rb") as label:
            fcntl.flock(label, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _label_of(port: str) -> Path:
    return Path(tempfile.gettempdir(), f"ritmscreen-simulated-{Path(port).name}.lock")
