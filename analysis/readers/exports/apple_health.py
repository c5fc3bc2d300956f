"""Apple Health's export.xml: many readings of about a minute, each a list of beats from which some are left out.

Its DTD is often malformed. The text is searched, not parsed, so no entity can expand either.
"""

import dataclasses
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.reader_types import Option, ReadError, Reading
from analysis.readers.dates import find_moment
from analysis.readers.limits import SHORTEST_S, check_count
from analysis.readers.questions import choose, with_question
from analysis.readers.source import Format, SourceFile
from analysis.readers.tables.cells import number
from analysis.readers.timing import assemble
from analysis.readers.units import MILLISECONDS, POSSIBLE_MS
from analysis.record import Record
from analysis.text import Text

_RATE_TOLERANCE = 0.1
"""The tolerance for taking two beats as consecutive (ours).

The time between them must be within this share of what the later one's rate says.
"""
_MAX_READINGS = 100_000
_HOUR_MS = 3_600_000
_TYPE = re.compile("HKQuantityTypeIdentifierHeartRateVariabilitySDNN")
_BEAT = re.compile(r"<InstantaneousBeatsPerMinute\s([^<>]*)>")
_RECORD_END = re.compile(r"</Record|<Record\s")
_START_DATE, _RATE, _TIME = (re.compile(rf"""\b{key}\s*=\s*["']([^"']*)""") for key in ("startDate", "bpm", "time"))
# The hour is written in the phone's locale, and may be in another zone than the date, so it is not used.
_PAST_THE_HOUR = re.compile(r"\d[:.](\d\d)[:.](\d\d)[.,٫](\d{1,3})")

_NAME = Text("Apple Health", "Apple Здоровье")
_NO_BEATS = Text(
    "This Apple Health export holds no beat-to-beat readings. For PARS, record five minutes with a chest strap "
    "or an ECG recorder: the watch's readings are too short.",
    "В этой выгрузке Apple Здоровья нет измерений с отдельными сокращениями. Для ПАРС запишите пять минут "
    "с нагрудным датчиком или электрокардиографом: измерения часов для этого слишком короткие.",
)
_TOO_MANY_READINGS = Text(
    "The export holds more than {limit} readings. Export a shorter period.",
    "В выгрузке больше {limit} измерений. Выгрузите более короткий период.",
).format(limit=_MAX_READINGS)
_WHICH = Text("Which of the watch's readings should be read?", "Какое из измерений часов прочитать?")
_DATED = Text("{start:%Y-%m-%d %H:%M}, {seconds:.0f} s", "{start:%d.%m.%Y %H:%M}, {seconds:.0f} с")
_UNDATED = Text("{number}, {seconds:.0f} s", "{number}, {seconds:.0f} с")
_SEPARATE = Text(
    "The export holds {count} separate readings, which are never joined. Reading {number} was read.",
    "Отдельных измерений в выгрузке: {count}; они не объединяются. Прочитано измерение № {number}.",
)


@dataclass(frozen=True, eq=False)
class _Measurement:
    start: datetime | None
    steps_ms: Floats
    lost: Mask

    @property
    def seconds(self) -> float:
        return float(self.steps_ms[~self.lost].sum()) / 1000


def _read(source: SourceFile) -> Record:
    found = [one for one in _measurements(source.text) if one.seconds]
    if not found:
        raise ReadError(_NO_BEATS)
    options = [
        Option(str(n), (_DATED if one.start else _UNDATED).format(start=one.start, number=n, seconds=one.seconds))
        for n, one in enumerate(found, 1)
    ]

    def preference(at: int) -> tuple[bool, float]:
        start = found[at].start
        return found[at].seconds >= SHORTEST_S, start.timestamp() if start else 0

    at, question = choose("reading", _WHICH, options, source.choices.reading, max(range(len(found)), key=preference))
    record = dataclasses.replace(
        assemble(found[at].steps_ms, lost=found[at].lost),
        format="apple_health",
        source="ppg",
        recorded_at=found[at].start,
        reading=Reading(_NAME, unit=MILLISECONDS),
    )
    return with_question(record, question, _SEPARATE.format(count=len(found), number=at + 1))


def _measurements(text: str) -> Iterator[_Measurement]:
    position = 0
    if text.count(_TYPE.pattern) > _MAX_READINGS:
        raise ReadError(_TOO_MANY_READINGS)
    while kind := _TYPE.search(text, position):
        opening = max(position, text.rfind("<", position, kind.start()))
        end = _RECORD_END.search(text, kind.end())
        position = end.start() if end else len(text)
        check_count((position - opening) // 50)
        element = text[opening:position]
        beats = np.array([_beat(attributes) for attributes in _BEAT.findall(element)]).reshape(-1, 2)
        times_ms, rates_bpm = beats[~np.isnan(beats).any(axis=1)].T
        steps_ms = np.diff(times_ms) % _HOUR_MS
        agrees = np.abs(steps_ms * rates_bpm[1:] / 60_000 - 1) <= _RATE_TOLERANCE
        start = _START_DATE.search(element)
        lost = ~agrees | (steps_ms < POSSIBLE_MS[0])
        yield _Measurement(find_moment(start[1]) if start else None, steps_ms, lost)


def _beat(attributes: str) -> tuple[float, float]:
    rate, time = _RATE.search(attributes), _TIME.search(attributes)
    clock = _PAST_THE_HOUR.search(time[1]) if time else None
    if not rate or not clock:
        return np.nan, np.nan
    return int(clock[1]) * 60_000 + int(clock[2]) * 1000 + int(clock[3].ljust(3, "0")), number(rate[1])


FORMAT = Format(
    lambda source: source.head.startswith("<") and bool(re.search(r"(<|DOCTYPE )HealthData\b", source.head)), _read
)
