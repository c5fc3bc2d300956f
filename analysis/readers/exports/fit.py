"""FIT, from Garmin and others: the beats in its `hrv`, `hr`, `beat_intervals` or `raw_bbi` messages."""

import dataclasses
import itertools
import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from analysis.arrays import Floats, Mask
from analysis.reader_types import ReadError, Reading
from analysis.readers.dates import from_unix
from analysis.readers.exports.fit_clock import compare_with_clock
from analysis.readers.exports.fit_messages import BEAT_INTERVALS, EVENT, HR, HRV, NAME, RAW_BBI, FitFile, Message
from analysis.readers.exports.series import damaged
from analysis.readers.exports.series import device_record as device_record  # released under this module too
from analysis.readers.limits import check_count
from analysis.readers.questions import choose, plain_options, with_question
from analysis.readers.refusals import HEART_RATE_TREND
from analysis.readers.source import Format, SourceFile
from analysis.readers.timing import arrival_gaps as arrival_gaps  # released under this module too
from analysis.readers.timing import assemble, exact_gaps
from analysis.readers.units import MILLISECONDS, require_intervals
from analysis.record import Mark, Record
from analysis.text import Text

_KINDS = {HRV: "hrv", HR: "hr", BEAT_INTERVALS: "beat_intervals", RAW_BBI: "raw_bbi"}
"""The messages that hold beats. A chest strap's come first, and the wrist sensor's last."""
_EPOCH_UNIX_S = 631_065_600
_NO_BYTE, _NO_WORD, _NO_LONG = 0xFF, 0xFFFF, 0xFFFFFFFF
_TICK_MS, _TWELVE_BITS = 1000 / 1024, 0xFFF
_FEWEST_BATCHES = 5
"""With fewer, the intervals stand apart from the stamps, and only their total can be compared with the clock."""
_TOTAL_TOLERANCE_MS, _TOTAL_TOLERANCE = 5000, 0.01

_WHICH_KIND = Text(
    "The file holds beats in several kinds of message. Which should be read?",
    "Сокращения записаны в файле сообщениями нескольких видов. Какие прочитать?",
)
_NO_INTERVALS = Text(
    "This FIT file holds no beat-to-beat intervals. Switch on “Log HRV” in the watch, wear a chest strap, "
    "and record again.",
    "В этом файле FIT нет интервалов между сокращениями. Включите в часах запись ВСР (Log HRV), наденьте "
    "нагрудный датчик и повторите запись.",
)
_EXCEEDS_CLOCK = Text(
    "The intervals in this FIT file add up to more time than its own clock shows, so they cannot be one series of "
    "beats: some may be logged twice. Use the watch's original file, or record again with one sensor.",
    "Сумма интервалов в этом файле FIT больше времени по его собственным часам, поэтому это не один ряд сокращений: "
    "часть могла быть записана дважды. Возьмите исходный файл с часов или повторите запись с одним датчиком.",
)
_PARTLY_EXCEEDS = Text(
    "In places the intervals add up to more time than the file's clock shows; {count} are marked as artefacts.",
    "Местами сумма интервалов больше времени по часам файла. Интервалов, отмеченных как артефакты: {count}.",
)
_SHORT_OF_CLOCK = Text(
    "The intervals add up to {seconds:.0f} s less than the file's clock shows, and the file does not say where beats "
    "are missing.",
    "Сумма интервалов на {seconds:.0f} с меньше времени по часам файла; где пропущены сокращения, в файле не указано.",
)
_DOUBTFUL = Text(
    "The watch has low confidence in {count} intervals; they are marked as artefacts.",
    "Интервалов, которые часы считают ненадёжными: {count}; они отмечены как артефакты.",
)
_UNFINISHED = Text(
    "The FIT file is unfinished, so its checksum could not be checked. The intervals up to the break were read.",
    "Файл FIT не завершён, поэтому проверить контрольную сумму нельзя. Прочитаны интервалы до места обрыва.",
)


