"""Start-up steps that commands share: setting Django up, opening the database, and checking for the PDF libraries."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import django
from django.apps import apps
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection

from screening.cli import RefusalError


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Turn the garbage collector off during imports, and freeze what they made.

    Modules live as long as the process, and the collector would spend a quarter of the start looking at them.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def set_up_django() -> None:
    if apps.ready:
        return
    os.environ["DJANGO_SETTINGS_MODULE"] = "screening.config.settings"
    try:
        with without_garbage_collection():
            django.setup()
    except ImproperlyConfigured as error:
        raise RefusalError(str(error)) from error
    except OSError as error:
        raise RefusalError(f"The data folder cannot be used: {error}. Set RITMSCREEN_DATA_DIR to another.") from error


@contextmanager
def without_database() -> Iterator[None]:
    """Set Django up, if it is not yet, with a data folder that is deleted afterwards."""
    with TemporaryDirectory() as folder:
        if not apps.ready:
            os.environ.update(RITMSCREEN_DATA_DIR=folder, DATABASE_URL="")
            set_up_django()
        yield


@contextmanager
def database() -> Iterator[None]:
    """Set Django up and connect, leaving the schema as it is. A fault of the database becomes a refusal."""
    set_up_django()
    from screening.operations.disk import is_disk_full
    from screening.operations.schema import SchemaError

    try:
        connection.ensure_connection()
        yield
    except SchemaError as error:
        raise RefusalError(str(error)) from error
    except DatabaseError as error:
        if is_disk_full(error):
            raise RefusalError("The database's disk is full. Free some space and try again.") from error
        raise RefusalError(f"The database cannot be used: {str(error).partition(chr(10))[0]}") from error


def open_database(*, on_field_laptop: bool = False) -> None:
    """Set Django up and bring the database to this release's schema.

    On a field laptop a command is refused unless it passes `on_field_laptop`: its changes might not travel back.
    """
    with database():
        from screening.operations.schema import upgrade
        from screening.trips.laptop import refresh_marker

        upgrade()
        if refresh_marker() and not on_field_laptop:
            raise RefusalError(
                "This is a field laptop, and such a change would not travel back. Make it at the clinic."
            )


def require_pdf_libraries() -> None:
    from screening.config.apps import check_pdf_libraries

    with without_garbage_collection():
        problems = check_pdf_libraries()
    for problem in problems:
        raise RefusalError(f"{problem.msg}\n{problem.hint}")


def address_of(path: str, local: str = "http://127.0.0.1:8000") -> str:
    """Return the path's full URL, under the public address if one is set."""
    return f"{settings.PUBLIC_URL or local}{path}"
