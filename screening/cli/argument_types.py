"""Types for `argparse` whose errors say what was wanted."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from datetime import datetime


def number(lowest: float = 0, highest: float = math.inf) -> Callable[[str], float]:
    """Return a parser of a number within these bounds. A decimal comma is accepted."""

    def parse(text: str) -> float:
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or not lowest <= value <= highest:
            wanted = f"from {lowest:g} to {highest:g}" if math.isfinite(highest) else f"of {lowest:g} or more"
            raise ArgumentTypeError(f"give a number {wanted}, not {text!r}")
        return value

    return parse


def whole_number(lowest: int = 0, highest: float = math.inf) -> Callable[[str], int]:
    def parse(text: str) -> int:
        value = number(lowest, highest)(text)
        if not value.is_integer():
            raise ArgumentTypeError(f"give a whole number, not {text!r}")
        return int(value)

    return parse


def moment(text: str) -> datetime:
    try:
        if ":" in text:
            return datetime.fromisoformat(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"give a date and time such as 2026-03-01T08:30, not {text!r}")
