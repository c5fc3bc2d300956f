"""Measures of a reconstructed attractor. Both standards hold them to be of research interest only."""

import math
from functools import partial

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.indices.beats import Beats, cached_on_beats
from analysis.indices.entry import NO_UNIT, PERCENT, Family, Index, symbol
from analysis.indices.nonlinear import slope
from analysis.indices.undefined import NEGLIGIBLE, NO_VARIABILITY, TOO_FEW, require
from analysis.text import Text

# All ours. A few hundred beats fill no more dimensions, and support no smaller radii, than these.
DIMENSION = 4
FOLLOWED_BEATS = 3
NEIGHBOURS_APART_BEATS = 10
SCALING_SHARES = np.geomspace(0.005, 0.05, 8)
ENTROPY_SHARE = 0.02
SINGULAR_DIMENSION = 10
FEWEST_POINTS = 100
SHORTEST_S = 270


def _delay_vectors(beats: Beats, length: int) -> tuple[Integers, Floats]:
    starts = beats.run_starts(length)
    require(len(starts) >= FEWEST_POINTS, TOO_FEW)
    return starts, beats.intervals[starts[:, None] + np.arange(length)]


@cached_on_beats
def _distances(beats: Beats) -> tuple[Floats, Floats]:
    """Runs of intervals, and the distances between their first points: infinite for neighbours in time."""
    starts, runs = _delay_vectors(beats, DIMENSION + FOLLOWED_BEATS)
    distances = np.where(np.abs(starts[:, None] - starts) > NEIGHBOURS_APART_BEATS, 0, np.inf)
    for coordinate in runs.T[:DIMENSION]:
        np.maximum(distances, np.abs(coordinate[:, None] - coordinate), out=distances)
    return runs, distances


def lyapunov_exponent(beats: Beats) -> float:
    """The largest Lyapunov exponent, by Rosenstein's method: how fast nearest neighbours move apart, per beat."""
    runs, distances = _distances(beats)
    apart = np.abs(runs - runs[np.where(distances > 0, distances, np.inf).argmin(axis=1)])
    separations = np.lib.stride_tricks.sliding_window_view(apart, DIMENSION, axis=1).max(axis=2)
    separations = separations[separations.min(axis=1) > 0]
    require(len(separations) >= FEWEST_POINTS / 2, NO_VARIABILITY)
    return slope(np.arange(FOLLOWED_BEATS + 1.0), np.log(separations).mean(axis=0))


def correlation_dimension(beats: Beats) -> float:
    """The correlation dimension, by Grassberger and Procaccia: how the share of close pairs grows with the radius."""
    _, distances = _distances(beats)
    ordered = np.sort(distances[np.isfinite(distances)].round(3))
    radii = np.unique(ordered[(SCALING_SHARES * len(ordered)).astype(np.intp)])
    radii = radii[radii > 0]
    require(len(radii) > 1, NO_VARIABILITY)
    # A recorder's time step makes many pairs equally far apart; half of those count as closer.
    closer = np.searchsorted(ordered, radii) + np.searchsorted(ordered, radii, side="right")
    return slope(np.log(radii), np.log(closer))


def kolmogorov_entropy(beats: Beats) -> float:
    """K2: the rate, per beat, at which close pairs cease to be close as more intervals are compared."""
    runs, distances = _distances(beats)
    radius = np.quantile(distances[np.isfinite(distances)], ENTROPY_SHARE)
    require(radius > 0, NO_VARIABILITY)
    close = distances <= radius
    first, second = close.nonzero()
    still_close = np.count_nonzero(np.abs(runs[first] - runs[second]).max(axis=1) <= radius)
    require(still_close, TOO_FEW)
    return math.log(len(first) / still_close) / FOLLOWED_BEATS


