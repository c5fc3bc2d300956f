"""The JSON files attached to a conclusion's PDF, and recomputing the result from them, which anyone can do."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from analysis.dynamics.slow_wave import RATE_HZ, slow_wave_of
from analysis.record import AVERAGE_MS, ECG_COLUMNS, EcgBeats, Mark, Record, Saturation, Source, Wave
from analysis.result_json import ResultJson, SynchronizationJson
from screening.recipe import Recipe

RECORD, RECIPE, RESULT = "record.json", "settings.json", "result.json"
JOURNAL = "journal.json"
"""The only attachment of a signed journal of shift checks, which has no result to recompute."""
NOT_COMPUTED = {"record", "translations", "versions", "withheld", "cautions"}
"""Sections of the result that a recomputation does not compare.

They describe the file or hold wording, which may improve without a new algorithm.
"""


def _decimals(values: NDArray[np.float32]) -> list[float | None]:
    """Return the shortest decimals that give the same single-precision numbers back, with `None` for NaN."""
    return [None if text == "nan" else float(text) for text in values.astype(str).tolist()]


@dataclass(frozen=True)
class _AttachedWave:
    """The pulse wave at 5 Hz, with `None` for what was lost."""

    start_s: float
    samples: list[float | None]

    @classmethod
    def of(cls, wave: Wave) -> "_AttachedWave":
        return cls(wave.start_s, _decimals(wave.samples))

    @property
    def wave(self) -> Wave:
        return Wave("ppg", RATE_HZ, np.array(self.samples, dtype=np.float32), self.start_s)


@dataclass(frozen=True)
class _AttachedEcg:
    """What was measured on the ECG's beats, with `None` for what could not be. `EcgBeats` documents the fields."""

    rate: float
    calibrated: bool
    times_s: list[float]
    columns: dict[str, list[float | None]]
    average_times_s: list[float]
    averages: list[list[float | None]]

    @classmethod
    def of(cls, ecg: EcgBeats) -> "_AttachedEcg":
        columns = dict(zip(ECG_COLUMNS, map(_decimals, ecg.values.T), strict=True))
        averages = [_decimals(beat) for beat in ecg.averages]
        return cls(ecg.rate, ecg.calibrated, ecg.times_s.tolist(), columns, ecg.average_times_s.tolist(), averages)

    @property
    def beats(self) -> EcgBeats:
        """Raises ValueError if the lengths do not agree."""
        values = np.array([self.columns[name] for name in ECG_COLUMNS], dtype=np.float32)
        return EcgBeats(
            rate=self.rate,
            calibrated=self.calibrated,
            times_s=np.array(self.times_s),
            values=values.reshape(len(ECG_COLUMNS), len(self.times_s)).T,
            average_times_s=np.array(self.average_times_s),
            averages=np.array(self.averages, dtype=np.float32).reshape(len(self.average_times_s), len(AVERAGE_MS)),
        )


@dataclass(frozen=True)
class _AttachedRecord:
    intervals_ms: list[float]
    gaps_ms: dict[int, float]
    known_marks: dict[int, Mark]
    source: Source
    simulated: bool
    spo2: Saturation | None = None
    slow_wave: _AttachedWave | None = None
    ecg: _AttachedEcg | None = None


_RECORD = TypeAdapter(_AttachedRecord)


def attachments(original: Record, recipe: Recipe, result: ResultJson) -> dict[str, bytes]:
    """Return the record, the recipe and the result as JSON files, by file name."""
    synchronization: SynchronizationJson | None = result.get("synchronization")
    slow_wave = slow_wave_of(original) if synchronization else None
    record = _AttachedRecord(
        original.intervals.tolist(),
        {int(at): float(original.gaps[at]) for at in np.flatnonzero(original.gaps)},
        {int(at): Mark(original.known_marks[at]) for at in np.flatnonzero(original.known_marks)},
        original.source,
        original.simulated,
        original.spo2,
        _AttachedWave.of(slow_wave) if slow_wave else None,
        _AttachedEcg.of(original.ecg) if original.ecg else None,
    )
    documents = {RECORD: _RECORD.dump_python(record, mode="json"), RECIPE: recipe.to_json(), RESULT: result}
    return {name: json.dumps(document, ensure_ascii=False).encode() for name, document in documents.items()}


@dataclass(frozen=True)
class Recomputation:
    differences: tuple[str, ...]
    same_versions: bool


def recompute(attached: Mapping[str, bytes]) -> Recomputation:
    """Analyse the attached record again, and compare the outcome with the attached result.

    Raises KeyError or ValueError when the attachments are missing or malformed.
    """
    stored = _RECORD.validate_json(attached[RECORD])
    record = Record.from_intervals(stored.intervals_ms, gaps=stored.gaps_ms, known_marks=stored.known_marks)
    slow_wave = stored.slow_wave.wave if stored.slow_wave else None
    record = replace(record, source=stored.source, simulated=stored.simulated, spo2=stored.spo2, slow_wave=slow_wave)
    record = replace(record, ecg=stored.ecg.beats if stored.ecg else None)
    stated = json.loads(attached[RESULT])
    computed = Recipe.from_json(json.loads(attached[RECIPE])).run(record).to_dict()
    figures = {key: value for key, value in stated.items() if key not in NOT_COMPUTED}
    same_versions = all(stated["versions"][part] == computed["versions"][part] for part in ("algorithm", "norms"))
    return Recomputation(tuple(_differences(figures, computed, "", stated["translations"]["ru"])), same_versions)


def _differences(stated: Any, computed: Any, path: str, sentences: Mapping[str, str]) -> Iterator[str]:
    """Yield the paths at which the stated result differs from the computed one. A later release may compute more."""
    if isinstance(stated, dict) and isinstance(computed, dict):
        for key, value in stated.items():
            yield from _differences(value, computed.get(key), f"{path}.{key}".lstrip("."), sentences)
    elif isinstance(stated, list) and isinstance(computed, list) and len(stated) == len(computed):
        pairs = zip(stated, computed, strict=True)
        if stated != computed and any(any(_differences(a, b, path, sentences)) for a, b in pairs):
            yield path
    elif isinstance(stated, float) and isinstance(computed, float | int):
        # Processors and library builds differ in the last digits.
        if not math.isclose(stated, computed, rel_tol=1e-6, abs_tol=1e-6):
            yield path
    elif stated != computed and not (isinstance(stated, str) and stated in sentences):
        yield path
