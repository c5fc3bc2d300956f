"""Comparison of day and night, by the local time of the record."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.arrays import Mask
from analysis.indices.undefined import UndefinedError, require
from analysis.indices.whole_record import SEGMENT_S
from analysis.long_term.clock import is_utc
from analysis.long_term.trends import Trends
from analysis.text import Text

# Ours. The hours around going to bed and getting up belong to neither, since sleep itself is not recorded.
DAY_H, NIGHT_H = (8, 22), (0, 6)
FEWEST_HOURS = 4

NO_CLOCK = Text(
    "The time at which the record began is not known, so day cannot be told from night.",
    "Время начала записи неизвестно, поэтому отделить день от ночи нельзя.",
)
_UNIVERSAL_TIME = Text(
    "The file gives its start in universal time, so day cannot be told from night. Give the local time of the start.",
    "Начало записи указано по всемирному времени, поэтому отделить день от ночи нельзя. Укажите местное время начала.",
)
_TOO_FEW_HOURS = Text(
    "Fewer than {needed} hours between {start:02}:00 and {end:02}:00 can be analysed. Record a whole day and night.",
    "С {start:02}:00 до {end:02}:00 для анализа пригодно менее {needed} часов. Запишите полные сутки.",
)


@dataclass(frozen=True)
class Period:
    from_h: int
    to_h: int
    hours: float
    """The hours of this period that were analysed, over all the days of the record."""
    indices: Mapping[str, float | None]
    """Each index's mean over the period's five-minute segments."""


@dataclass(frozen=True)
class DayNight:
    day: Period
    night: Period
    circadian_index: float
    """The day's heart rate over the night's."""


def _segments_within(trends: Trends, recorded_at: datetime, hours: tuple[int, int]) -> Mask:
    began_s = 3600 * recorded_at.hour + 60 * recorded_at.minute + recorded_at.second
    clock_h = (began_s + trends.start_s + SEGMENT_S / 2) / 3600 % 24
    inside: Mask = (clock_h >= hours[0]) & (clock_h < hours[1]) & ~np.isnan(trends.indices["hr"])
    return inside


def _hours(inside: Mask) -> float:
    return int(inside.sum()) * SEGMENT_S / 3600


def lacks_the_night(trends: Trends, recorded_at: datetime | None) -> bool:
    """Whether too few night hours can be analysed. False when the local time is unknown."""
    if recorded_at is None or is_utc(recorded_at):
        return False
    return _hours(_segments_within(trends, recorded_at, NIGHT_H)) < FEWEST_HOURS


def _period(trends: Trends, inside: Mask, hours: tuple[int, int]) -> Period:
    require(_hours(inside) >= FEWEST_HOURS, _TOO_FEW_HOURS.format(needed=FEWEST_HOURS, start=hours[0], end=hours[1]))
    known = {key: values[inside & ~np.isnan(values)] for key, values in trends.indices.items()}
    means = {key: float(values.mean()) if len(values) else None for key, values in known.items()}
    return Period(*hours, _hours(inside), means)


def compare_day_and_night(trends: Trends, recorded_at: datetime | None) -> DayNight:
    if recorded_at is None:
        raise UndefinedError(NO_CLOCK)
    require(not is_utc(recorded_at), _UNIVERSAL_TIME)
    day, night = (_segments_within(trends, recorded_at, hours) for hours in (DAY_H, NIGHT_H))
    periods = _period(trends, day, DAY_H), _period(trends, night, NIGHT_H)
    rates = trends.indices["hr"]
    return DayNight(*periods, float(rates[day].mean() / rates[night].mean()))