@cached_on_beats
def singular_values(beats: Beats) -> Floats:
    """The standard deviations, in ms, of the runs of ten intervals along their principal axes, largest first."""
    _, runs = _delay_vectors(beats, SINGULAR_DIMENSION)
    shifted = runs - runs[0]
    values: Floats = np.linalg.svdvals(shifted - shifted.mean(axis=0)) / math.sqrt(len(runs) - 1)
    require(values[0] > NEGLIGIBLE, NO_VARIABILITY)
    return values


def leading_share_pct(beats: Beats) -> float:
    variances = singular_values(beats) ** 2
    return float(100 * variances[:2].sum() / variances.sum())


_PER_BEAT = Text("per beat", "на сокращение")
_index = partial(
    Index,
    scope="on_request",
    origin="ours",
    shortest_s=SHORTEST_S,
    source=Text(
        "Named in the 2001 guidelines and the 1996 Task Force standards; the parameters are ours",
        "Упомянут в рекомендациях 2001 года и стандартах 1996 года; параметры расчёта выбраны нами",
    ),
    limits=Text(
        "Research only. Five minutes cannot tell chaos from noise, and programs with other parameters "
        "give other values.",
        "Только для исследований. По пяти минутам хаос не отличить от шума, а программы с другими "
        "параметрами дают другие значения.",
    ),
)

FAMILY = Family(
    "chaos",
    Text("Nonlinear dynamics (research only)", "Нелинейная динамика (только для исследований)"),
    (
        _index(
            "lyapunov",
            lyapunov_exponent,
            symbol("λ"),
            Text("Largest Lyapunov exponent", "Старший показатель Ляпунова"),
            _PER_BEAT,
            3,
            Text(
                "How fast two similar stretches of rhythm move apart.",
                "Скорость, с которой расходятся два сходных участка ритма.",
            ),
            Text(
                "Rosenstein's method: the slope of the mean log distance of nearest neighbours over 3 "
                "beats, in 4 dimensions",
                "Метод Розенштейна: наклон среднего логарифма расстояния между ближайшими соседями за 3 "
                "сокращения при размерности вложения 4",
            ),
        ),
        _index(
            "correlation_dimension",
            correlation_dimension,
            symbol("D2"),
            Text("Correlation dimension", "Корреляционная размерность"),
            NO_UNIT,
            2,
            Text(
                "Roughly how many variables the rhythm needs: 1 for a pure wave, near 4 for noise.",
                "Примерное число переменных, описывающих ритм: 1 для чистой волны, около 4 для шума.",
            ),
            Text(
                "The log-log slope of the correlation sum between 0.5% and 5% of the pairs, in 4 dimensions",
                "Наклон корреляционной суммы в двойном логарифмическом масштабе от 0,5 до 5% пар при "
                "размерности вложения 4",
            ),
        ),
        _index(
            "k2_entropy",
            kolmogorov_entropy,
            symbol("K2"),
            Text("Kolmogorov entropy", "Энтропия Колмогорова"),
            _PER_BEAT,
            3,
            Text(
                "How fast the rhythm loses information about its past: near zero for a periodic one.",
                "Скорость потери ритмом информации о своём прошлом: для периодического ритма близка к нулю.",
            ),
            Text(
                "ln (C₄ / C₇) / 3, where Cₘ is the correlation sum in m dimensions at the radius where C₄ is 2%",
                "ln (C₄ / C₇) / 3, где Cₘ — корреляционная сумма при размерности m и радиусе, дающем C₄ = 2%",
            ),
        ),
        _index(
            "singular_share",
            leading_share_pct,
            symbol("SV1+2"),
            Text("Share of the two leading singular values", "Доля двух старших сингулярных чисел"),
            PERCENT,
            1,
            Text(
                "Sums up the singular-value spectrum: 100 for one pure wave, a little over 20 for noise.",
                "Обобщает сингулярный спектр: 100 для одной чистой волны, немногим более 20 для шума.",
            ),
            Text(
                "100 × (σ₁² + σ₂²) / Σ σ², for the centred matrix of all runs of 10 intervals",
                "100 × (σ₁² + σ₂²) / Σ σ² для центрированной матрицы всех отрезков из 10 интервалов",
            ),
        ),
    ),
)
