"""Choosing a channel of a waveform file, and building a record from its beats."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.beats.detection import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, make_wave, record_from_waves
from analysis.reader_types import Choices, Option, Question, ReadError, Reading
from analysis.readers.questions import choose
from analysis.readers.units import USUAL_MEDIAN_MS
from analysis.record import Mark, Record, Wave, WaveKind
from analysis.text import Text

SIGNALS = (
    Option("ecg", Text("An ECG", "ЭКГ")),
    Option("ppg", Text("A pulse wave", "Пульсовая волна")),
    Option("intervals", Text("Beat intervals", "Кардиоинтервалы")),
)
_ECG = re.compile(r"ecg|ekg|экг|кардиограмм|electrocardio|отведени|\blead\b")
_LEAD = re.compile(r"(ml ?)?(i{1,3})|ml[1-5]|av[rlf]|v[1-9]?|mcl\d?|cm5|cc5|mv[1-6]")
_PULSE = re.compile(r"pleth|ppg|фпг|плетизм|bvp|pulse ?wave|пульсов\w+ волн|\b(ir|red|green)\b")
_NOT_A_WAVE = re.compile(
    r"peak|\b(rate|hr|rr|r r|quality|status\d*|phase|onsets?|offsets?|time\w*|marker|trigger|impedance|contact)\b"
    r"|leads?off|\b(l?off|lod|fail\w*|fault|eeg|eog|resp\w*)\b|чсс|время|обрыв|ээг"
)
_MV_IN = {
    r"nv|нв|nanovolts?": 1e-6,
    r"[uμ]v|мкв|microvolts?": 1e-3,
    r"mv|мв|millivolts?": 1.0,
    r"v|в|volts?": 1e3,
}
_ECG_HEIGHT_MV = (0.02, 25)
"""The heights that an ECG can have (ours). A calibration that gives another is an amplifier's output, or a mistake."""

_MAX_UNRECORDED_SAMPLES = 25_000_000
"""Breaks take memory as samples do, so without a limit one time stamp could fill it. This is a day at 290 Hz."""
_MAX_JUDGED_LEADS = 16
_STRETCHES, _STRETCH_S = 20, 30
"""How much of a long lead is judged: this many stretches, spread evenly."""
_BETTER_LEAD, _BETTER_PULSE = 0.05, 0.5
"""By how much of the time another lead, or a pulse wave, must be more readable than an earlier lead (ours)."""
_STEADY_STEP = 0.3
"""The change from one interval to the next, as a share of the shorter, beyond which a beat may be false (ours)."""

_WHICH_CHANNEL = Text("In which channel should beats be found?", "В каком канале искать сокращения?")
WHICH_SIGNAL = Text(
    "The file does not say what this signal is. What does it hold?",
    "В файле не указано, что это за сигнал. Что в нём записано?",
)
_CHANNEL = Text("{label}, {rate:g} Hz", "{label}, {rate:g} Гц")
_FIRST_LEAD = Text(
    "Beats were found in “{label}”: no other lead of the file is clearly more readable. Another can be chosen.",
    "Сокращения найдены в канале «{label}»: другие отведения файла читаются не лучше. Можно выбрать другой канал.",
)
_OTHER_LEAD = Text(
    "Beats were found in “{label}”, which is more readable than “{first}”. Another channel can be chosen.",
    "Сокращения найдены в канале «{label}»: он читается лучше, чем «{first}». Можно выбрать другой канал.",
)
_LONG_BREAKS = Text(
    "The breaks in this recording are too long to hold it as one, or a time in the file is damaged. "
    "Export each part on its own.",
    "Перерывы в этой записи слишком велики, чтобы считать её одной записью, либо время в файле повреждено. "
    "Выгрузите каждую часть отдельно.",
)
_NO_WAVE = Text(
    "The file holds no ECG or pulse wave, only slow trends. Export the waveform or the R-R intervals.",
    "В файле нет ни ЭКГ, ни пульсовой волны, только медленные тренды. Выгрузите сам сигнал или интервалы R-R.",
)
_WRONG_RATE = Text(
    "Beats cannot be timed in “{label}” at {rate:g} samples a second: {low} to {high} are needed. "
    "Check the rate, or export the R-R intervals.",
    "В канале «{label}» с частотой {rate:g} Гц нельзя определить моменты сокращений: нужно от {low} до {high} Гц. "
    "Проверьте частоту или выгрузите интервалы R-R.",
)
_NO_BEATS = Text(
    "No heartbeats were found in this signal. Check the sensor's contact, the channel and the sampling rate, "
    "or record again.",
    "В этом сигнале не найдено сердечных сокращений. Проверьте контакт датчика, канал и частоту дискретизации "
    "или повторите запись.",
)


