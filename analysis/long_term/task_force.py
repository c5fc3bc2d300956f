"""The 1996 Task Force's normal values and cut-offs for 24-hour records."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from analysis.indices.undefined import NO_VARIABILITY, UndefinedError
from analysis.text import Text

Depression: TypeAlias = Literal["none", "moderate", "severe"]

# Source: its appendix A, as a mean and a standard deviation, and its section on risk after myocardial infarction.
NORMS: Mapping[str, tuple[float, float]] = {
    "sdnn": (141, 39),
    "sdann": (127, 35),
    "rmssd": (27, 12),
    "tri_index": (37, 15),
}
CUTOFFS: Mapping[str, tuple[float, float]] = {"sdnn": (100, 50), "tri_index": (20, 15)}

DEPRESSION_NAMES: Mapping[Depression, Text] = {
    "none": Text("Variability is not depressed", "Вариабельность ритма не снижена"),
    "moderate": Text("Moderately depressed variability", "Умеренное снижение вариабельности ритма"),
    "severe": Text("Severely depressed variability", "Выраженное снижение вариабельности ритма"),
}
CUTOFFS_LIMITS = Text(
    "The cut-offs were set for estimating risk after myocardial infarction, and the normal values come from "
    "small studies with no allowance for age, sex or activity. Neither makes a diagnosis or rules out illness.",
    "Пороговые значения установлены для оценки риска после инфаркта миокарда, а нормы получены в небольших "
    "исследованиях без учёта возраста, пола и активности. Они не устанавливают диагноз и не исключают заболевание.",
)


@dataclass(frozen=True)
class TaskForceNorm:
    mean: float
    sd: float
    z: float


@dataclass(frozen=True)
class TaskForceCutoff:
    moderate_below: float
    severe_below: float
    depression: Depression


@dataclass(frozen=True)
class TaskForce:
    norms: Mapping[str, TaskForceNorm]
    cutoffs: Mapping[str, TaskForceCutoff]
    depression: Depression
    """The worse of the grades by SDNN and by the triangular index."""
    finding: Text
    limits: Text


def compare_with_task_force(indices: Mapping[str, float | None]) -> TaskForce:
    known = {key: value for key in NORMS if (value := indices[key]) is not None}
    if len(known) < len(NORMS) or not known["sdnn"]:
        raise UndefinedError(NO_VARIABILITY)
    norms = {key: TaskForceNorm(mean, sd, (known[key] - mean) / sd) for key, (mean, sd) in NORMS.items()}
    cutoffs = {}
    for key, (moderate_below, severe_below) in CUTOFFS.items():
        value = known[key]
        depression: Depression = "severe" if value < severe_below else "moderate" if value < moderate_below else "none"
        cutoffs[key] = TaskForceCutoff(moderate_below, severe_below, depression)
    worst = max((cutoff.depression for cutoff in cutoffs.values()), key=list(DEPRESSION_NAMES).index)
    return TaskForce(norms, cutoffs, worst, DEPRESSION_NAMES[worst], CUTOFFS_LIMITS)
