"""Checking that a series of numbers can be intervals, and detecting their unit. The limits are ours."""

import numpy as np

from analysis.arrays import Floats
from analysis.reader_types import Option, Question, ReadError
from analysis.readers.questions import choose
from analysis.readers.refusals import HEART_RATE_TREND
from analysis.text import Text

MILLISECONDS = Text("ms", "мс")
SECONDS = Text("s", "с")
UNIT_NAMES = {"ms": MILLISECONDS, "s": SECONDS, "1/1024s": Text("1/1024 s", "1/1024 с")}
MS_IN = {"ms": 1.0, "s": 1000.0, "1/1024s": 1000 / 1024}
USUAL_MEDIAN_MS = (250, 2500)
POSSIBLE_MS = (150, 4000)
HEART_RATE_BPM = (25, 240)
_POSSIBLE_SHARE = 0.6
_FEWEST_IN_A_UNIT = 3

WHICH_UNIT = Text("In which unit are the intervals?", "В каких единицах записаны интервалы?")
_NOT_INTERVALS = Text(
    "These numbers cannot be beat intervals: they run from {low:g} to {high:g} around {median:g}, and intervals "
    "lie around 250-2500 ms or 0.25-2.5 s. Check the column and the unit, or export the R-R intervals.",
    "Эти числа не могут быть кардиоинтервалами: они лежат от {low:g} до {high:g}, медиана {median:g}, а интервалы "
    "составляют около 250–2500 мс или 0,25–2,5 с. Проверьте столбец и единицы или выгрузите интервалы R-R.",
)


def typical(values: Floats) -> float:
    """The median, without the zeros and NaN that stand for no value."""
    positive = values[values > 0]
    return float(np.median(positive)) if positive.size else 0.0


def evident_unit(values: Floats) -> str | None:
    """Return "ms" or "s" if the values are plausible intervals in that unit, else `None`.

    It is judged by the median, so that junk at the start or a long dropout cannot mislead.
    """
    known, median = values[~np.isnan(values)], typical(values)
    for unit in ("ms", "s"):
        if USUAL_MEDIAN_MS[0] <= median * MS_IN[unit] <= USUAL_MEDIAN_MS[1] and _are_possible(known * MS_IN[unit]):
            whole_seconds = unit == "s" and len(known) > 2 and not (known % 1).any() and np.ptp(known) > 0
            return None if whole_seconds else unit
    return None


def in_one_unit(values: Floats) -> Floats | None:
    """Return the values in ms if some of them are intervals in seconds and others in ms, else `None`."""
    low, high = USUAL_MEDIAN_MS
    seconds, ms = (values * 1000 >= low) & (values * 1000 <= high), (values >= low) & (values <= high)
    count = min(np.count_nonzero(seconds & (values % 1 != 0)) if seconds.any() else 0, np.count_nonzero(ms))
    if count < _FEWEST_IN_A_UNIT or np.mean(seconds | ms) < _POSSIBLE_SHARE:
        return None
    if not 0.4 < 1000 * np.median(values[seconds]) / np.median(values[ms]) < 2.5:
        return None
    among_seconds = (values < 30) & (seconds | np.roll(seconds, 1) & np.roll(seconds, -1))
    return np.where(among_seconds, values * 1000, values)


def is_heart_rate(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return HEART_RATE_BPM[0] <= typical(known) <= HEART_RATE_BPM[1] and bool(((known >= 0) & (known < 300)).all())


def choose_unit(text: Text, answer: str | None, default: str | None) -> tuple[str, Question]:
    options = [Option(unit, name) for unit, name in UNIT_NAMES.items()]
    at, question = choose("unit", text, options, answer, list(UNIT_NAMES).index(default) if default else None)
    return options[at].value, question


def require_intervals(values: Floats, unit: str | None) -> None:
    """Refuse numbers that cannot be intervals in the given unit."""
    if unit and _are_possible(values * MS_IN[unit]) and not is_heart_rate(values):
        if _derived_from_whole_bpm(values * MS_IN[unit]):
            raise ReadError(HEART_RATE_TREND)
        return
    raise not_intervals(values)


def not_intervals(values: Floats) -> ReadError:
    if is_heart_rate(values):
        return ReadError(HEART_RATE_TREND)
    low, median, high = np.percentile(values[~np.isnan(values)], (0, 50, 100)).tolist()
    return ReadError(_NOT_INTERVALS.format(low=low, median=median, high=high))


def _are_possible(values_ms: Floats) -> bool:
    possible = np.count_nonzero((values_ms >= POSSIBLE_MS[0]) & (values_ms <= POSSIBLE_MS[1]))
    return bool(possible and possible >= _POSSIBLE_SHARE * len(values_ms))


def _derived_from_whole_bpm(values_ms: Floats) -> bool:
    """Whether the values are 60000 / bpm, with which some programs fill an "RR" column.

    Its variability is that of the rounding.
    """
    sample = values_ms[:5000]
    distinct = np.unique(sample[(sample >= 400) & (sample <= 2000)])
    if len(distinct) < 8 or np.mean(np.diff(sample) == 0) < 0.15:
        return False
    return bool((np.abs(distinct - 60_000 / np.rint(60_000 / distinct)) < 1).all())