@dataclass(frozen=True)
class Channel:
    label: str
    rate: float
    samples: Callable[[], ArrayLike]
    mv_per_unit: float | None = None
    """The millivolts in one unit of the samples, where the file states it."""
    stated_kind: WaveKind | None = None
    """What the format says that the channel holds, whatever its label."""

    @property
    def kind(self) -> WaveKind | None:
        return self.stated_kind or wave_kind(self.label)


def millivolts_in(unit: str) -> float | None:
    """Return the millivolts in a unit such as `uV`, or `None` if it is no unit of voltage."""
    return next((mv for pattern, mv in _MV_IN.items() if re.fullmatch(pattern, unit.strip(" \0").casefold())), None)


def check_breaks(unrecorded_samples: float) -> None:
    if not unrecorded_samples <= _MAX_UNRECORDED_SAMPLES:
        raise ReadError(_LONG_BREAKS)


def wave_kind(label: str) -> WaveKind | None:
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", "", label[:200].casefold())))
    if _NOT_A_WAVE.search(words):
        return None
    if _ECG.search(words) or _LEAD.fullmatch(words.removesuffix(" mv").removesuffix(" uv")):
        return "ecg"
    return "ppg" if _PULSE.search(words) else None


def read_channels(channels: Sequence[Channel], choices: Choices, format: str, name: Text) -> Record:
    """Find beats in the chosen channel: by default the most readable ECG lead, or else pulse wave."""
    usable = [(number, channel) for number, channel in enumerate(channels, 1) if channel.rate >= LOWEST_RATE_HZ["ppg"]]
    if not usable:
        raise ReadError(_NO_WAVE)
    lead, channel_question, notes = _choose_channel(usable, choices)
    kind, signal_question = _choose_kind(lead, choices.signal)
    pulses = [other for _, other in usable if kind == "ecg" and other.kind == "ppg" and other is not lead]
    beside = [_wave(other, "ppg") for other in pulses[:1] if other.rate <= HIGHEST_RATE_HZ]
    record = record_from_waves([_wave(lead, kind), *beside])
    if not len(record):
        raise ReadError(_NO_BEATS)
    questions = tuple(asked for asked in (channel_question, signal_question) if asked and len(asked.options) > 1)
    reading = Reading(name, lead.label, questions=questions)
    return dataclasses.replace(record, format=format, reading=reading, notes=(*record.notes, *notes))


def _choose_channel(usable: list[tuple[int, Channel]], choices: Choices) -> tuple[Channel, Question, list[Text]]:
    labels = [channel.label for _, channel in usable]
    options = [
        Option(
            channel.label if channel.label and labels.count(channel.label) == 1 else str(number),
            _CHANNEL.format(label=channel.label or number, rate=round(channel.rate, 2)),
        )
        for number, channel in usable
    ]
    kinds: list[str | None] = [channel.kind for _, channel in usable]
    wanted = [kind for kind in (choices.signal, "ecg", "ppg") if kind and kind in kinds]
    default = kinds.index(wanted[0]) if wanted else 0 if len(usable) == 1 else None
    notes = []
    if wanted and choices.channel is None:
        alike = [at for at, kind in enumerate(kinds) if kind == wanted[0]][:_MAX_JUDGED_LEADS]
        first, margins = alike[0], dict.fromkeys(alike[1:], _BETTER_LEAD)
        if wanted == ["ecg", "ppg"] and choices.signal is None:
            margins[kinds.index("ppg")] = _BETTER_PULSE
        default = _most_readable([channel for _, channel in usable], first, margins)
        if default != first or len(alike) > 1:
            note = _FIRST_LEAD if default == first else _OTHER_LEAD
            notes.append(note.format(label=options[default].value, first=options[first].value))
    # A number counts every channel of the file, the slow ones too.
    by_number = {str(number): option.value for (number, _), option in zip(usable, options, strict=True)}
    answer = choices.channel if choices.channel in labels else by_number.get(choices.channel or "", choices.channel)
    at, question = choose("channel", _WHICH_CHANNEL, options, answer, default)
    return usable[at][1], question, notes


