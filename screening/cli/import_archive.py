"""`ritmscreen import-archive`: its arguments, and the choice between a preview, an import and an undo."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import UUID

from django.apps import apps
from django.utils import translation

from patients.text_folding import fold
from screening.cli import RefusalError
from screening.cli.analyze import add_reading_arguments
from screening.cli.django_setup import database, open_database, without_database
from screening.cli.manifest_arguments import add_manifest_arguments
from screening.config.data_folder import DATABASE_FILE, data_folder

if TYPE_CHECKING:
    from patients.models import Organization


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source", type=Path, nargs="?", metavar="MANIFEST", help="a manifest, or else a folder or a zip of recordings"
    )
    parser.add_argument("--organization", metavar="ORG", help="the clinic that takes the records")
    parser.add_argument("--dry-run", action="store_true", help="only say what would be done; needs no database")
    parser.add_argument("--json", action="store_true", help="print one record a line as JSON")
    names = parser.add_mutually_exclusive_group()
    names.add_argument("--manifest", type=Path, metavar="FILE", help="for a folder or a zip that holds none")
    names.add_argument("--pattern", default="", help="of the files' names, such as {number}_{visit} or {name}/{date}")
    group = parser.add_argument_group("for the rows that do not say")
    group.add_argument("--employer", metavar="NAME", help="who gave the personnel numbers, and employs the new people")
    group.add_argument("--posture", default="", choices=("supine", "seated", "standing"))
    group.add_argument("--date", type=date.fromisoformat, metavar="YYYY-MM-DD", help="the day of all that have none")
    group.add_argument("--accept-suggested", action="store_true", help="take a doubtful person's only fitting card")
    group = parser.add_argument_group("undoing an import")
    group.add_argument("--undo", type=UUID, metavar="ID", help="say what undoing the import with this id would do")
    group.add_argument("--yes", action="store_true", help="do it")
    add_manifest_arguments(parser)
    add_reading_arguments(parser)
    parser.epilog = "Exit status: 0; 1 when some rows wait, each named on standard error; 2 for a refusal."


def run(arguments: Namespace) -> int:
    if bool(arguments.source) == bool(arguments.undo):
        raise RefusalError("Name a manifest, a folder or a zip, or else pass --undo with an import's id.")
    if arguments.dry_run and arguments.source:
        with _clinic_if_any(arguments.organization) as clinic, translation.override("en"):
            from screening.cli.archive_runs import preview

            return preview(arguments, clinic)
    if not arguments.organization:
        raise RefusalError("Name the clinic with --organization, or pass --dry-run.")
    open_database()
    with database(), translation.override("en"):
        from screening.cli.archive_runs import import_archive, undo_import

        if not (organization := _organization_named(arguments.organization)):
            raise RefusalError(f"There is no organization named {arguments.organization}. Create it with add-user.")
        return undo_import(arguments, organization) if arguments.undo else import_archive(arguments, organization)


def _organization_named(name: str) -> "Organization | None":
    from patients.models import Organization

    return Organization.objects.filter(folded_name=fold(name)).first()


@contextmanager
def _clinic_if_any(name: str | None) -> Iterator["Organization | None"]:
    """Set Django up for a preview, and yield the clinic if a database has it. No database or data folder is made."""
    is_configured = os.environ.get("DATABASE_URL") or os.environ.get("DATABASE_URL_FILE")
    if name and (apps.ready or is_configured or (data_folder() / DATABASE_FILE).exists()):
        try:
            with database():
                from screening.operations.schema import has_unapplied_migrations

                clinic = None if has_unapplied_migrations() else _organization_named(name)
        except RefusalError:
            if not apps.ready:
                raise
            clinic = None
        yield clinic
        return
    with without_database():
        yield None
