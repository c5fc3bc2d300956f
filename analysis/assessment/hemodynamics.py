"""Berseneva's index of functional changes and Kerdo's autonomic index. Formulas and grades are second-hand."""

from bisect import bisect_right
from dataclasses import dataclass

from analysis.assessment.norms import ADULT_AGE
from analysis.inputs import Circumstances

_BERSENEVA_BORDERS = (2.60, 3.10, 3.50)
_BERSENEVA_GRADES = ("satisfactory", "strained", "unsatisfactory", "breakdown")
_KERDO_BALANCED = 15


@dataclass(frozen=True)
class Graded:
    value: float
    grade: str


@dataclass(frozen=True)
class Hemodynamics:
    berseneva: Graded | None
    """Berseneva's index; None unless both pressures, height, weight and an adult age are known."""
    kerdo: Graded


def hemodynamics(hr: float, age: float | None, body: Circumstances) -> Hemodynamics | None:
    """Compute Berseneva's and Kerdo's indices. Return None without a diastolic pressure, which both need."""
    if not body.diastolic_mmhg:
        return None
    return Hemodynamics(_berseneva(hr, age, body), _kerdo(hr, body.diastolic_mmhg))


def _berseneva(hr: float, age: float | None, body: Circumstances) -> Graded | None:
    if age is None or age < ADULT_AGE:
        return None
    if not (body.systolic_mmhg and body.diastolic_mmhg and body.height_cm and body.weight_kg):
        return None
    pressure = 0.014 * body.systolic_mmhg + 0.008 * body.diastolic_mmhg
    build = 0.009 * body.weight_kg - 0.009 * body.height_cm
    # Rounded first, so that a printed 2.60 never carries the grade below that border.
    value = round(0.011 * hr + pressure + 0.014 * age + build - 0.27, 2)
    return Graded(value, _BERSENEVA_GRADES[bisect_right(_BERSENEVA_BORDERS, value)])


def _kerdo(hr: float, diastolic_mmhg: float) -> Graded:
    value = round(100 * (1 - diastolic_mmhg / hr), 1)
    if abs(value) <= _KERDO_BALANCED:
        return Graded(value, "balanced")
    return Graded(value, "sympathetic" if value > 0 else "parasympathetic")