def _most_readable(channels: list[Channel], first: int, margins: dict[int, float]) -> int:
    """Return the position of the channel to read. Each rival must beat the best so far by its margin."""
    best, highest = first, _readable_share(channels[first]) if margins else 1
    for at, margin in margins.items():
        if highest + margin < 1 and (share := _readable_share(channels[at])) > highest + margin:
            best, highest = at, share
    return best


def _readable_share(channel: Channel) -> float:
    """Return the share of the time that unmarked, plausible intervals cover.

    An unsteady interval counts half. An arrhythmia lowers every lead alike, and false or missed beats only their own.
    """
    try:
        wave = _wave(channel, channel.kind or "ecg")
    except ReadError:
        return 0
    duration_s = len(wave.samples) / wave.rate
    count = 1 if duration_s <= _STRETCHES * _STRETCH_S else _STRETCHES
    length_s = duration_s if count == 1 else _STRETCH_S
    covered_s = 0.0
    for start_s in np.linspace(0, duration_s - length_s, count).tolist():
        record = record_from_waves([wave.between(start_s, start_s + length_s)])
        ms = record.intervals
        good = (record.known_marks == Mark.NORMAL) & (ms >= USUAL_MEDIAN_MS[0]) & (ms <= USUAL_MEDIAN_MS[1])
        if good.any():
            is_steady = np.append(True, np.abs(np.diff(ms)) <= _STEADY_STEP * np.minimum(ms[1:], ms[:-1]))
            # The two ends of a stretch cut off one interval between them.
            covered_s += float(np.sum(ms * good * np.where(is_steady, 1, 0.5)) + np.median(ms[good])) / 1000
    return covered_s / (count * length_s) if covered_s else 0


def _choose_kind(channel: Channel, answer: str | None) -> tuple[WaveKind, Question | None]:
    if channel.kind:
        return channel.kind, None
    at, question = choose("signal", WHICH_SIGNAL, SIGNALS[:2], answer)
    return ("ppg" if at else "ecg"), question


def _wave(channel: Channel, kind: WaveKind) -> Wave:
    low, high = LOWEST_RATE_HZ[kind], HIGHEST_RATE_HZ
    if not low <= channel.rate <= high:
        raise ReadError(_WRONG_RATE.format(label=channel.label, rate=channel.rate, low=low, high=high))
    samples = np.asarray(channel.samples())
    # A day of ECG takes 86 MB, so samples that are fit for a wave as they are stay uncopied.
    is_ready = samples.dtype == np.float32 and samples.flags.c_contiguous and not np.isinf(samples).any()
    wave = make_wave(() if is_ready else samples, channel.rate, kind, channel.mv_per_unit)
    if is_ready:
        wave = dataclasses.replace(wave, samples=samples.view())
        wave.samples.setflags(write=False)
    if wave.mv_per_unit and not _ECG_HEIGHT_MV[0] <= _height(wave) * wave.mv_per_unit <= _ECG_HEIGHT_MV[1]:
        return dataclasses.replace(wave, mv_per_unit=None)
    return wave


def _height(wave: Wave) -> float:
    """Return the median range of the samples within two seconds, where there is a signal."""
    size = round(2 * wave.rate)
    spans = wave.samples[: len(wave.samples) // size * size].reshape(-1, size)
    ranges = np.ptp(spans[:: len(spans) // 200 + 1].astype(np.float64), axis=1)
    return float(np.median(ranges[ranges > 0])) if (ranges > 0).any() else 0
