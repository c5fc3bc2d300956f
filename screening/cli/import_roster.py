"""`ritmscreen import-roster`: read an employer's staff list, and print or import its people."""

import json
import shlex
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.reader_types import ReadError
from analysis.text import Text
from patients.text_folding import fold, one_line
from screening.campaigns.roster import Answers, Line, StaffList, dates, names, read_staff_list
from screening.campaigns.roster.details import DetailReader, is_optional
from screening.campaigns.roster.header import FIELDS, SCHOOL_FIELDS
from screening.campaigns.roster.reading import LARGEST_BYTES
from screening.campaigns.roster.staff_list import ALL_SHEETS, RowKind, is_a_choice
from screening.cli import RefusalError
from screening.cli.optional_columns import (
    OPTIONAL_NAMES,
    add_ready_set_argument,
    columns_reader,
    read_with_no_clinic,
    report_offers,
    switch_on,
)

if TYPE_CHECKING:
    from patients.models import Employer, Organization
    from screening.campaigns.import_plan import Step
    from screening.campaigns.models import Campaign

LONGEST_NAME = 200
CHOICES = "person, heading, skip, new, same:CARD or update:CARD"
_COLUMNS = ", ".join([*FIELDS, *SCHOOL_FIELDS, *OPTIONAL_NAMES])


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--organization", metavar="ORG", help="the clinic whose register takes the people")
    parser.add_argument(
        "--dry-run", action="store_true", help="only print what is read, with no database, or what would change in ORG"
    )
    parser.add_argument("--json", action="store_true", help="print one person a line as JSON")
    parser.add_argument("--campaign", metavar="NAME", help="also put them on its roster; created for 30 days if new")
    parser.add_argument("--employer", metavar="NAME", help="created if new (default: the campaign's, or the only one)")
    add_ready_set_argument(parser)
    group = parser.add_argument_group("how to read the file", "Needed only where the file cannot tell.")
    group.add_argument("--sheet", default="", metavar="NAME", help=f"or '{ALL_SHEETS}' for all")
    group.add_argument("--dates", default="", choices=(dates.DAY_FIRST, dates.MONTH_FIRST))
    group.add_argument("--names", default="", choices=(names.LAST_FIRST, names.FIRST_LAST))
    group.add_argument("--column", action="append", default=[], metavar="FIELD=N", help=f"from 1, or 0; {_COLUMNS}")
    group.add_argument("--row", action="append", default=[], metavar="N=CHOICE", help=f"overrule row N: {CHOICES}")
    parser.epilog = (
        "Exit status: 0; 1 when some rows were left out, each named on standard error; 2 for a refused file."
    )


def run(arguments: Namespace) -> int:
    if arguments.organization:
        lines = _import(arguments)
    elif arguments.dry_run:
        sets, chosen = getattr(arguments, "ready_set", ()), _chosen_columns(arguments)
        lines = _reported(read_with_no_clinic(partial(_read, arguments), sets, chosen, "card"))
    else:
        raise RefusalError("Name the clinic with --organization, or pass --dry-run.")
    for line in lines:
        _report(line)
        details = line.details.as_json()
        if line.person and arguments.json:
            print(json.dumps(asdict(line.person) | details, ensure_ascii=False, default=date.isoformat))
        elif line.person and arguments.dry_run:
            named = (f"{name}={one_line(value)}" for name, value in line.details.as_cells().items())
            print(*asdict(line.person).values(), *named, sep="\t")
    return int(any(line.problems for line in lines))


def _reported(staff_list: StaffList) -> list[Line]:
    """Name on standard error the columns and the sheets that are not read, and return the lines."""
    for column in staff_list.unread:
        print(column.remark.en, file=sys.stderr)
    for name in staff_list.unread_sheets:
        print(f"The sheet “{name}” is not read: it has no names with dates of birth.", file=sys.stderr)
    return staff_list.all_lines


def _report(line: Line) -> None:
    """Name on standard error a row that is not imported, or that has a remark."""
    notes = [text.en for text in (*line.problems, *line.remarks)]
    if line.heading:
        verdict, notes = ", a department's heading", [line.heading]
    elif not (line.person or notes):
        verdict = ", left out" if line.choice == RowKind.SKIP else ", no person"
        notes = [line.text]
    else:
        verdict = "" if line.person else ", left out"
    for note in notes:
        print(f"Row {line.place}{verdict}: {note}", file=sys.stderr)


def _line_with_advice(step: "Step") -> Line:
    """Return the step's line, with remarks on what happens to its card and on how to settle a doubt."""
    notes = [f"{title}: {old or 'none'} becomes {new or 'none'}." for _, title, old, new in step.titled_changes]
    notes += [f"{title}: the card keeps {old}, although the list has {new}." for _, title, old, new in step.titled_kept]
    notes += [
        f"{each.title}: {each.old or 'none'} becomes {each.new or 'none'}." for each in step.details if step.patient
    ]
    notes += [f"{one.title}: the card keeps {one.old}, although the list has {one.new}." for one in step.kept_details]
    row = f"--row {shlex.quote(step.line.place)}"
    for card in (*step.candidates, *([step.patient] if (step.kept or step.kept_details) and step.patient else [])):
        about = ", ".join(str(part) for part in (card, card.birth_date, card.personnel_number, card.employer) if part)
        notes.append(f"To write the row over the card of {about}, pass {row}=update:{card.id}")
    if step.in_doubt:
        if step.candidates:
            notes.append("With same: in place of update:, the card stays as it is.")
        notes.append(f"For a new person, pass {row}=new")
    return replace(step.line, remarks=(*step.line.remarks, *(Text(note, note) for note in notes)))


