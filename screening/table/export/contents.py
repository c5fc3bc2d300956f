"""What an exported table holds: its columns and its rows, whatever the format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import groupby, islice
from typing import Any, cast
from uuid import UUID

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from screening.jobs.base_model import Status
from screening.query_parts import in_parts
from screening.spreadsheet import MAX_XLSX_COLUMNS
from screening.table.column import RESULT, Stored
from screening.table.columns import CHUNK, Column, Kind, Value, catalogue, chosen, rows, rows_by_id
from screening.table.export.choices import exported_columns
from screening.table.export.options import ExportError, Layout, Options
from screening.table.export.pseudonyms import pseudonym
from screening.table.export.visits import Visits, arrange_visits
from screening.table.paging import LATEST_FIRST, Order, sorted_ids
from screening.table.selection import Selection

RECORDED_AT, RECORDED_TIME = "recorded_at", "recorded_time"
VISIT_SEPARATOR = "__"
ADDED_WITH = {"pseudonym": "simulated", RECORDED_TIME: RECORDED_AT, "withheld": "pars"}
"""The columns that only an export has, each with a column of the catalogue that brings it."""
_OPTIONAL_SECTIONS = ("hemodynamics", "stress", "synchronization")
"""What an ordinary record lacks. Their reasons would fill every row, so the codebook states them once."""
_CARD = Column("card", "", "", Kind.TEXT, "", lambda stored: stored["patient_id"], ())


@dataclass(frozen=True)
class Contents:
    columns: Sequence[Column]
    """In a table of people, a visit's columns have its name in their key and their title."""
    rows: Iterator[list[Any]]
    visits: Visits | None = None
    cards: set[UUID] = field(default_factory=set)
    """The ids of the people in the rows that have been read."""


def is_personal(column: Column) -> bool:
    """Return whether a pseudonymous export must leave the column out."""
    return column.identifies or column.is_free_text


def contents_of(selection: Selection, options: Options) -> Contents:
    """Return the table, whose rows are fetched as they are read. Raises `ExportError` or `UnknownColumnError`."""
    columns, cards = _columns(selection, options), set[UUID]()
    if options.layout == Layout.EXAMINATIONS:
        return Contents(columns, _examination_rows(selection, options, columns, cards), cards=cards)
    visits = arrange_visits(selection, by_tags=options.layout == Layout.PEOPLE, by_name=options.names)
    of_person = [column for column in columns if column.of_person]
    of_visit = [column for column in columns if not column.of_person]
    if (width := len(of_person) + len(of_visit) * len(visits.slots)) > MAX_XLSX_COLUMNS:
        message = _(
            "Visits side by side would take %(count)s columns, and a table holds %(limit)s. "
            "Choose fewer columns or fewer dates, or one row for each examination."
        )
        raise ExportError(message % {"count": width, "limit": MAX_XLSX_COLUMNS})
    side_by_side = [
        replace(column, key=f"{column.key}{VISIT_SEPARATOR}{slot.key}", title=f"{slot.title}: {column.title}")
        for slot in visits.slots
        for column in of_visit
    ]
    return Contents([*of_person, *side_by_side], _person_rows(visits, of_person, of_visit, cards), visits, cards)


def _columns(selection: Selection, options: Options) -> list[Column]:
    """Return the wanted columns that may be shown, with those that no table can be read without."""
    organization = selection.staff.organization
    known = catalogue(organization)
    keys = ["name", *(options.columns or known), "simulated"]
    if "annulled" in selection.filters.get("standing", ()):
        keys.append("annulled")
    columns = [
        Column(
            "pseudonym",
            _("Pseudonym"),
            _("The same for a person in every export of this clinic."),
            Kind.TEXT,
            _("Patient"),
            lambda stored: pseudonym(organization.id, stored["patient_id"]),
            (),
            of_person=True,
        )
    ]
    for column in chosen(organization, keys):
        if options.names or not is_personal(column):
            taken = {**known, **{one.key: one for one in columns}} if column.extra else {}
            columns += exported_columns(column, selection.examinations(), taken, names=options.names)
        if column.key == RECORDED_AT:
            columns.append(_time_of(column))
    if any(need.startswith(RESULT) for column in columns for need in column.needs):
        columns.append(_reasons_column())
    return columns


