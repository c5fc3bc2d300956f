"""What the lines above a table say of its signal: the columns, the kind of wave, the sampling rate and the unit."""

import dataclasses
import datetime as dt
import re

from analysis.beats.detection import LOWEST_RATE_HZ
from analysis.readers.channels import millivolts_in
from analysis.readers.dates import find_moment
from analysis.readers.tables.layout import Column, TableLayout

_LONGEST_LINE = 5000
_NUMBER = r"(?<![\d.])(\d+(?:[.,]\d+)?)"
_HERTZ = re.compile(rf"{_NUMBER}\s*([kк])?(?:hz|hertz|herz|herc|herts|гц|герц|赫|ヘルツ|헤르츠)", re.IGNORECASE)
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|samples (?:per|a) sec\w*|\b(?:fs|sfreq|srate)\b|^\W*(?:rate|frequency)\b"
    r"|(?:mess|abtast)(?:rate|frequenz)|chantillonnage|muestreo|campionamento|amostragem|частота(?: [а-я]+)?)"
    rf"[\W_]*(?:hz|гц)?\W*{_NUMBER}\s*([kк](?=hz|гц|\b))?",
    re.IGNORECASE,
)
_PERIOD = re.compile(
    rf"(?:sampl\w*[ _]?(?:interval|period)|период дискретизации)\W*{_NUMBER} ?(ms|мс|s|с)", re.IGNORECASE
)
_OTHER_RATE = re.compile(r"пульс|сердеч|bpm", re.IGNORECASE)
_FILTER = r"(?:filt|notch|pass|band|cut|mains|(?<![a-z])[lhb]pf?(?![a-z])|фильтр|режек|срез|сети|полос|ф[нв]ч)"
_FREQUENCY = r"\d[\d.,]*(?: ?(?:[-–]|to) ?\d[\d.,]*)? ?(?:hz|гц)"
_FILTER_FREQUENCY = re.compile(
    rf"{_FILTER}[^\d;]{{0,25}}{_FREQUENCY}|{_FREQUENCY}[ _](?:low|high)?\W?{_FILTER}(?![a-zа-я]*\W*\d)"
    r"|\d ?(?:[-–]|to) ?\d[\d.,]* ?(?:hz|гц)",
    re.IGNORECASE,
)
"""A filter's frequency or a band, which is no sampling rate."""
_LEAD = re.compile(
    r"\W*(?:lead|ableitung|d[ée]riva\w+|afleiding|a[vf]ledning|odprowadzenie|kytkentä|svod|отведение|відведення"
    r"|导联|導程|誘導|リード|유도)\b",
    re.IGNORECASE,
)
_WATCH = re.compile(r"\bWatch\d+,\d|^(\w+)\W+\1 ?I\W*$")
"""The watch's model, or the word for a lead twice, as in `Lead,Lead I`."""
_WAVES = {
    "ECG": re.compile(r"(?<![a-z])e[ck]g|экг|[eé]le[ck]tro[ck]ardio|электрокардио", re.IGNORECASE),
    "PPG": re.compile(r"(?<![a-z])(?:ppg|bvp)|pleth|фпг|плетизм", re.IGNORECASE),
}
_BARE_VOLT = re.compile(r"(?<![(\[,:=_])(?<![,:=] )(?<!unit )(?<!units )\b[vв]\b", re.IGNORECASE)
"""A `V` that nothing sets off as a unit. It may be the lead of that name."""
_UNIT_KEY = re.compile(r"\bunit|einheit|\bunidad|eenheid|единиц|\bед\.", re.IGNORECASE)
_PHYSIOZOO_NAMES = {"peak": "R peak", "interval": "RR", "electrography": "ECG", "time": "Time", "beating": "HR"}
_PHYSIOZOO_UNITS = {"index": "samples", "second": "s", "millisecond": "ms"}


def with_declared_names(table: TableLayout) -> TableLayout:
    """Name the columns as an OpenSignals or a PhysioZoo header lists them."""
    text = "\n".join(_lines(table))
    names = _opensignals_names(text) if "opensignals" in text[:200].casefold() else _physiozoo_names(text)
    if not names or len(names) < sum(column.sample.size > 0 for column in table.columns):
        return table
    pairs = zip(table.columns, names, strict=False)
    return table.with_columns(*(dataclasses.replace(column, name=name) for column, name in pairs))


def declared_moment(table: TableLayout) -> dt.datetime | None:
    """Return the start that an OpenSignals header gives, as a date and a time under keys of their own."""
    text = "\n".join(_lines(table)[:3])
    day, time = re.search(r'"date": "([\d-]+)"', text), re.search(r'"time": "(\d+):(\d+):(\d+)', text)
    return find_moment("{} {}:{:0>2}:{:0>2}".format(day[1], *time.groups())) if day and time else None


