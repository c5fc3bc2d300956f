"""Recognizing a column's role and unit from its name, in English or Russian."""

import re
from enum import Enum, auto
from functools import lru_cache

from analysis.readers.channels import wave_kind


class ColumnRole(Enum):
    INTERVAL = auto()
    CORRECTED = auto()
    """Intervals that another program has cleaned."""
    BEAT_TIME = auto()
    SAMPLE = auto()
    """The number of a sample or a row."""
    TIME = auto()
    HEART_RATE = auto()
    SUMMARY = auto()
    WAVE = auto()
    LOST = auto()
    """A flag on the rows that are no beats."""
    PART = auto()
    """Whose recording a row belongs to."""
    LABEL = auto()
    """The kind of each beat. It is told by the cells, not by the name."""


_UNITS = {
    "1/1024s": r"1024\w*",
    "ms": r"ms|msecs?|millis|milliseconds?|мс|мсек|миллисекунд\w*|mc|мc",
    "s": r"s|secs?|seconds?|с|c|сек|секунд\w*",
    "us": r"us|μs|microseconds?|мкс",
    "ns": r"ns|nanoseconds?",
}
_FILLER = re.compile(
    r"interval(?:s|l|le|les|o|os|li)?|интервал\w*|data|values?|raw|series|in|of|в|значени\w|длительность|исходн\w+|ряд"
)
_INTERVAL = (
    r"(?:ecg|ppg|polar|heart|hrv)?(?:rr|nn|pp|рр|ibi|rtor|interbeat|beattobeat|beat)(?:i|s|is)?"
    r"(?:intervals?|data|values?|raw)?(?:ms|s|sec)?\d?"
    r"|ки|кардиоинтервал\w*|кардиоцикл\w*|(?:кардио)?ритмограмма|кардиоритм|tachogram|heartperiod|duration"
)
_CORRECTED = re.compile(r"artifact|artefact|correct\w*|clean\w*|filter\w*|edited|исправл\w*|скоррект\w*|очищ\w*")
_PATTERNS = (
    (ColumnRole.LOST, re.compile(r"^(offline|blocker)$")),
    (
        ColumnRole.PART,
        re.compile(r"^((subject|participant|patient|person|session|record(ing)?) ?(id)?|фио|пациент|испытуемый)$"),
    ),
    (
        ColumnRole.SUMMARY,
        re.compile(r"rmssd|sdnn|pnn|\blf\b|\bhf\b|\bhrv\b|\bavnn\b|rrnn|mean ?(rr|nn)|\bамо\b|\bин\b"),
    ),
    (ColumnRole.HEART_RATE, re.compile(r"\b(hr|bpm|pr|чсс|чп|пульс|уд|pulse)\b(?! wave)|heart ?rate|pulse ?rate")),
    (ColumnRole.SAMPLE, re.compile(r"^(n|no|i|id|num|number|beat|номер|п п)$|\b(samples?|idx|index|отсч[её]т\w*)\b")),
    (
        ColumnRole.BEAT_TIME,
        re.compile(r"\b(r ?peaks?|peaks?|r times?|r waves?|beats?|qrs|зуб\w+|r)\b(?! (quality|outlier|amp))"),
    ),
    (ColumnRole.TIME, re.compile(r"time|date|elapsed|since|epoch|unix|^t\b|^ts\b|врем|дата|момент|zeit|temps|tiempo")),
)
_BEAT_WORDS = re.compile(r"beat|peak|\br\b|qrs|зуб|сокращ|удар")


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return re.findall(r"[^\W_]+", spaced.casefold())


def _unit(word: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)


def unit_in(name: str) -> str | None:
    units = [unit for word in _words(name) if (unit := _unit(word))]
    return "1/1024s" if "1/1024s" in units else units[-1] if units else None


@lru_cache(maxsize=1024)
def role_of(name: str) -> ColumnRole | None:
    words = _words(name)
    bare = [word for word in _words(re.sub(r"\(.*?\)|\[.*?\]|1/1024", " ", name[:200])) if not _unit(word)]
    core = [word for word in bare if not _FILLER.fullmatch(word)]
    says_interval = any(re.match(r"interval|интервал|длительность", word) for word in bare)
    if says_interval if core in ([], ["beat"]) else re.fullmatch(_INTERVAL, "".join(core)):
        return ColumnRole.INTERVAL
    uncorrected = "".join(word for word in core if not _CORRECTED.fullmatch(word))
    if uncorrected != "beat" and re.fullmatch(_INTERVAL, uncorrected):
        return ColumnRole.CORRECTED
    if wave_kind(name):
        return ColumnRole.WAVE
    text = " ".join(words)
    role = next((role for role, pattern in _PATTERNS if pattern.search(text)), None)
    return ColumnRole.TIME if role is None and not bare and unit_in(name) in ("us", "ns") else role


def names_beats(name: str) -> bool:
    return bool(_BEAT_WORDS.search(" ".join(_words(name))))


def is_unit(text: str) -> bool:
    """Whether a word of a header only qualifies the one before it."""
    return text.startswith(("(", "[")) or bool(_unit(text.casefold()) or _FILLER.fullmatch(text.casefold()))
