"""Arranging a MATLAB file's variables as tables, with the labels, units and rate that other variables give them.

The variables of one structure that have one length are the columns of one table.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Floats
from analysis.readers.channels import wave_kind
from analysis.readers.tables.names import ColumnRole, role_of

Variables: TypeAlias = dict[str, Any]
"""Arrays, with a series down each column, and lists of texts, by path."""

_FEWEST_ROWS, _MAX_COLUMNS, _MAX_ARRAYS = 8, 300, 300
_RATE = re.compile(r"fs|sr|sf|hz|[sf]?(ampl(e|es|ing))?(rate|freq(uency)?|persecond)(hz)?|fsampl?e?|fshz")
_NOT_A_RATE = {"heart", "hr", "pulse", "resp", "breathing", "cutoff", "notch", "filter", "interp", "resample"}
_LABELS = re.compile(r"labels?|leads?|titles|(sig(nal)?|chan(nel)?|ch|lead)_?(names?|labels?)|channels")
_UNITS = re.compile(r"units?")
_KUBIOS = re.compile(r"Res\.(HRV\.Data\.RR|CNT\.(rate\.)?(E[CK]G|PPG)\d?)", re.IGNORECASE)
"""The variables of a Kubios session that hold the recording. The rest are results, and parts of the intervals."""
_PHYSIOZOO = {"electrography": "ECG", "interval": "RR", "peak": "R peaks", "time": "time", "beating rate": "HR"}
_PHYSIOZOO_FIELDS = ("type", "unit", "enable", "name")


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    values: NDArray[Any]
    unit: str
    rate: float | None

    @property
    def role(self) -> ColumnRole | None:
        return role_of(self.label)

    @cached_property
    def start(self) -> Floats:
        """The first values, by which the series is judged, without those that stand for no value."""
        with np.errstate(invalid="ignore"):
            values = self.values[:30_000].astype(np.float64)
        return values[np.abs(values) < 1e20]

    @property
    def rises(self) -> bool:
        return len(self.start) > 1 and bool(np.mean(np.diff(self.start) > 0) > 0.9)


def find_tables(variables: Variables) -> dict[str, list[Series]]:
    """Return the tables, each under the path of its first variable that is no clock."""
    if any(path.casefold() == "res.hrv.data.rr" for path in variables):
        variables = {path: value for path, value in variables.items() if _KUBIOS.fullmatch(path)}
    rates = _rates(variables)
    groups: dict[tuple[str, int], list[tuple[str, Series]]] = {}
    arrays = {path: value for path, value in variables.items() if isinstance(value, np.ndarray) and value.ndim}
    for path in [path for path, array in arrays.items() if len(array) >= _FEWEST_ROWS][:_MAX_ARRAYS]:
        group = groups.setdefault((path.rpartition(".")[0], len(arrays[path])), [])
        if len(group) + arrays[path][0].size <= _MAX_COLUMNS:
            group += [(path, series) for series in _columns(path, variables, _rate_of(path, rates))]
    tables = {}
    for group in filter(None, groups.values()):
        name = next((path for path, series in group if series.role is not ColumnRole.TIME), group[0][0])
        tables[name] = [series for _, series in group]
    return tables


def _columns(path: str, variables: Variables, rate: float | None) -> list[Series]:
    matrix = variables[path].reshape(len(variables[path]), -1)
    scope, dot, name = path.rpartition(".")
    beside = {
        other.removeprefix(scope + dot).casefold(): texts
        for other, texts in variables.items()
        if isinstance(texts, list) and other.startswith(scope + dot)
    }
    count = matrix.shape[1]
    # A structure may be named for its signal, as `ecg.data` is, or carry its name, which may as well be a person's.
    if role_of(name) in (None, ColumnRole.SAMPLE):
        others = [scope.rpartition(".")[2], *filter(wave_kind, beside.get("name", ()))]
        name = next((other for other in others if role_of(other) in (ColumnRole.WAVE, ColumnRole.INTERVAL)), name)
    numbered = [name] if count == 1 else [f"{name} {at + 1}" for at in range(count)]
    is_named = count == 1 and role_of(name) is not None
    labels = numbered if is_named else _texts(beside, _LABELS, count) or numbered
    units = _texts(beside, _UNITS, count) or (_texts(beside, _UNITS, 1) or [""]) * count
    columns = []
    for at, (label, unit) in enumerate(zip(labels, units, strict=True)):
        values = matrix[:, at]
        about = next((key for key in (f"channels{{{at + 1}}}", "channels") if f"{key}.type" in beside), None)
        if about and not is_named:
            kind, unit, enabled, title = (beside.get(f"{about}.{key}", [""])[0] for key in _PHYSIOZOO_FIELDS)
            if enabled.casefold() == "no":
                continue
            label = _PHYSIOZOO.get(kind.casefold().replace("_", " "), kind)
            label = title if label == "ECG" and wave_kind(title) else label
            if unit.casefold() == "index" and rate:
                values, unit = values / np.float64(rate), "s"
        columns.append(Series(label[:100], values, unit[:20], rate))
    return columns


def _texts(beside: dict[str, list[str]], name: re.Pattern[str], count: int) -> list[str] | None:
    """Return a text for each column: a list under such a name, or such a field of an array of structures."""
    fields = [texts[0] for key, texts in beside.items() if name.fullmatch(key.partition("}.")[2])]
    lists = [texts for key, texts in beside.items() if name.fullmatch(key)]
    return next((texts for texts in (*lists, fields) if len(texts) == count), None)


def _words(path: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", path).casefold())


def _rates(variables: Variables) -> dict[str, float]:
    """Return every sampling rate that the file states, by its path."""
    rates = {}
    for path, value in variables.items():
        if not isinstance(value, np.ndarray) or value.size != 1 or not 1e-9 < value < 1e9:
            continue
        # Kubios has a structure of rates, with a field for each signal.
        name = path.rpartition(".")[2] if ".rate." not in path else "rate"
        words = _words(name)
        if name == "isi":  # BIOPAC's step between samples
            rates[path] = (1000 if variables.get(f"{path}_units", ["ms"]) == ["ms"] else 1) / float(value)
        elif not _NOT_A_RATE.intersection(words) and any(
            _RATE.fullmatch("".join(part)) for part in (words, words[1:], words[:-1])
        ):
            rates[path] = float(value)
    return dict(list(rates.items())[:_MAX_ARRAYS])


def _rate_of(path: str, rates: dict[str, float]) -> float | None:
    """Return the rate that is nearest to a variable and named for it, or `None` if there are several."""

    def nearness(other: str) -> tuple[int, bool]:
        shared = sum(a == b for a, b in zip(path.split(".")[:-1], other.split(".")[:-1], strict=False))
        return shared, bool(set(_words(path.rpartition(".")[2])) & set(_words(other.rpartition(".")[2])))

    kind = wave_kind(path.rpartition(".")[2])
    fitting = [other for other in rates if not kind or wave_kind(other.rpartition(".")[2]) in (None, kind)]
    nearest = max(map(nearness, fitting), default=None)
    found = {rates[other] for other in fitting if nearness(other) == nearest}
    return found.pop() if len(found) == 1 else None
