"""The bands in which a campaign's totals group the numbers of an extra field. The rules are ours."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from analysis.text import Text
from patients.models import ExtraField

MAX_BANDS = 5
_UNDER, _OVER = Text("under {0}", "менее {0}"), Text("over {0}", "более {0}")
_FROM, _UP_TO = Text("{0} and over", "{0} и более"), Text("up to {0}", "не более {0}")
_BETWEEN, _WITHIN = Text("{0} to under {1}", "от {0} до {1}"), Text("{0}–{1}", "{0}–{1}")


class Bands(NamedTuple):
    titles: list[Text]
    """The bands' names, lowest first."""
    number_of: Callable[[float], int]
    """Gives the position of a value's band."""


def bands_for(field: ExtraField, values: Sequence[float]) -> Bands:
    """Return bands around the usual range. With none, they are of one round width, and open at both ends.

    The width goes by the middle four fifths of the values, so that no band's name tells of an extreme one.
    """
    if field.usual_low is not None or field.usual_high is not None:
        return _around(field.usual_low, field.usual_high)
    ordered, tenth = sorted(values), len(values) // 10
    low, high = ordered[tenth], ordered[-tenth - 1]
    if low == high:
        return _around(low, high)
    edges = _round_edges(low, high)
    inner = [_title(_BETWEEN, *pair) for pair in pairwise(edges)]
    return Bands([_title(_UNDER, edges[0]), *inner, _title(_FROM, edges[-1])], lambda value: bisect_right(edges, value))


def _round_edges(low: float, high: float) -> list[float]:
    """Return the multiples, above `low` and up to `high`, of the least 1, 2 or 5 times a power of ten that has few."""
    finest = 0 if low.is_integer() and high.is_integer() else -6
    widths = (digit * 10.0**power for power in count(finest) for digit in (1, 2, 5))
    spans = ((width, math.floor(round(low / width, 6)), math.floor(round(high / width, 6))) for width in widths)
    width, first, last = next(span for span in spans if span[2] - span[1] < MAX_BANDS)
    return [round(multiple * width, 6) for multiple in range(first + 1, last + 1)]


def _around(low: float | None, high: float | None) -> Bands:
    """Return the bands below, within and above a range that includes its ends. It may lack one end."""
    below = [] if low is None else [_title(_UNDER, low)]
    above = [] if high is None else [_title(_OVER, high)]
    if low is None or high is None:
        within = _title(_FROM, low) if low is not None else _title(_UP_TO, high or 0)
    else:
        within = _title(Text("{0}", "{0}") if low == high else _WITHIN, low, high)
    return Bands(
        [*below, within, *above], lambda value: (low is not None and value >= low) + (high is not None and value > high)
    )


def _title(pattern: Text, *ends: float) -> Text:
    digits = [f"{end:.6f}".rstrip("0").rstrip(".").replace("-", "−") for end in ends]
    return Text(pattern.en.format(*digits), pattern.ru.format(*(one.replace(".", ",") for one in digits)))