def _chosen_columns(arguments: Namespace) -> dict[str, int]:
    columns = dict(given.partition("=")[::2] for given in arguments.column)
    if not all(
        (name in FIELDS | SCHOOL_FIELDS or is_optional(name)) and at.isdecimal() for name, at in columns.items()
    ):
        raise RefusalError(f"--column takes FIELD=N, such as birth_date=3. The fields are {_COLUMNS}.")
    return {name: int(at) for name, at in columns.items()}


def _read(arguments: Namespace, reader: DetailReader | None, *, is_school: bool = False) -> StaffList:
    rows = dict(given.rpartition("=")[::2] for given in getattr(arguments, "row", ()))
    if not all(place.rpartition("!")[2].isdecimal() and is_a_choice(choice) for place, choice in rows.items()):
        raise RefusalError(f"--row takes N=CHOICE, such as 7=heading. The choices are {CHOICES}.")
    answers = Answers(arguments.sheet, arguments.dates, arguments.names, _chosen_columns(arguments))
    try:
        with arguments.file.open("rb") as file:
            content = file.read(LARGEST_BYTES + 1)
        today = datetime.now().astimezone().date()
        staff_list = read_staff_list(content, answers, today, reader, is_school=is_school)
    except OSError as error:
        raise RefusalError(f"{arguments.file} cannot be read: {error.strerror}.") from error
    except ReadError as error:
        raise RefusalError(f"{arguments.file}: {error.text.en}") from error
    if question := staff_list.open_question:
        values = " or ".join("'*'" if each.value == ALL_SHEETS else each.value for each in question.options)
        advice = f"--{question.field} {values or 'FIELD=N, such as birth_date=3'}"
        raise RefusalError(f"{arguments.file}: {question.text.en} Pass {advice}.")
    numbers = {line.place: line.number for line in staff_list.all_lines}
    if missing := set(rows) - set(numbers):
        raise RefusalError(f"{arguments.file}: --row {min(missing)} names an empty row or the header.")
    if rows:
        answers = replace(answers, rows={numbers[place]: choice for place, choice in rows.items()})
        staff_list = read_staff_list(content, answers, today, reader, is_school=is_school)
    if not any(line.person for line in staff_list.lines):
        first = next((f" Row {line.place}: {line.problems[0].en}" for line in staff_list.lines if line.problems), "")
        raise RefusalError(f"{arguments.file}: no person could be read.{first}")
    return staff_list


def _import(arguments: Namespace) -> list[Line]:
    from screening.cli.django_setup import open_database

    open_database()
    from django.db import transaction
    from django.utils import timezone, translation

    from patients.models import Employer, Organization
    from patients.models.extra_fields import Place
    from screening.campaigns.import_plan import refused_cells, tally
    from screening.campaigns.importing import PlanChangedError, import_people
    from screening.campaigns.models import Campaign

    organization = Organization.objects.filter(folded_name=fold(arguments.organization)).first()
    if not organization:
        raise RefusalError(f"There is no organization named {arguments.organization}. Create it with add-user.")
    if max(len(arguments.campaign or ""), len(arguments.employer or "")) > LONGEST_NAME:
        raise RefusalError(f"A name may have {LONGEST_NAME} characters.")
    sets = getattr(arguments, "ready_set", ())
    reader = columns_reader(organization, sets, _chosen_columns(arguments), Place.CARD)
    # The file is read before the transaction, which on SQLite keeps everybody else from writing.
    known = _employers(organization, arguments)
    staff_list = _read(arguments, reader, is_school=[each.is_school for each in known] == [True])
    if len(known) > 1:
        raise RefusalError("The organization serves several employers. Name one with --employer.")
    with transaction.atomic(), translation.override("en"):
        switch_on(organization, sets)
        employer = known[0] if known else Employer.named(organization, arguments.employer or organization.name)
        campaign, today = next(iter(_campaigns([employer], arguments.campaign)), None), timezone.localdate()
        if arguments.campaign and not campaign:
            span = {"starts_on": today, "ends_on": today + Campaign.USUAL_LENGTH}
            campaign = Campaign.objects.create(
                organization=organization, employer=employer, name=arguments.campaign, **span
            )
        try:
            steps = import_people(_reported(staff_list), employer, campaign, organization)
        except PlanChangedError as error:
            raise RefusalError("A card was changed meanwhile, so nothing was imported. Run it again.") from error
        report_offers(staff_list.unread, organization.ready_sets, Place.CARD)
        lines = [_line_with_advice(step) for step in steps]
        transaction.set_rollback(arguments.dry_run)
    summary = (
        "New: {new}; updated: {changed}; unchanged: {same}; left out: {left_out}. "
        "Headings: {heading}; rows with no person: {other}."
    ).format_map(tally(steps))
    summary += f" Cells that could not be imported: {count}." if (count := refused_cells(steps)) else ""
    summary += " Nothing was changed." * arguments.dry_run
    print(summary, file=sys.stderr if arguments.json or arguments.dry_run else sys.stdout)
    return lines


def _employers(organization: "Organization", arguments: Namespace) -> list["Employer"]:
    """Return the existing employers that the flags may mean: the named one, the campaign's, or all."""
    employers = list(organization.employers.all())
    if arguments.employer:
        return [each for each in employers if each.folded_name == fold(arguments.employer)]
    return list({each.employer for each in _campaigns(employers, arguments.campaign)} or employers)


def _campaigns(employers: list["Employer"], name: str | None) -> list["Campaign"]:
    from screening.campaigns.models import Campaign

    return [each for each in Campaign.objects.filter(employer__in=employers) if name and fold(each.name) == fold(name)]