@dataclass
class _Series:
    """The successive stretches of time in one kind of message: intervals, and gaps that the file states."""

    lengths_ms: "array[float]" = field(default_factory=lambda: array("d"))
    lost: "array[int]" = field(default_factory=lambda: array("B"))
    doubtful: "array[int]" = field(default_factory=lambda: array("B"))
    stamps_ms: "array[float]" = field(default_factory=lambda: array("d"))
    stamped_at: "array[int]" = field(default_factory=lambda: array("q"))
    """For each stamp, the number of stretches before it."""
    message_count: int = 0

    def add(self, length_ms: float, lost: bool = False, doubtful: bool = False) -> None:
        self.lengths_ms.append(length_ms)
        self.lost.append(lost)
        self.doubtful.append(doubtful and not lost)
        check_count(len(self.lost))

    def stamp(self, time_ms: float) -> None:
        self.stamps_ms.append(time_ms)
        self.stamped_at.append(len(self.lost))

    @property
    def covered_ms(self) -> float:
        return float(np.asarray(self.lengths_ms)[~np.asarray(self.lost, dtype=np.bool_)].sum())


@dataclass
class _Strap:
    """Turns `hr` messages into a series. They give each beat's time on the strap's own counter, in 1/1024 s.

    A message with a stamp ties the counter to the clock. The others may give only its lowest twelve bits.
    """

    series: _Series
    ticks: int | None = None
    zero_ms: float = 0
    """When the counter was at zero."""
    last_ms: float = -math.inf
    is_broken: bool = False
    """Whether the counter has been reset since the last beat."""

    def read(self, message: Message) -> None:
        whole = [ticks for ticks in message.fields.get("event_timestamp", ()) if ticks != _NO_LONG]
        if whole and message.timestamp_s is not None:
            fraction = message.fields.get("fraction", (0,))[0]
            time_ms = 1000 * (message.timestamp_s + (fraction / 32768 if fraction != _NO_WORD else 0))
            if not self.series.stamps_ms:
                self.series.stamp(time_ms)
            # Within the rounding of a stamp, the counter is the better clock.
            if abs(time_ms - self.zero_ms - whole[0] * _TICK_MS) > _TWELVE_BITS * _TICK_MS:
                self.zero_ms, self.is_broken = time_ms - whole[0] * _TICK_MS, True
        for ticks in whole:
            self._add_beat(ticks)
        for low in _low_bits(message):
            self._add_beat(low if self.ticks is None else self.ticks + (low - self.ticks & _TWELVE_BITS))

    def _add_beat(self, ticks: int) -> None:
        self.ticks, time_ms = ticks, self.zero_ms + ticks * _TICK_MS
        step_ms = time_ms - self.last_ms
        if step_ms <= 0:  # The strap has sent this beat before.
            return
        if math.isfinite(step_ms):
            self.series.add(step_ms, lost=self.is_broken or step_ms > _TWELVE_BITS * _TICK_MS)
        self.last_ms, self.is_broken = time_ms, False


def _low_bits(message: Message) -> list[int]:
    """Unpack `event_timestamp_12`. Its last values may be padding, which the heart rates beside them show."""
    packed, rates = message.fields.get("event_timestamp_12", ()), message.fields.get("bpm", ())
    number = int.from_bytes(packed, "little")
    values = [number >> shift & _TWELVE_BITS for shift in range(0, 8 * len(packed) - 11, 12)]
    measured = len(bytes(rates).rstrip(bytes([_NO_BYTE])))
    while len(values) > measured and values[-1] in (0, _TWELVE_BITS):
        values.pop()
    return values


def _read(source: SourceFile) -> Record:
    file = FitFile(source.data)
    found = {kind: series for kind, series in _collect(file.messages()).items() if series.covered_ms}
    if not found:
        raise ReadError(_NO_INTERVALS) if file.is_whole else damaged(NAME)
    longest_ms = max(series.covered_ms for series in found.values())
    default = next(at for at, series in enumerate(found.values()) if series.covered_ms >= longest_ms / 2)
    options = plain_options(_KINDS[kind] for kind in found)
    at, question = choose("channel", _WHICH_KIND, options, source.choices.channel if len(found) > 1 else None, default)
    record = with_question(_record(*list(found.items())[at]), question)
    return record if file.is_whole else dataclasses.replace(record, notes=(_UNFINISHED, *record.notes))


def _collect(messages: Iterable[Message]) -> dict[int, _Series]:
    found = {kind: _Series() for kind in _KINDS}
    strap, now_s = _Strap(found[HR]), 0
    for message in messages:
        number, stamp_s, fields = message
        if number == HR:
            strap.read(message)
        elif number in found:
            if stamp_s and number != HRV:
                found[number].stamp(
                    1000 * stamp_s + next((ms for ms in fields.get("timestamp_ms", ()) if ms < 1000), 0)
                )
            _add_intervals(found[number], fields)
        elif stamp_s and (number != EVENT or stamp_s >= now_s):
            # `hrv` messages have no time, so the samples and events between them are their clock.
            found[HRV].stamp(1000 * (now_s := stamp_s))
    return found


