import json
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path

from analysis.reading import ReadError
from patients.folding import fold
from screening.campaigns.roster import Answers, Line, dates, names, read_staff_list
from screening.campaigns.roster.header import FIELDS
from screening.campaigns.roster.reading import LARGEST_BYTES
from screening.cli.refusal import RefusalError

LONGEST_NAME = 200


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
    parser.epilog = (
        "Exit status: 0; 1 when some rows were left out, each named on standard error; 2 for a refused file."
    )


def run(arguments: Namespace) -> int:
    lines = _read(arguments)
    if arguments.organization:
        lines = _import(lines, arguments)
    for line in lines:
        for text in (*line.problems, *line.remarks):
            print(f"Row {line.number}{', left out' * bool(line.problems)}: {text.en}", file=sys.stderr)
        if line.person and arguments.json:
            print(json.dumps(asdict(line.person), ensure_ascii=False, default=date.isoformat))
        elif line.person and arguments.dry_run:
            print(*asdict(line.person).values(), sep="\t")
    return int(any(line.problems for line in lines))


def _read(arguments: Namespace) -> Sequence[Line]:
    columns = dict(given.partition("=")[::2] for given in arguments.column)
    if not all(name in FIELDS and number.isdecimal() for name, number in columns.items()):
        raise RefusalError(f"--column takes FIELD=N, such as birth_date=3. The fields are {', '.join(FIELDS)}.")
    answers = Answers(arguments.sheet, arguments.dates, arguments.names, {name: int(n) for name, n in columns.items()})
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
    if not any(line.person for line in staff_list.lines):
        first = next((f" Row {line.number}: {line.problems[0].en}" for line in staff_list.lines if line.problems), "")
        raise RefusalError(f"{arguments.file}: no person could be read.{first}")
    return staff_list.lines


def _import(lines: Sequence[Line], arguments: Namespace) -> list[Line]:
    from screening.cli.project import open_database

    open_database()
    from django.db import transaction
    from django.utils import timezone

    from patients.models import Employer, Organization
    from screening.campaigns.importing import import_people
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
        employers = list({each.employer for each in named} or employers) or [
            Employer.named(organization, organization.name)
        ]
        if len(employers) > 1:
            raise RefusalError("The organization serves several employers. Name one with --employer.")
        campaign, today = next(iter(named), None), timezone.localdate()
        if arguments.campaign and not campaign:
            span = {"starts_on": today, "ends_on": today + Campaign.USUAL_LENGTH}
            campaign = Campaign.objects.create(
                organization=organization, employer=employers[0], name=arguments.campaign, **span
            )
        steps = import_people(lines, employers[0], campaign, organization)
    counts = Counter(step.kind for step in steps)
    summary = "New: {new}; updated: {changed}; unchanged: {same}; left out: {problem}.".format_map(counts)
    print(summary, file=sys.stderr if arguments.json else sys.stdout)
    return [step.line for step in steps]
