"""Detecting the beats in a waveform, and building a record from them."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import Floats, Mask, runs_of
from analysis.delineation.measures import measure_ecg
from analysis.record import Mark, Record, Wave, WaveKind, join_stretches
from analysis.text import Text

LOWEST_RATE_HZ = {"ecg": 50, "ppg": 20}
HIGHEST_RATE_HZ = 20_000
COARSE_ECG_HZ = 100
"""The Task Force's lowest rate for an ECG whose peaks are interpolated."""
FLAT_S = {"ecg": 2.0, "ppg": 1.2}
"""How long a signal must hold one value to count as a detached or saturated sensor (ours)."""
BRIDGED_S = 0.02
SHORTEST_STRETCH_S = 3.0
FLICKER_STEPS = 6.5
_BLOCK_S, _MARGIN_S = 1800, 90
"""The length and overlap of the blocks in which a long wave is searched, to bound memory.

The margin covers the detectors' medians.
"""

_POOR = Text(
    "The signal is poor around {count} of {total} intervals; they are marked as artefacts.",
    "Интервалов, отмеченных как артефакты из-за плохого сигнала: {count} из {total}.",
)
_LOST = Text(
    "The signal was lost for {seconds:.0f} s between beats; that time is kept as gaps.",
    "Сигнал отсутствовал в общей сложности {seconds:.0f} с; это время учтено как пропуски записи.",
)
_COARSE = Text(
    "The ECG has only {rate:g} samples a second, so the intervals are less precise than usual.",
    "Частота дискретизации ЭКГ всего {rate:g} Гц, поэтому точность интервалов снижена.",
)
_FROM_PULSE = Text(
    "The beats were found in a pulse wave, so the result describes pulse-rate variability.",
    "Интервалы определены по пульсовой волне, поэтому результат описывает вариабельность пульса.",
)


@dataclass(frozen=True, eq=False)
class _Beats:
    """Each beat's time, and what is known of the interval that it ends."""

    times_s: Floats
    poor: Mask
    lost: Mask


def detect_beats(samples: ArrayLike, rate: float, kind: WaveKind = "ecg") -> Floats:
    """The times of the R peaks or pulse beats, in seconds from the first sample. NaN samples count as lost."""
    return _find_beats(make_wave(samples, rate, kind)).times_s


def make_wave(samples: ArrayLike, rate: float, kind: WaveKind, mv_per_unit: float | None = None) -> Wave:
    if kind not in LOWEST_RATE_HZ:
        raise ValueError(f'The kind of wave must be "ecg" or "ppg", not {kind!r}.')
    if not LOWEST_RATE_HZ[kind] <= rate <= HIGHEST_RATE_HZ:
        raise ValueError(f"The rate must be from {LOWEST_RATE_HZ[kind]} to {HIGHEST_RATE_HZ} Hz, not {rate}.")
    with np.errstate(over="ignore"):
        values = np.array(samples, dtype=np.float32)
    if values.ndim != 1:
        raise ValueError("A wave must be a flat series of samples.")
    values[np.isinf(values)] = np.nan
    values.setflags(write=False)
    return Wave(kind, float(rate), values, mv_per_unit=mv_per_unit if kind == "ecg" else None)


def record_from_waves(waves: Sequence[Wave]) -> Record:
    """Find the beats in the first wave. The others are kept beside it."""
    lead = waves[0]
    beats = _find_beats(lead)
    marks = np.where(beats.poor[1:], Mark.ARTEFACT, Mark.NORMAL)
    record = join_stretches(np.diff(beats.times_s) * 1000, beats.lost[1:], marks)
    after_loss = np.flatnonzero(~beats.lost[1:])
    first_beat_s = float(beats.times_s[after_loss[0]]) if after_loss.size else 0.0
    return dataclasses.replace(
        record,
        format="waveform",
        source=lead.kind,
        notes=tuple(_notes(record, lead)),
        waves=tuple(dataclasses.replace(wave, start_s=-first_beat_s) for wave in waves),
        ecg=measure_ecg(lead, beats.times_s, first_beat_s) if lead.kind == "ecg" else None,
    )