def stated_rate(table: TableLayout, column: Column | None = None) -> float | None:
    """Return the sampling rate in the column's name or above the table; `None` where several rates are stated.

    A line that names the wave outranks those of other sensors.
    """
    lines = [_FILTER_FREQUENCY.sub(" ", line) for line in _lines(table) if not _OTHER_RATE.search(line)]
    matches = [*map(_RATE.search, lines), *map(_HERTZ.search, lines if is_ecg_strip(table) else ())]
    own = [match for match in matches if match and any(wave.search(match.string) for wave in _WAVES.values())]
    in_name = _HERTZ.search(_FILTER_FREQUENCY.sub(" ", column.name[:200])) if column else None
    stated = filter(None, [in_name, *(own or matches)])
    rates = {float(match[1].replace(",", ".")) * (1000 if match[2] else 1) for match in stated}
    for match in filter(None, map(_PERIOD.search, () if rates else lines)):
        if period := float(match[1].replace(",", ".")):
            rates.add((1000 if len(match[2]) == 2 else 1) / period)
    rates = {rate for rate in rates if LOWEST_RATE_HZ["ppg"] <= rate < 1e6}
    return rates.pop() if len(rates) == 1 else None


def is_ecg_strip(table: TableLayout) -> bool:
    """Whether the table is a watch's ECG: one column of samples under lines that name the lead, in any language."""
    is_single = sum(column.sample.size > 0 for column in table.columns) == 1
    return is_single and any(_LEAD.match(line) or _WATCH.search(line) for line in _lines(table))


def stated_wave(table: TableLayout) -> str | None:
    """Return a label for the table's wave, if the lines above it name one kind."""
    lines = _lines(table)
    if is_ecg_strip(table):
        leads = (re.search(r"\b(I{1,3}|aV[RLF]|V[1-6])\W*$", line) for line in lines if _LEAD.match(line))
        return next((f"Lead {lead[1]}" for lead in leads if lead), "ECG")
    kinds = [kind for kind, pattern in _WAVES.items() if any(map(pattern.search, lines))]
    return kinds[0] if len(kinds) == 1 else None


def stated_mv_per_unit(table: TableLayout, column: Column) -> float | None:
    """Return the millivolts in the unit of the column's name, or else in the one unit named above the table.

    A line with a number, such as a gain or a resolution, does not say that the samples are in its unit.
    """
    if found := _voltages(column.name):
        return found.pop() if len(found) == 1 and not re.search(r"\d ?\w?v\b|/", column.name, re.IGNORECASE) else None
    is_strip, found = is_ecg_strip(table), set()
    for line in _lines(table):
        is_row_of_units = all(_voltages(f"({word})") or len(word) < 4 for word in re.findall(r"[^\W_]+", line))
        if not re.search(r"[\d/]", line) and (is_strip or _UNIT_KEY.search(line) or is_row_of_units):
            found |= _voltages(line)
    return found.pop() if len(found) == 1 else None


def _voltages(text: str) -> set[float]:
    words = re.findall(r"[^\W_]+", _BARE_VOLT.sub("", text))
    return {mv for word in words if (mv := millivolts_in(word))}


def _lines(table: TableLayout) -> list[str]:
    return [line[:_LONGEST_LINE] for line in table.title_lines]


def _opensignals_names(text: str) -> list[str]:
    """Each device lists its columns, and the sensors of the last of them."""
    columns, sensors = (
        [re.findall(r"[\w./-]+", found) for found in re.findall(rf'\b{key}"?:\s*\[([^\]]*)\]', text)]
        for key in ("column", "sensor")
    )
    names: list[str] = []
    for listed, attached in zip(columns, sensors, strict=False):
        digital = max(len(listed) - len(attached), 0)
        names += listed[:digital] + [
            f"{sensor} {name}" for sensor, name in zip(attached, listed[digital:], strict=False)
        ]
    return names


def _physiozoo_names(text: str) -> list[str]:
    names = []
    for kind, details in re.findall(
        r"^\W*-\W*type:\W*(\w+).*\n((?:\W*(?:name|unit|enable):.*\n?)*)", text, re.MULTILINE
    ):
        unit = re.search(r"unit:\W*(\w+)", details)
        name = _PHYSIOZOO_NAMES.get(kind, kind)
        names.append(f"{name} ({_PHYSIOZOO_UNITS.get(unit[1], unit[1])})" if unit else name)
    return names
