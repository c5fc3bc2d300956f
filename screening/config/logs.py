"""Logs as JSON lines that cannot hold patient data.

Nothing is searched for and removed: only what is known to be safe is written. An exception's message may quote a
file or a row, a path may hold a one-time token, and a library may have put either into its sentence already.
"""

import json
import logging
import os
import re
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import PurePath
from typing import Any
from uuid import UUID

from django.core.exceptions import ImproperlyConfigured

LEVELS = ("INFO", "WARNING", "ERROR")
OUR_PACKAGES = ("screening", "patients", "analysis")
WITHHELD = "[withheld]"
FIXED_SENTENCES = (*OUR_PACKAGES, "celery", "kombu")
"""Packages whose log messages are constants, or name only processes and task ids."""
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_WARNING = re.compile(r"(.+?\.py):(\d+): (\w+):")
_PLACEHOLDER = re.compile(r"%(?:\((\w+)\))?[-+ #0-9.]*[sdrfi]")

_context: ContextVar[Mapping[str, object]] = ContextVar("log_context")


@contextmanager
def log_context(**fields: object) -> Iterator[None]:
    """Add these fields, as they are, to every line logged inside the block."""
    token = _context.set({**_context.get({}), **fields})
    try:
        yield
    finally:
        _context.reset(token)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": _message(record),
            **_context.get({}),
        }
        if record.levelno >= logging.WARNING:
            line["source"] = _source_location(record.pathname, record.lineno)
        if record.exc_info and record.exc_info[1]:
            line["errors"] = [
                {"error": _error_name(error), "stack": _stack(error)} for error in _causes(record.exc_info[1])
            ]
        return json.dumps(line, default=str)


def _message(record: logging.LogRecord) -> str:
    """Return the record's message, with whatever is not known to be safe withheld."""
    if record.name == "py.warnings" and (origin := _WARNING.match(record.getMessage())):
        return f"{origin[3]} at {_source_location(origin[1], int(origin[2]))}"
    has_fixed_sentences = record.name.partition(".")[0] in FIXED_SENTENCES
    if not isinstance(record.msg, str) or not (has_fixed_sentences or record.args):
        return WITHHELD
    if isinstance(named := record.args, Mapping):
        return _PLACEHOLDER.sub(lambda match: _safe(named.get(match[1] or "", named)), record.msg)
    values = iter(record.args or ())
    return _PLACEHOLDER.sub(lambda _: _safe(next(values, None)), record.msg).strip()


def _safe(value: object) -> str:
    """Return a log argument as text if it is a number, an id, a class or an error's name, or else `WITHHELD`."""
    if isinstance(value, BaseException):
        return _error_name(value)
    if isinstance(value, type):
        return value.__name__
    if isinstance(value, int | float | UUID) or (isinstance(value, str) and _UUID.fullmatch(value)):
        return str(value)
    return WITHHELD


def _error_name(error: BaseException) -> str:
    """Return the name of the error's class, with the system's or the database's code for it."""
    code = getattr(error, "sqlstate", None) or getattr(error, "sqlite_errorname", None)
    if isinstance(error, OSError) and isinstance(error.errno, int):
        code = os.strerror(error.errno)
    return f"{type(error).__name__} ({code})" if code else type(error).__name__


def _causes(error: BaseException | None) -> list[BaseException]:
    chain: list[BaseException] = []
    while error and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    return chain


def _stack(error: BaseException) -> list[str]:
    frames = traceback.walk_tb(error.__traceback__)
    return [f"{_source_location(frame.f_code.co_filename, line)} {frame.f_code.co_name}" for frame, line in frames]


def _source_location(path: str, line: int) -> str:
    return f"{'/'.join(PurePath(path).parts[-3:])}:{line}"


def logging_settings(level: str, *, debug: bool) -> dict[str, Any]:
    if level not in LEVELS:
        raise ImproperlyConfigured(f"RITMSCREEN_LOG_LEVEL must be one of {', '.join(LEVELS)}.")
    logging.captureWarnings(True)
    plain = {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}
    # A refused request is no fault of the server, and a queue of requests is what waitress is for.
    quiet = {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": plain if debug else {"()": JsonLines}},
        "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
        "root": {"handlers": ["console"], "level": "ERROR" if level == "ERROR" else "WARNING"},
        "loggers": {
            **{package: {"level": level} for package in OUR_PACKAGES},
            "django": {"level": "NOTSET", "handlers": []},
            **quiet,
        },
    }