def _notes(record: Record, lead: Wave) -> Iterator[Text]:
    if lead.kind == "ppg":
        yield _FROM_PULSE
    elif lead.rate < COARSE_ECG_HZ:
        yield _COARSE.format(rate=lead.rate)
    if poor := np.count_nonzero(record.known_marks):
        yield _POOR.format(count=poor, total=len(record))
    if record.gaps.any():
        yield _LOST.format(seconds=math.ceil(record.gaps.sum() / 1000))


def _find_beats(wave: Wave) -> _Beats:
    none = np.zeros(0, dtype=np.bool_)
    parts = [_Beats(np.zeros(0), none, none)]
    for start, stop in _stretches_with_signal(wave):
        times_s, poor = (np.concatenate(column) for column in zip(*_search_blocks(wave, start, stop), strict=True))
        parts.append(_Beats(times_s, poor, np.arange(len(times_s)) == 0))
    return _Beats(
        np.concatenate([part.times_s for part in parts]),
        np.concatenate([part.poor for part in parts]),
        np.concatenate([part.lost for part in parts]),
    )


def _search_blocks(wave: Wave, start: int, stop: int) -> Iterator[tuple[Floats, Mask]]:
    # SciPy's filters take a second to import, and most records never need them.
    from analysis.beats.ecg import find_r_peaks
    from analysis.beats.ppg import find_pulses

    find = find_r_peaks if wave.kind == "ecg" else find_pulses
    block, margin = round(_BLOCK_S * wave.rate), round(_MARGIN_S * wave.rate)
    last_s = -math.inf
    for first in range(start, stop, block):
        offset = max(start, first - margin)
        samples = wave.samples[offset : min(stop, first + block + margin)]
        found = find(_with_nan_interpolated(samples), wave.rate)
        poor = found.poor | _is_flicker(samples)
        times_s = (offset + found.positions) / wave.rate
        # Two blocks time one beat a hair apart, so a block starts after the last beat taken, not at its border.
        own = (
            (times_s > last_s + BRIDGED_S) & (times_s > first / wave.rate - 1) & (times_s < (first + block) / wave.rate)
        )
        last_s = times_s[own].max(initial=last_s)
        yield times_s[own], np.append(False, poor)[: len(times_s)][own]


def _is_flicker(samples: NDArray[np.float32]) -> bool:
    """Whether the signal is only a converter's lowest bits, as from a detached sensor. Two levels are beat markers."""
    steps = np.abs(np.diff(samples))
    smallest = np.where(steps > 0, steps, np.inf).min()
    return bool(1.5 * smallest < np.fmax.reduce(samples) - np.fmin.reduce(samples) < FLICKER_STEPS * smallest)


def _with_nan_interpolated(samples: ArrayLike) -> Floats:
    values = np.array(samples, dtype=np.float64)
    missing = np.isnan(values)
    if missing.any():
        values[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), values[~missing])
    return values


def _stretches_with_signal(wave: Wave) -> Iterator[tuple[int, int]]:
    """The stretches between losses of signal."""
    samples = wave.samples
    dead = [[len(samples), len(samples)]]
    # The blocks overlap by more than the shortest loss, so a loss across a border is found in both.
    block, margin = round(_BLOCK_S * wave.rate), round(_MARGIN_S * wave.rate)
    for first in range(0, len(samples), block):
        part = samples[first : first + block + margin]
        for mask, longest_s in ((np.isnan(part), BRIDGED_S), (part[1:] == part[:-1], FLAT_S[wave.kind])):
            dead += (first + runs_of(mask, longest_s * wave.rate)).tolist()
    start = 0
    for stop, resumed in sorted(dead):
        if stop - start > SHORTEST_STRETCH_S * wave.rate and not np.isnan(samples[start:stop]).all():
            yield start, stop
        start = max(start, resumed)
