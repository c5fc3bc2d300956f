"""`ritmscreen import-roster`: read an employer's staff list, and print or import its people."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.reader_types import ReadError
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster import Answers, Line, dates, names, read_staff_list
from screening.campaigns.roster.header import FIELDS
from screening.campaigns.roster.reading import LARGEST_BYTES
from screening.campaigns.roster.staff_list import RowKind, is_a_choice
from screening.cli import RefusalError

if TYPE_CHECKING:
    from screening.campaigns.import_plan import Step

LONGEST_NAME = 200
CHOICES = "person, heading, skip, new, same:CARD or update:CARD"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--organization", metavar="ORG", help="the clinic whose register takes the people")
    target.add_argument("--dry-run", action="store_true", help="only print what is read; needs no database")
    parser.add_argument("--json", action="store_true", help="print one person a line as JSON")
    parser.add_argument("--campaign", metavar="NAME", help="also put them on its roster; created for 30 days if new")
    parser.add_argument("--employer", metavar="NAME", help="created if new (default: the campaign's, or the only one)")
    group = parser.add_argument_group("how to read the file", "Needed only where the file cannot tell.")
    group.add_argument("--sheet", default="", metavar="NAME")
    group.add_argument("--dates", default="", choices=(dates.DAY_FIRST, dates.MONTH_FIRST))
    group.add_argument("--names", default="", choices=(names.LAST_FIRST, names.FIRST_LAST))
    group.add_argument("--column", action="append", default=[], metavar="FIELD=N", help=f"from 1; {', '.join(FIELDS)}")
    group.add_argument("--row", action="append", default=[], metavar="N=CHOICE", help=f"overrule row N: {CHOICES}")
    parser.epilog = (
        "Exit status: 0; 1 when some rows were left out, each named on standard error; 2 for a refused file."
    )


def run(arguments: Namespace) -> int:
    lines = _read(arguments)
    if arguments.organization:
        lines = _import(lines, arguments)
    for line in lines:
        _report(line)
        if line.person and arguments.json:
            print(json.dumps(asdict(line.person), ensure_ascii=False, default=date.isoformat))
        elif line.person and arguments.dry_run:
            print(*asdict(line.person).values(), sep="\t")
    return int(any(line.problems for line in lines))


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
        print(f"Row {line.number}{verdict}: {note}", file=sys.stderr)


def _line_with_advice(step: "Step") -> Line:
    """Return the step's line, with remarks on what happens to its card and on how to settle a doubt."""
    notes = [f"{title}: {old or 'none'} becomes {new or 'none'}." for _, title, old, new in step.titled_changes]
    notes += [f"{title}: the card keeps {old}, although the list has {new}." for _, title, old, new in step.titled_kept]
    row = f"--row {step.line.number}"
    for card in (*step.candidates, *([step.patient] if step.kept and step.patient else [])):
        about = ", ".join(str(part) for part in (card, card.birth_date, card.personnel_number, card.employer) if part)
        notes.append(f"To write the row over the card of {about}, pass {row}=update:{card.id}")
    if step.in_doubt:
        if step.candidates:
            notes.append("With same: in place of update:, the card stays as it is.")
        notes.append(f"For a new person, pass {row}=new")
    return replace(step.line, remarks=(*step.line.remarks, *(Text(note, note) for note in notes)))


def _read(arguments: Namespace) -> Sequence[Line]:
    columns = dict(given.partition("=")[::2] for given in arguments.column)
    if not all(name in FIELDS and number.isdecimal() for name, number in columns.items()):
        raise RefusalError(f"--column takes FIELD=N, such as birth_date=3. The fields are {', '.join(FIELDS)}.")
    rows = dict(given.partition("=")[::2] for given in getattr(arguments, "row", ()))
    if not all(number.isdecimal() and is_a_choice(choice) for number, choice in rows.items()):
        raise RefusalError(f"--row takes N=CHOICE, such as 7=heading. The choices are {CHOICES}.")
    places = {name: int(number) for name, number in columns.items()}
    choices = {int(number): choice for number, choice in rows.items()}
    answers = Answers(arguments.sheet, arguments.dates, arguments.names, places, choices)
    try:
        with arguments.file.open("rb") as file:
            staff_list = read_staff_list(file.read(LARGEST_BYTES + 1), answers, datetime.now().astimezone().date())
    except OSError as error:
        raise RefusalError(f"{arguments.file} cannot be read: {error.strerror}.") from error
    except ReadError as error:
        raise RefusalError(f"{arguments.file}: {error.text.en}") from error
    if question := staff_list.open_question:
        values = " or ".join(option.value for option in question.options) or "FIELD=N, such as birth_date=3"
        raise RefusalError(f"{arguments.file}: {question.text.en} Pass --{question.field} {values}.")
    if missing := set(choices) - {line.number for line in staff_list.all_lines}:
        raise RefusalError(f"{arguments.file}: --row {min(missing)} names an empty row or the header.")
    if not any(line.person for line in staff_list.lines):
        first = next((f" Row {line.number}: {line.problems[0].en}" for line in staff_list.lines if line.problems), "")
        raise RefusalError(f"{arguments.file}: no person could be read.{first}")
    return staff_list.all_lines


def _import(lines: Sequence[Line], arguments: Namespace) -> list[Line]:
    from screening.cli.django_setup import open_database

    open_database()
    from django.db import transaction
    from django.utils import timezone

    from patients.models import Employer, Organization
    from screening.campaigns.import_plan import tally
    from screening.campaigns.importing import PlanChangedError, import_people
    from screening.campaigns.models import Campaign

    organization = Organization.objects.filter(folded_name=fold(arguments.organization)).first()
    if not organization:
        raise RefusalError(f"There is no organization named {arguments.organization}. Create it with add-user.")
    if max(len(arguments.campaign or ""), len(arguments.employer or "")) > LONGEST_NAME:
        raise RefusalError(f"A name may have {LONGEST_NAME} characters.")
    with transaction.atomic():
        employers = (
            [Employer.named(organization, arguments.employer)] if arguments.employer else organization.employers.all()
        )
        theirs = Campaign.objects.filter(employer__in=employers)
        named = [each for each in theirs if arguments.campaign and fold(each.name) == fold(arguments.campaign)]
        employers = list({each.employer for each in named} or employers)
        if not employers:
            employers = [Employer.named(organization, organization.name)]
        if len(employers) > 1:
            raise RefusalError("The organization serves several employers. Name one with --employer.")
        campaign, today = next(iter(named), None), timezone.localdate()
        if arguments.campaign and not campaign:
            span = {"starts_on": today, "ends_on": today + Campaign.USUAL_LENGTH}
            campaign = Campaign.objects.create(
                organization=organization, employer=employers[0], name=arguments.campaign, **span
            )
        try:
            steps = import_people(lines, employers[0], campaign, organization)
        except PlanChangedError as error:
            raise RefusalError("A card was changed meanwhile, so nothing was imported. Run it again.") from error
    summary = (
        "New: {new}; updated: {changed}; unchanged: {same}; left out: {left_out}. "
        "Headings: {heading}; rows with no person: {other}."
    )
    print(summary.format_map(tally(steps)), file=sys.stderr if arguments.json else sys.stdout)
    return [_line_with_advice(step) for step in steps]
