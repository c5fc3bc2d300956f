"""Starting Django for the commands that need the database."""

import os

import django
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection

from screening.cli.refusal import RefusalError

MIGRATION_LOCK = 0x5249544D


def set_up_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "screening.config.settings"
    try:
        django.setup()
    except OSError as error:
        raise RefusalError(f"The data folder cannot be used: {error}. Set RITMSCREEN_DATA_DIR to another.") from error


def open_database() -> None:
    """Set Django up and bring the database to this release's schema."""
    set_up_django()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise RefusalError(f"The database cannot be opened: {str(error).splitlines()[0]}") from error
    shared = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        # A server and its workers may all start at once.
        if shared:
            cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        call_command("migrate", verbosity=0, interactive=False)
        if shared:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


def require_pdf_libraries() -> None:
    from screening.config.checks import pdf_can_be_rendered

    for problem in pdf_can_be_rendered():
        raise RefusalError(f"{problem.msg}\n{problem.hint}")


def address_of(path: str, local: str = "http://127.0.0.1:8000") -> str:
    return f"{settings.PUBLIC_URL or local}{path}"
