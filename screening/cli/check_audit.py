"""`ritmscreen check-audit`: check the audit trail's hash chain."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from screening.cli import RefusalError
from screening.cli.django_setup import open_database


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--anchor",
        type=Path,
        metavar="FILE",
        help="require the chain to continue from the head kept in FILE, then keep the new head there",
    )
    parser.epilog = "Exit status: 0 when the chain is whole, 1 when it is broken, 2 when it cannot be checked."


def run(arguments: Namespace) -> int:
    open_database(on_field_laptop=True)
    from patients.audit import BrokenChainError, Head, check_chain

    anchor: Path | None = arguments.anchor
    try:
        head = check_chain(Head(*_read_anchor(anchor)) if anchor and anchor.exists() else None)
    except BrokenChainError as error:
        print(f"The audit trail is BROKEN: {error}.")
        return 1
    print(f"The audit trail is whole: {head.position} entries.\nHead: {head.position}:{head.digest}")
    if anchor:
        try:
            anchor.write_text(f"{head.position}:{head.digest}\n", encoding="ascii")
        except OSError as error:
            raise RefusalError(f"{anchor} cannot be written: {error.strerror}.") from error
    return 0


def _read_anchor(anchor: Path) -> tuple[int, str]:
    try:
        found = re.fullmatch(rb"(\d{1,18}):([0-9a-f]{64}|)", anchor.read_bytes().strip())
    except OSError as error:
        raise RefusalError(f"{anchor} cannot be read: {error.strerror}.") from error
    if not found:
        raise RefusalError(f"{anchor} does not hold the head of an earlier check. Name another file.")
    return int(found[1]), found[2].decode()