def _time_of(recorded_at: Column) -> Column:
    """Return the column of the time of day. A program that reads a day alone as a moment takes it for midnight."""

    def read(stored: Stored) -> Any:
        moment = recorded_at.read(stored)
        return moment.time() if isinstance(moment, datetime) else None

    meaning = _("The local time at which the record began. Empty where only the day is known.")
    return replace(recorded_at, key=RECORDED_TIME, title=_("Time of day"), meaning=meaning, read=read)


def _reasons_column() -> Column:
    language, pending, failed = (
        (get_language() or "")[:2],
        _("The analysis is not finished."),
        _("The analysis failed."),
    )

    def read(stored: Stored) -> str | None:
        if (status := stored["current__status"]) != Status.DONE:
            return failed if status == Status.FAILED else pending
        result = stored["result"] or {}
        withheld, phrases = result.get("withheld") or {}, (result.get("translations") or {}).get(language, {})
        keys = sorted(withheld.keys() - _OPTIONAL_SECTIONS, key=lambda key: (key != "pars", key))
        reasons = ""
        for english in dict.fromkeys(withheld[key] for key in keys):
            if (reason := phrases.get(english, english)) not in reasons:
                reasons += f" {reason}"
        return reasons.strip() or None

    return Column(
        "withheld",
        _("Why values are missing"),
        _("The reasons for which results are withheld or not ready. Such a result is an empty cell, never a zero."),
        Kind.TEXT,
        "",
        read,
        ("current__status", f"{RESULT}withheld", f"{RESULT}translations"),
    )


def _examination_rows(
    selection: Selection, options: Options, columns: Sequence[Column], cards: set[UUID]
) -> Iterator[list[Any]]:
    """Yield the rows in the order asked for, unless that order would tell of a column that is left out."""
    examinations, fetched = selection.examinations().order_by(*LATEST_FIRST), [*columns, _CARD]
    by = catalogue(selection.staff.organization).get(options.sort.removeprefix("-"))
    found: Iterator[list[Value]]
    if by and by.key != RECORDED_AT and (options.names or not is_personal(by)):
        by = exported_columns(by, examinations, names=options.names)[0]
        ids = sorted_ids(list(examinations.values_list("id", flat=True)), Order(by, options.sort.startswith("-")))
        found = (row for chunk in in_parts(ids, CHUNK) for row in rows_by_id(chunk, fetched).values())
    else:
        found = rows(examinations.reverse() if options.sort == RECORDED_AT else examinations, fetched)
    for row in found:
        cards.add(cast(UUID, row.pop()))
        yield row


def _person_rows(
    visits: Visits, of_person: Sequence[Column], of_visit: Sequence[Column], cards: set[UUID]
) -> Iterator[list[Any]]:
    def fetched() -> Iterator[tuple[UUID, int, list[Any]]]:
        places = visits.places()
        while chunk := list(islice(places, CHUNK)):
            found = rows_by_id([place.examination for place in chunk], [*of_person, *of_visit, _CARD])
            for place in chunk:
                values: list[Any] | None = found.get(place.examination)
                if values and values[-1] != place.card:
                    raise ExportError(_("A colleague has just moved a record or merged two cards. Export again."))
                if values:
                    yield place.card, place.slot, values

    first, width = len(of_person), len(of_visit)
    for card, examinations in groupby(fetched(), key=lambda one: one[0]):
        row: list[Any] = [None] * (first + width * len(visits.slots))
        for _card, slot, values in examinations:
            row[:first] = values[:first]
            row[first + slot * width : first + (slot + 1) * width] = values[first:-1]
        cards.add(card)
        yield row
