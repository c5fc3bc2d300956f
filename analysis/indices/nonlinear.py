"""Entropies and detrended fluctuation analysis."""

import math
from functools import partial

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.indices.beats import Beats, shared
from analysis.indices.entry import NO_UNIT, Family, Index, symbol
from analysis.indices.statistical import centred, deviations, sdnn
from analysis.indices.undefined import NEGLIGIBLE, NO_VARIABILITY, TOO_FEW, require
from analysis.text import Text

TOLERANCE_SD = 0.2
SHORT_BOXES, LONG_BOXES = range(4, 13), range(13, 65)
FEWEST_TEMPLATES = 30  # Ours.

NO_MATCHES = Text(
    "Not defined: no run of three intervals recurs. A longer record is needed.",
    "Не определяется: ни одна тройка интервалов не повторяется. Нужна более длинная запись.",
)


@shared
def _matches(beats: Beats) -> tuple[Integers, Integers, int]:
    """For each run of two, and of three, normal intervals, how many runs are like it, itself included.

    The last figure is the total for runs of two among those that go on to a third interval.
    """
    require(sdnn(beats) > NEGLIGIBLE, NO_VARIABILITY)
    two = beats.adjacent
    three = two[:-1] & two[1:]
    require(np.count_nonzero(three) >= FEWEST_TEMPLATES, TOO_FEW)
    tolerance = TOLERANCE_SD * sdnn(beats)
    # Comparing ranks in the sorted series moves a quarter of the bytes that comparing the intervals would.
    ordered = np.sort(beats.intervals)
    rank = np.searchsorted(ordered, beats.intervals).astype(np.uint16)
    lowest = np.searchsorted(ordered, beats.intervals - tolerance).astype(np.uint16)
    beyond = np.searchsorted(ordered, beats.intervals + tolerance, side="right").astype(np.uint16)
    close = (rank >= lowest[:, None]) & (rank < beyond[:, None])
    like_two = close[:-1, :-1] & close[1:, 1:] & two
    going_on = like_two[:-1, :-1] & three
    like_three = going_on & close[2:, 2:]
    count_two, count_three = (like.sum(axis=1, dtype=np.uint16).astype(np.intp) for like in (like_two, like_three))
    return count_two[two], count_three[three], int(np.count_nonzero(going_on[three]))


def sample_entropy(beats: Beats) -> float:
    _, threes, twos_total = _matches(beats)
    recurring = int(threes.sum()) - len(threes)
    require(recurring, NO_MATCHES)
    return math.log((twos_total - len(threes)) / recurring)


def approximate_entropy(beats: Beats) -> float:
    twos, threes, _ = _matches(beats)
    return float(np.log(twos / len(twos)).mean() - np.log(threes / len(threes)).mean())


def fluctuations(profile: Floats, boxes: range) -> Floats:
    """For each box size, the root mean square of the profile about a straight line in each of its adjacent boxes."""
    counts = len(profile) // np.array(boxes)
    firsts = np.cumsum(counts) - counts
    sizes = np.repeat(boxes, counts)
    starts = (np.arange(len(sizes)) - np.repeat(firsts, counts)) * sizes
    running = np.zeros((3, len(profile) + 1))
    np.cumsum((profile, profile * np.arange(len(profile)), profile * profile), axis=1, out=running[:, 1:])
    total, moment, squares = running[:, starts + sizes] - running[:, starts]
    tilt = moment - total * (starts + (sizes - 1) / 2)
    residual = squares - total * total / sizes - 12 * tilt * tilt / (sizes * (sizes * sizes - 1))
    mean_squares: Floats = np.maximum(np.add.reduceat(residual, firsts), 0) / (counts * np.array(boxes))
    return np.sqrt(mean_squares)


def slope(x: Floats, y: Floats) -> float:
    """Of the least-squares line."""
    spread = centred(x)
    return float(spread @ y / (spread @ spread))


def dfa_alpha(beats: Beats, boxes: range) -> float:
    require(len(beats.nn) >= 2 * boxes[-1], TOO_FEW)
    sizes = fluctuations(centred(np.cumsum(deviations(beats))), boxes)
    require(sizes.min() > 1e-4 * sdnn(beats) > 0, NO_VARIABILITY)
    return slope(np.log(boxes), np.log(sizes))


_index = partial(
    Index,
    unit=NO_UNIT,
    precision=2,
    origin="second-hand",
    shortest_s=120,
    source=Text(
        "Common definitions, with the parameters of Kubios", "Общепринятые определения с параметрами программы Kubios"
    ),
    limits=Text(
        "Depends on the number of beats and on the recorder's time step. It has no accepted clinical range.",
        "Зависит от числа сокращений и временного разрешения прибора. Общепринятых клинических границ нет.",
    ),
)

FAMILY = Family(
    "nonlinear",
    Text("Nonlinear indices", "Нелинейные показатели"),
    (
        _index(
            "sampen",
            sample_entropy,
            symbol("SampEn"),
            Text("Sample entropy", "Выборочная энтропия"),
            meaning=Text(
                "How unpredictable the rhythm is: low in a regular, repeating one.",
                "Непредсказуемость ритма: низка при регулярном, повторяющемся ритме.",
            ),
            formula=Text(
                "−ln of the chance that runs alike for 2 intervals, within 0.2 SDNN, are alike for 3",
                "−ln вероятности того, что отрезки, совпавшие по 2 интервалам с допуском 0,2 SDNN, совпадут и по 3",
            ),
        ),
        _index(
            "apen",
            approximate_entropy,
            symbol("ApEn"),
            Text("Approximate entropy", "Аппроксимированная энтропия"),
            meaning=Text(
                "The older measure of unpredictability. It reads low on short records.",
                "Более ранняя мера непредсказуемости ритма. На коротких записях занижена.",
            ),
            formula=Text(
                "Φ₂ − Φ₃, where Φₘ is the mean logarithm of the share of runs of m intervals alike within 0.2 SDNN",
                "Φ₂ − Φ₃, где Φₘ — средний логарифм доли отрезков из m интервалов, совпадающих с допуском 0,2 SDNN",
            ),
        ),
        _index(
            "dfa_alpha1",
            partial(dfa_alpha, boxes=SHORT_BOXES),
            symbol("DFA α1"),
            Text("Short-term fluctuation exponent", "Кратковременный показатель флуктуационного анализа"),
            meaning=Text(
                "Correlation over a few beats: about 0.5 for a random series, 1 for 1/f noise and 1.5 "
                "for a random walk.",
                "Связность ритма на нескольких сокращениях: около 0,5 у случайного ряда, 1 у шума 1/f и "
                "1,5 у случайного блуждания.",
            ),
            formula=Text(
                "The log-log slope of the detrended fluctuation over boxes of 4 to 12 beats",
                "Наклон флуктуационной функции в двойном логарифмическом масштабе для окон от 4 до 12 сокращений",
            ),
        ),
        _index(
            "dfa_alpha2",
            partial(dfa_alpha, boxes=LONG_BOXES),
            symbol("DFA α2"),
            Text("Long-term fluctuation exponent", "Долговременный показатель флуктуационного анализа"),
            meaning=Text(
                "Correlation over tens of beats, on the same scale as α1.",
                "Связность ритма на десятках сокращений, по той же шкале, что и α1.",
            ),
            formula=Text(
                "The log-log slope of the detrended fluctuation over boxes of 13 to 64 beats",
                "Наклон флуктуационной функции в двойном логарифмическом масштабе для окон от 13 до 64 сокращений",
            ),
            shortest_s=270,
        ),
    ),
)
