"""`ritmscreen trip`: what the pages of a field trip do, for a package of any size."""

import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass
from pathlib import Path
from typing import TYPE_CHECKING

from django.utils import translation

from screening.cli import RefusalError
from screening.cli.django_setup import database, open_database

if TYPE_CHECKING:
    from patients.models import Staff


def add_arguments(parser: ArgumentParser) -> None:
    steps = parser.add_subparsers(required=True, metavar="STEP")
    opening = steps.add_parser("open", help="on a new installation: open the clinic's package")
    opening.add_argument("file", type=Path, metavar="FILE")
    opening.add_argument("--code", help="the trip's code (default: a prompt, or standard input)")
    opening.set_defaults(step=_open)
    returning = steps.add_parser("return", help="on the laptop: save a return package")
    returning.add_argument("file", type=Path, metavar="FILE", help="a new file")
    returning.set_defaults(step=_return)
    merging = steps.add_parser("merge", help="at the clinic: merge a return package")
    merging.add_argument("file", type=Path, metavar="FILE")
    merging.add_argument("--as", dest="name", required=True, metavar="NAME", help="an administrator's sign-in name")
    merging.add_argument("--dry-run", action="store_true", help="say what would be merged, and change nothing")
    merging.add_argument("--code", default="", help="the trip's code, for a clinic that was restored from a backup")
    merging.set_defaults(step=_merge)
    wiping = steps.add_parser("wipe", help="on the laptop: delete all its data")
    proof = wiping.add_mutually_exclusive_group(required=True)
    proof.add_argument("--receipt", help="the receipt that the clinic shows for the latest package")
    proof.add_argument("--lose-unmerged-work", action="store_true", help="wipe without a receipt")
    wiping.set_defaults(step=_wipe)


def run(arguments: Namespace) -> int:
    open_database(on_field_laptop=True)
    from screening.trips.package import TripError

    try:
        with database(), translation.override("en"):
            print(arguments.step(arguments))
    except TripError as error:
        raise RefusalError(str(error)) from error
    except OSError as error:
        raise RefusalError(f"{error.filename or 'The package'}: {error.strerror}.") from error
    return 0


def _open(arguments: Namespace) -> str:
    from screening.trips.laptop import open_package

    with arguments.file.open("rb") as file:
        code = arguments.code or (getpass("The trip's code: ") if sys.stdin.isatty() else sys.stdin.readline())
        laptop = open_package(file, code)
    return f"This is now the field laptop {laptop}. Start the server, and sign in as at the clinic."


def _return(arguments: Namespace) -> str:
    from screening.jobs.sweep import run_queued_jobs
    from screening.trips.laptop import write_return
    from screening.trips.models import Laptop

    if not Laptop.objects.exists():
        raise RefusalError("This installation is not a field laptop.")
    run_queued_jobs()
    with arguments.file.open("x+b") as file:
        try:
            manifest = write_return(None, file)
        except BaseException:
            arguments.file.unlink()
            raise
    return f"Saved return package {manifest.number} to {arguments.file}"


def _merge(arguments: Namespace) -> str:
    from screening.trips.merge.receiving import merge_package
    from screening.trips.models import Laptop

    if Laptop.objects.exists():
        raise RefusalError("This is a field laptop. Merge the package at the clinic.")
    with arguments.file.open("rb") as file:
        outcome = merge_package(file, _administrator(arguments.name), code=arguments.code, is_preview=arguments.dry_run)
    counts = (*outcome.counts, ("Questions to settle", outcome.questions))
    last = "Nothing was changed." if arguments.dry_run else f"Merged. The laptop's receipt: {outcome.trip.receipt}"
    return "\n".join([*(f"{name}: {count}" for name, count in counts), *outcome.warnings, last])


def _administrator(name: str) -> "Staff":
    from patients.models import Staff

    staff = Staff.objects.filter(username=Staff.normalize_username(name), is_active=True).first()
    if not (staff and staff.is_administrator):
        raise RefusalError(f"No administrator signs in as {name}.")
    return staff


def _wipe(arguments: Namespace) -> str:
    from screening.trips.wiping import wipe

    wipe(arguments.receipt)
    return "The laptop is wiped. Delete the packages from its downloads and USB sticks, and restart the server."