def _add_intervals(series: _Series, fields: dict[str, tuple[int, ...]]) -> None:
    # A packed value is the time in 14 bits, a bit for high confidence, and a bit that makes the time a gap.
    values = [(word & 0x3FFF, word >> 14 & 1, word >> 15) for word in fields.get("data", ()) if word != _NO_WORD]
    apart = itertools.zip_longest(fields.get("time", ()), fields.get("quality", ()), fields.get("gap", ()))
    known = [(time_ms, quality, gap) for time_ms, quality, gap in values or apart if time_ms and time_ms != _NO_WORD]
    for time_ms, quality, gap in known:
        series.add(time_ms, lost=gap == 1, doubtful=quality == 0)
    series.message_count += bool(known)


def _record(kind: int, series: _Series) -> Record:
    lengths_ms, stamps_ms = np.array(series.lengths_ms), series.stamps_ms
    lost, doubtful = np.array(series.lost, dtype=np.bool_), np.array(series.doubtful, dtype=np.bool_)
    require_intervals(lengths_ms[~lost], "ms")
    if kind == HR and len(lengths_ms) > 20 and np.mean(np.diff(lengths_ms) == 0) > 0.9:
        raise ReadError(HEART_RATE_TREND)
    gaps_ms, exceeds, notes = _check_clock(series, has_own_stamps=kind != HRV)
    for text, marked in ((_PARTLY_EXCEEDS, exceeds), (_DOUBTFUL, doubtful)):
        notes += [text.format(count=np.count_nonzero(marked))] * bool(marked.any())
    first = max(0, series.stamped_at.count(0) - 1)
    return dataclasses.replace(
        assemble(lengths_ms, gaps_ms, lost, np.where(exceeds | doubtful, Mark.ARTEFACT, Mark.NORMAL)),
        format="fit",
        source="ppg" if kind == RAW_BBI else "intervals",
        notes=tuple(notes),
        recorded_at=from_unix(stamps_ms[first] / 1000 + _EPOCH_UNIX_S) if stamps_ms else None,
        reading=Reading(Text(NAME, NAME), None if kind == HRV else _KINDS[kind], MILLISECONDS),
    )


def _check_clock(series: _Series, has_own_stamps: bool) -> tuple[Floats, Mask, list[Text]]:
    """Return the gaps, a mask of the intervals that exceed the clock, and notes. Refuse a file in which most do."""
    lengths_ms, stamps_ms = np.array(series.lengths_ms), np.array(series.stamps_ms)
    places = np.array(series.stamped_at, dtype=np.intp)
    sums_ms = np.append(0, np.cumsum(lengths_ms))
    if has_own_stamps and len(places) > 1:
        durations_ms = np.diff(sums_ms[places], append=sums_ms[-1])
        if (exact_ms := exact_gaps(stamps_ms, durations_ms)) is not None:
            gaps_ms = np.bincount(places, exact_ms, len(sums_ms))[:-1].astype(np.float64)
            return gaps_ms, np.zeros(len(lengths_ms), dtype=np.bool_), []
        # The profile does not say whether a message is stamped at its first beat or at its last.
        readings = (stamps_ms, stamps_ms - durations_ms)
        stamps_ms = min(readings, key=lambda starts_ms: np.abs(np.diff(starts_ms) - durations_ms[:-1]).sum())
    after = np.flatnonzero(np.diff(places, prepend=0))
    collected = 0 if has_own_stamps else len(lengths_ms) / series.message_count
    gaps_ms, exceeds = compare_with_clock(lengths_ms, places[after], stamps_ms[after - 1], stamps_ms[after], collected)
    span_ms = float(np.ptp(stamps_ms)) if len(after) < _FEWEST_BATCHES and len(places) and not has_own_stamps else 0
    missing_ms = span_ms - sums_ms[-1] - gaps_ms.sum() if span_ms > 30_000 else 0
    tolerance_ms = _TOTAL_TOLERANCE_MS + _TOTAL_TOLERANCE * span_ms
    if exceeds.mean() > 0.5 or missing_ms < -tolerance_ms:
        raise ReadError(_EXCEEDS_CLOCK)
    return gaps_ms, exceeds, [_SHORT_OF_CLOCK.format(seconds=missing_ms / 1000)] * bool(missing_ms > tolerance_ms)


FORMAT = Format(lambda source: source.data[8:12] == b".FIT", _read)
