"""Beat-to-beat variability, from the differences of adjacent normal intervals."""

import math
from functools import partial

import numpy as np

from analysis.arrays import Floats
from analysis.indices.beats import Beats, cached_on_beats
from analysis.indices.entry import MS, NO_UNIT, PERCENT, TASK_FORCE, Family, Index, symbol
from analysis.indices.statistical import sample_sd, sum_of_squares
from analysis.indices.undefined import TOO_FEW, require
from analysis.text import Text

# Half of the intervals' own step above 50 ms: in floats, 1051.1 - 1001.1 is not exactly 50.
_OVER_50_MS = 50.0005


@cached_on_beats
def steps(beats: Beats) -> Floats:
    """Signed successive differences, in ms."""
    earlier, later = beats.pairs
    require(len(earlier), TOO_FEW)
    return later - earlier


def rmssd(beats: Beats) -> float:
    differences = steps(beats)
    return math.sqrt(sum_of_squares(differences) / len(differences))


@cached_on_beats
def sdsd(beats: Beats) -> float:
    require(len(steps(beats)) > 1, TOO_FEW)
    return sample_sd(steps(beats))


@cached_on_beats
def nn50(beats: Beats) -> int:
    return int(np.count_nonzero(np.abs(steps(beats)) > _OVER_50_MS))


def pnn50(beats: Beats) -> float:
    return 100 * nn50(beats) / (len(steps(beats)) + 1)


_index = partial(
    Index,
    source=TASK_FORCE,
    limits=Text(
        "An unnoticed premature beat inflates it, and so does deep breathing. No difference is taken across a gap.",
        "Завышается при незамеченной экстрасистоле и глубоком дыхании. Разности через пропуск не вычисляются.",
    ),
)

FAMILY = Family(
    "differences",
    Text("Successive differences", "Разностные показатели"),
    (
        _index(
            "rmssd",
            rmssd,
            symbol("RMSSD"),
            Text("Root mean square of successive differences", "Среднеквадратичная разность соседних интервалов"),
            MS,
            1,
            Text(
                "Parasympathetic activity: the higher the value, the stronger the vagal influence on the rhythm.",
                "Активность парасимпатического звена: чем выше значение, тем сильнее вагусное влияние на ритм.",
            ),
            Text("√(Σ (NNᵢ₊₁ − NNᵢ)² / number of pairs)", "√(Σ (NNᵢ₊₁ − NNᵢ)² / число пар)"),
            main=True,
            reference=(20, 50),
        ),
        _index(
            "sdsd",
            sdsd,
            symbol("SDSD"),
            Text(
                "Standard deviation of successive differences", "Стандартное отклонение разностей соседних интервалов"
            ),
            MS,
            1,
            Text(
                "Beat-to-beat variability; in a steady record it nearly equals RMSSD.",
                "Вариабельность от сокращения к сокращению; в стационарной записи почти равна RMSSD.",
            ),
            Text(
                "The standard deviation of NNᵢ₊₁ − NNᵢ, with their signs",
                "Стандартное отклонение разностей NNᵢ₊₁ − NNᵢ с учётом знака",
            ),
        ),
        _index(
            "nn50",
            nn50,
            symbol("NN50"),
            Text("Differences over 50 ms", "Число разностей более 50 мс"),
            NO_UNIT,
            0,
            Text(
                "How often the interval changes sharply. The count grows with the record's length.",
                "Показывает, как часто интервал резко меняется. Растёт с длительностью записи.",
            ),
            Text("The number of pairs with |NNᵢ₊₁ − NNᵢ| > 50 ms", "Число пар, в которых |NNᵢ₊₁ − NNᵢ| > 50 мс"),
        ),
        _index(
            "pnn50",
            pnn50,
            symbol("pNN50"),
            Text("Share of differences over 50 ms", "Доля разностей более 50 мс"),
            PERCENT,
            1,
            Text(
                "How far parasympathetic regulation prevails over sympathetic.",
                "Степень преобладания парасимпатического звена регуляции над симпатическим.",
            ),
            Text("100 × NN50 / (number of pairs + 1)", "100 × NN50 / (число пар + 1)"),
            limits=Text(
                "Near zero in many healthy older people. Kubios divides by the number of pairs and "
                "reads slightly higher.",
                "У многих здоровых пожилых людей близок к нулю. Kubios делит на число пар и даёт чуть "
                "большее значение.",
            ),
            main=True,
        ),
    ),
)
