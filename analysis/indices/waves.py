"""Time-domain amplitudes of the rhythm's waves: complex demodulation, peak-to-valley RSA and moving averages."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from analysis.indices.beats import Beats
from analysis.indices.entry import GUIDELINES, MS, Family, Index, symbol
from analysis.indices.filters import FIRST_ORDER_BEATS, SECOND_ORDER_BEATS, Trace, moving_average
from analysis.indices.guidelines_spectrum import BANDS, SHORTEST_S
from analysis.indices.statistical import sample_sd
from analysis.indices.tachogram import STEP_S, even_series
from analysis.indices.undefined import NO_VARIABILITY, TOO_FEW, require
from analysis.text import Text

DEMODULATED_BANDS = ("lf", "hf")
FILTER_ORDER = 8  # Ours: steep enough to keep a 0.1 Hz wave out of HF.
_PADDING_SAMPLES = 120


def _analytic_wave(beats: Beats, band: str) -> NDArray[np.complex128]:
    """Complex demodulation: shift the band's centre to zero, filter both ways, and shift it back."""
    from scipy.signal import butter, sosfiltfilt

    low_hz, high_hz = BANDS[band]
    series = even_series(beats)
    require(len(series) > _PADDING_SAMPLES, TOO_FEW)
    carrier = np.exp(1j * np.pi * (low_hz + high_hz) * STEP_S * np.arange(len(series)))
    low_pass = butter(FILTER_ORDER, (high_hz - low_hz) / 2, fs=1 / STEP_S, output="sos")
    envelope = sosfiltfilt(low_pass, series / carrier, padtype="even", padlen=_PADDING_SAMPLES)
    return np.asarray(2 * envelope * carrier, dtype=np.complex128)


def amplitude(beats: Beats, band: str) -> Trace:
    sizes_ms = np.abs(_analytic_wave(beats, band))
    return Trace(beats.nn_times_s[0] + STEP_S * np.arange(len(sizes_ms)), sizes_ms)


def peak_to_valley_ms(beats: Beats) -> float:
    """Return the mean peak-to-valley respiratory sinus arrhythmia.

    With no breathing signal, the HF wave says where each breath peaks; the intervals give the heights.
    """
    rising = np.diff(_analytic_wave(beats, "hf").real) > 0
    turns = np.flatnonzero(rising[:-1] != rising[1:]) + 1
    require(len(turns) > 4, NO_VARIABILITY)
    swings = np.diff(even_series(beats)[turns]) * np.where(rising[turns[:-1]], 1, -1)
    return max(float(swings.mean()), 0.0)


_index = partial(
    Index,
    scope="on_request",
    unit=MS,
    precision=1,
    origin="ours",
    source=Text(
        "Named in the 1996 Task Force standards; the parameters are ours",
        "Упомянут в стандартах 1996 года; параметры расчёта выбраны нами",
    ),
    limits=Text(
        "Breathing is not recorded: it is taken to lie between 9 and 24 a minute.",
        "Дыхание не регистрируется: его частота принимается равной 9–24 в минуту.",
    ),
)


def _demodulation(band: str) -> Index:
    fill = partial(Text.format, band=band.upper(), low=BANDS[band].low_hz, high=BANDS[band].high_hz)
    return _index(
        f"{band}_amplitude",
        lambda beats: amplitude(beats, band).values_ms.mean(),
        fill(Text("{band} amplitude", "Амплитуда {band}")),
        fill(Text("{band} amplitude by complex demodulation", "Амплитуда {band} по комплексной демодуляции")),
        meaning=fill(
            Text(
                "The mean height of the {band} waves. Its curve shows quick changes that a spectrum averages away.",
                "Средняя амплитуда волн {band}. Её график показывает быстрые изменения, которые спектр усредняет.",
            )
        ),
        formula=fill(
            Text(
                "The mean envelope of the 250 ms series between {low} and {high} Hz",
                "Средняя огибающая ряда с шагом 250 мс в полосе от {low} до {high} Гц",
            )
        ),
        shortest_s=SHORTEST_S[band],
    )


def _filter(width: int, order: Text, shortest_s: float) -> Index:
    fill = partial(Text.format, width=width, order=order)
    return _index(
        f"filter_{width}",
        lambda beats: sample_sd(moving_average(beats, width).values_ms),
        symbol(f"SD MA{width}"),
        fill(Text("Waves left by a {width}-beat average", "Волны после усреднения по {width} интервалам")),
        meaning=fill(
            Text(
                "The size of slow waves of the {order} order and slower ones, for records too short for a spectrum.",
                "Выраженность медленных волн {order} порядка и более медленных; подходит для записей, "
                "слишком коротких для спектрального анализа.",
            )
        ),
        formula=fill(
            Text(
                "The standard deviation of the moving average of {width} intervals",
                "Стандартное отклонение скользящего среднего по {width} интервалам",
            )
        ),
        source=GUIDELINES,
        shortest_s=shortest_s,
        limits=Text(
            "The window is in beats, so what it passes depends on the heart rate. Summing the curve up "
            "in one number is our choice.",
            "Окно задано в сокращениях, поэтому полоса пропускания зависит от ЧСС. Сведение кривой к "
            "одному числу — наше решение.",
        ),
    )


FAMILY = Family(
    "waves",
    Text("Respiratory arrhythmia and digital filters", "Дыхательная аритмия и цифровая фильтрация"),
    (
        _index(
            "peak_valley",
            peak_to_valley_ms,
            Text("RSA", "ДСА"),
            Text("Respiratory arrhythmia, peak to valley", "Дыхательная синусовая аритмия по размаху волн"),
            meaning=Text(
                "How much the interval changes within a breath: a measure of vagal activity.",
                "Изменение кардиоинтервала за дыхательный цикл: мера вагусной активности.",
            ),
            formula=Text(
                "The mean difference of the intervals at successive peaks and valleys of the HF wave",
                "Средняя разность интервалов в соседних вершинах и впадинах волны HF",
            ),
            shortest_s=SHORTEST_S["hf"],
        ),
        *map(_demodulation, DEMODULATED_BANDS),
        *(_filter(width, Text("first", "первого"), 60) for width in FIRST_ORDER_BEATS),
        *(_filter(width, Text("second", "второго"), 120) for width in SECOND_ORDER_BEATS),
    ),
)
