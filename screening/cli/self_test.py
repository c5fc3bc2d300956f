"""`ritmscreen self-test`: analyse control records and print the expected values beside the measured ones."""

from argparse import ArgumentParser, Namespace
from itertools import groupby

from analysis.simulation import Check, self_test
from analysis.text import Text

_LAYOUT = "  {:<34}{:<9}{:>11}{:>11}{:>13}{:>12}  {}"
_HEADINGS = (
    Text("Index", "Показатель"),
    Text("Unit", "Ед."),
    Text("Expected", "Задано"),
    Text("Measured", "Измерено"),
    Text("Error, %", "Ошибка, %"),
    Text("Allowed, %", "Допуск, %"),
)
_PASSED, _FAILED = Text("ok", "в допуске"), Text("FAILED", "ВНЕ ДОПУСКА")
_TOTAL = Text("{passed} of {count} checks passed.", "Пройдено проверок: {passed} из {count}.")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--language", choices=("en", "ru"), default="en")
    parser.epilog = "Exit status: 0 when every check passes, 1 when one fails."


def run(arguments: Namespace) -> int:
    language, checks = arguments.language, self_test()
    for control, rows in groupby(checks, lambda check: check.control):
        print(control.in_language(language))
        print(_LAYOUT.format(*(heading.in_language(language) for heading in _HEADINGS), "").rstrip())
        print(*(_line(check, language) for check in rows), sep="\n", end="\n\n")
    passed = sum(check.passed for check in checks)
    print(_TOTAL.format(passed=passed, count=len(checks)).in_language(language))
    return 0 if passed == len(checks) else 1


def _line(check: Check, language: str) -> str:
    values = (check.expected, check.measured, check.error_pct, float(check.tolerance_pct))
    figures = (Text("-", "-") if value is None else Text("{x:.2f}", "{x:.2f}").format(x=value) for value in values)
    cells = (check.label, check.unit, *figures, _PASSED if check.passed else _FAILED)
    return _LAYOUT.format(*(cell.in_language(language) for cell in cells))
