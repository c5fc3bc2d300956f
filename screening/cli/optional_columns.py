"""The flag for ready sets, and reading a table's optional columns in a command, with a clinic or without."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Protocol, TypeVar

from screening.campaigns.roster.details import DETAILS, FIELD_PREFIX, DetailReader, UnreadColumn, is_optional
from screening.cli import RefusalError

if TYPE_CHECKING:
    from patients.models import Organization
    from patients.models.extra_fields import Place
    from screening.campaigns.optional_columns import OptionalColumns

OPTIONAL_NAMES = (*DETAILS, f"{FIELD_PREFIX}KEY for an extra field")
MIN_COLUMNS_OF_A_SET = 2
"""With no clinic to ask, a table that has this many of a ready set's columns is read with the set."""


class Table(Protocol):
    @property
    def unread(self) -> Sequence[UnreadColumn]: ...


T = TypeVar("T", bound=Table)


def add_ready_set_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--ready-set",
        action="append",
        default=[],
        metavar="NAME",
        help="read the columns of a ready set of fields, such as occupational; an import switches it on for the clinic",
    )


def columns_reader(
    organization: "Organization | None", sets: Collection[str], chosen: Iterable[str], place: "Place | None" = None
) -> "OptionalColumns":
    """Return the reader of the clinic's fields and of these sets. `chosen` are the names that the user gave columns.

    With no clinic, a field that no set has is read as text.
    """
    from patients.models import ExtraField
    from screening.campaigns.optional_columns import OptionalColumns, ready_fields
    from screening.fields.ready_sets import READY_SETS

    if unknown := set(sets) - set(READY_SETS):
        raise RefusalError(f"There is no ready set named {min(unknown)}. The sets are {', '.join(READY_SETS)}.")
    fields = ready_fields(sets, place)
    if organization:
        reader = OptionalColumns.of(organization, place, fields)
    else:
        keys = (name.removeprefix(FIELD_PREFIX) for name in chosen if name.startswith(FIELD_PREFIX))
        texts = [ExtraField(key=key, name_en=key, kind="text", place=place or "examination") for key in keys]
        reader = OptionalColumns([*texts, *fields])
    if unknown := {name for name in chosen if is_optional(name) and name not in reader.titles}:
        raise RefusalError(f"There is no field {min(unknown)}. The optional ones are {', '.join(reader.titles)}.")
    return reader


def switch_on(organization: "Organization", sets: Iterable[str]) -> None:
    from patients.audit import audit
    from patients.models import Action
    from screening.fields.ready_sets import switch

    for name in (name for name in sets if name not in organization.ready_sets):
        switch(organization, name, on=True)
        audit(organization, Action.CHANGED, organization)


def sets_in(unread: Sequence[UnreadColumn], place: "Place | None" = None) -> list[str]:
    """Return the ready sets that a table evidently uses."""
    from screening.campaigns.optional_columns import set_offers

    return [offer.name for offer in set_offers(unread, (), place) if len(offer.columns) >= MIN_COLUMNS_OF_A_SET]


def read_with_no_clinic(
    read: Callable[[DetailReader | None], T], sets: Sequence[str], chosen: Collection[str], place: str = ""
) -> T:
    """Read a table with what can be known of its optional columns, and name the sets that would take others.

    Django is loaded only for a table that has such columns.
    """
    table = read(None)
    if not (table.unread or sets or any(map(is_optional, chosen))):
        return table
    from django.utils import translation

    from screening.cli.django_setup import without_database

    with without_database(), translation.override("en"):
        from patients.models.extra_fields import Place

        only = Place(place) if place else None
        sets = [*sets, *sets_in(table.unread, only)]
        table = read(columns_reader(None, sets, chosen, only))
        report_offers(table.unread, sets, only)
    return table


def report_offers(unread: Sequence[UnreadColumn], sets_on: Collection[str], place: "Place | None" = None) -> None:
    from screening.campaigns.optional_columns import set_offers

    for offer in set_offers(unread, sets_on, place):
        titles = ", ".join(f"“{column.title[:60]}”" for column in offer.columns)
        print(f"The ready set “{offer.title}” has fields for {titles}. Pass --ready-set {offer.name}.", file=sys.stderr)
