"""The flags on how to read a manifest, and what a command says of its reading."""

import sys
from argparse import ArgumentParser, Namespace

from screening.campaigns.manifest import FIELDS, Manifest, ManifestAnswers
from screening.campaigns.manifest.days import YEAR_FIRST
from screening.campaigns.roster import dates, names
from screening.campaigns.roster.details import is_optional
from screening.cli import RefusalError
from screening.cli.optional_columns import OPTIONAL_NAMES, add_ready_set_argument

_FLAGS = {"sheet": "--manifest-sheet ", "dates": "--dates ", "names": "--names "}
_COLUMNS = ", ".join([*FIELDS, *OPTIONAL_NAMES])
_QUESTIONS = ("date_column", "swapped_dates", "blank_person", *(f"blank_{name}" for name in FIELDS), *_FLAGS)


def add_manifest_arguments(parser: ArgumentParser) -> None:
    add_ready_set_argument(parser)
    group = parser.add_argument_group("how to read the manifest", "Needed only where the manifest cannot tell.")
    group.add_argument("--manifest-sheet", default="", metavar="NAME")
    group.add_argument(
        "--manifest-column", action="append", default=[], metavar="FIELD=N", help=f"from 1, or 0; {_COLUMNS}"
    )
    group.add_argument("--dates", default="", choices=(dates.DAY_FIRST, dates.MONTH_FIRST, YEAR_FIRST))
    group.add_argument("--names", default="", choices=(names.LAST_FIRST, names.FIRST_LAST))
    group.add_argument(
        "--answer", action="append", default=[], metavar="QUESTION=VALUE", help="to any other question that is printed"
    )


def answers_from(arguments: Namespace) -> ManifestAnswers:
    columns = dict(given.partition("=")[::2] for given in arguments.manifest_column)
    if not all((name in FIELDS or is_optional(name)) and number.isdecimal() for name, number in columns.items()):
        raise RefusalError(f"--manifest-column takes FIELD=N, such as file=3. The fields are {_COLUMNS}.")
    choices = dict(given.partition("=")[::2] for given in arguments.answer)
    if not all(name in _QUESTIONS and value for name, value in choices.items()):
        raise RefusalError("--answer takes a printed question and its answer, such as blank_person=above.")
    flags = {"sheet": arguments.manifest_sheet, "dates": arguments.dates, "names": arguments.names}
    choices |= {name: value for name, value in flags.items() if value}
    return ManifestAnswers(choices, {name: int(number) for name, number in columns.items()})


def report(manifest: Manifest, name: object, language: str = "en") -> None:
    """Print on standard error what is open, assumed or skipped in a manifest. Refuse one that gave no entries."""
    for question in manifest.questions:
        flag = _FLAGS.get(question.field, f"--answer {question.field}=")
        others = [option.value for option in question.options if option.value != question.answer]
        advice = " or ".join(flag + value for value in others) or "--manifest-column file=N"
        text = f"{name}: {question.text.in_language(language)}"
        if question is manifest.blocking_question:
            raise RefusalError(f"{text} Pass {advice}.")
        if question.answer is None:
            print(f"{text} Pass {advice}.", file=sys.stderr)
        elif question.field.startswith("blank_"):
            taken = next(option.label for option in question.options if option.value == question.answer)
            print(f"{text} {taken.in_language(language)}. Otherwise pass {advice}.", file=sys.stderr)
    for remark in manifest.remarks:
        print(f"{name}: {remark.in_language(language)}", file=sys.stderr)
    for row in manifest.skipped:
        print(f"Row {row.number}, no recording: {row.text}", file=sys.stderr)
