"""A lock file that marks a port as a simulator's. The lock ends with the simulator, however that dies."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def labelled_as_simulated(port: str) -> Iterator[None]:
    import fcntl  # which Windows lacks

    lock_file = os.open(_lock_path(port), os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o644)
    fcntl.flock(lock_file, fcntl.LOCK_EX)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            _lock_path(port).unlink()
        os.close(lock_file)


def is_simulated(port: str) -> bool:
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with _lock_path(os.path.realpath(port)).open("rb") as lock_file:
            fcntl.flock(lock_file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _lock_path(port: str) -> Path:
    return Path(tempfile.gettempdir(), f"ritmscreen-simulated-{Path(port).name}.lock")
