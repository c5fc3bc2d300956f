"""Choosing a channel of a waveform file, and building a record from its beats."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from analysis.beats.detection import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, make_wave, record_from_waves
from analysis.reader_types import Choices, Option, Question, ReadError, Reading
from analysis.readers.questions import choose
from analysis.record import Record, Wave, WaveKind
from analysis.text import Text

SIGNALS = (
    Option("ecg", Text("An ECG", "ЭКГ")),
    Option("ppg", Text("A pulse wave", "Пульсовая волна")),
    Option("intervals", Text("Beat intervals", "Кардиоинтервалы")),
)
_ECG = re.compile(r"ecg|ekg|экг|кардиограмм|electrocardio|отведени|\blead\b")
_LEAD = re.compile(r"(ml ?)?(i{1,3})|ml[1-5]|av[rlf]|v[1-9]?|mcl\d?|cm5|cc5|d[1-3]|mv[1-6]")
_PULSE = re.compile(r"pleth|ppg|фпг|плетизм|bvp|pulse ?wave|пульсов\w+ волн|\b(ir|red|green)\b")
_DERIVED = re.compile(r"peak|\b(rate|hr|rr|quality|status|phase|onsets?|offsets?|time\w*)\b|чсс|время")

_WHICH_CHANNEL = Text("In which channel should beats be found?", "В каком канале искать сокращения?")
WHICH_SIGNAL = Text(
    "The file does not say what this signal is. What does it hold?",
    "В файле не указано, что это за сигнал. Что в нём записано?",
)
_CHANNEL = Text("{label}, {rate:g} Hz", "{label}, {rate:g} Гц")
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
    "No heartbeats were found in this signal. Check the channel and the sampling rate, or record again.",
    "В этом сигнале не найдено сердечных сокращений. Проверьте канал и частоту дискретизации или повторите запись.",
)


@dataclass(frozen=True)
class Channel:
    label: str
    rate: float
    samples: Callable[[], ArrayLike]
    mv_per_unit: float | None = None
    """The millivolts in one unit of the samples, where the file states it."""

    @property
    def kind(self) -> WaveKind | None:
        return wave_kind(self.label)


def wave_kind(label: str) -> WaveKind | None:
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", "", label[:200].casefold())))
    if _DERIVED.search(words):
        return None
    if _ECG.search(words) or _LEAD.fullmatch(words.removesuffix(" mv").removesuffix(" uv")):
        return "ecg"
    return "ppg" if _PULSE.search(words) else None


def read_channels(channels: Sequence[Channel], choices: Choices, format: str, name: Text) -> Record:
    """Find beats in the chosen channel: by default the first ECG, or else the first pulse wave."""
    usable = [(number, channel) for number, channel in enumerate(channels, 1) if channel.rate >= LOWEST_RATE_HZ["ppg"]]
    if not usable:
        raise ReadError(_NO_WAVE)
    lead, channel_question = _choose_channel(usable, choices)
    kind, signal_question = _choose_kind(lead, choices.signal)
    pulses = [other for _, other in usable if kind == "ecg" and other.kind == "ppg" and other is not lead]
    beside = [_wave(other, "ppg") for other in pulses[:1] if other.rate <= HIGHEST_RATE_HZ]
    record = record_from_waves([_wave(lead, kind), *beside])
    if not len(record):
        raise ReadError(_NO_BEATS)
    questions = tuple(asked for asked in (channel_question, signal_question) if asked and len(asked.options) > 1)
    return dataclasses.replace(record, format=format, reading=Reading(name, lead.label, questions=questions))


def _choose_channel(usable: list[tuple[int, Channel]], choices: Choices) -> tuple[Channel, Question]:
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
    # A number counts every channel of the file, the slow ones too.
    by_number = {str(number): option.value for (number, _), option in zip(usable, options, strict=True)}
    answer = choices.channel if choices.channel in labels else by_number.get(choices.channel or "", choices.channel)
    at, question = choose("channel", _WHICH_CHANNEL, options, answer, default)
    return usable[at][1], question


def _choose_kind(channel: Channel, answer: str | None) -> tuple[WaveKind, Question | None]:
    if channel.kind:
        return channel.kind, None
    at, question = choose("signal", WHICH_SIGNAL, SIGNALS[:2], answer)
    return ("ppg" if at else "ecg"), question


def _wave(channel: Channel, kind: WaveKind) -> Wave:
    low, high = LOWEST_RATE_HZ[kind], HIGHEST_RATE_HZ
    if not low <= channel.rate <= high:
        raise ReadError(_WRONG_RATE.format(label=channel.label, rate=channel.rate, low=low, high=high))
    return make_wave(channel.samples(), channel.rate, kind, channel.mv_per_unit)
