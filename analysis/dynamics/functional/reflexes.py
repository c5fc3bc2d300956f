"""Paced breathing and the Valsalva manoeuvre. Their norms are second-hand."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.dynamics.functional.measure import (
    NO_TRANSITION,
    NOT_REACHED,
    AgeAndNorms,
    Grade,
    Interpretation,
    Measure,
    worst_grade,
)
from analysis.dynamics.functional.stages import SLACK_S, StagedBeats, StageResult
from analysis.indices import Beats
from analysis.indices.entry import PER_MINUTE
from analysis.text import Text

NORMAL_HR_RANGE, ABNORMAL_HR_RANGE = 15, 10
LOWEST_EI = (1.17, 1.15, 1.13, 1.12, 1.10, 1.08, 1.07, 1.06, 1.04, 1.03, 1.02)
"""The lowest normal E/I ratio, by five-year bands from the age of 20."""
NORMAL_VALSALVA, ABNORMAL_VALSALVA = 1.21, 1.10
# Ours.
FEWEST_BREATHS = 3
SHORTEST_STRAIN_S, AFTER_STRAIN_S = 10, 45
LEAST_AFTER_S = AFTER_STRAIN_S - SLACK_S
RELEASE_S = 3
"""The seconds after the release that count with the strain, since the heart is often fastest then."""
_EI_FROM_AGE, _EI_BAND = 20, 5

_EI = Measure("ei_ratio", Text("E/I ratio", "Дыхательный коэффициент E/I"))
_HR_RANGE = Measure("hr_range", Text("Heart rate range in a breath", "Размах ЧСС за дыхательный цикл"), PER_MINUTE, 1)
_VALSALVA = Measure("valsalva_ratio", Text("Valsalva ratio", "Коэффициент Вальсальвы"))
_FOR_AGE = Text("≥ {lowest:.2f} at this age", "≥ {lowest:.2f} для этого возраста")
_NO_NORM = Text("Its norm is known for ages 20 to 74 only.", "Норма известна только для возраста от 20 до 74 лет.")
_FALLS_WITH_AGE = Text(
    "This norm ignores age, and the range falls with age. E/I is normal for this age.",
    "Эта норма не учитывает возраст, а размах с возрастом уменьшается. E/I соответствует возрасту.",
)
_BREATHING: Mapping[Grade, Text] = {
    "normal": Text("The reaction to deep breathing is normal.", "Реакция на глубокое дыхание нормальная."),
    "borderline": Text("The reaction to deep breathing is borderline.", "Реакция на глубокое дыхание пограничная."),
    "abnormal": Text(
        "The reaction to deep breathing is reduced, if the person breathed deeply and in time.",
        "Реакция на глубокое дыхание снижена (при условии, что дыхание было глубоким и в заданном темпе).",
    ),
}
_STRAINING: Mapping[Grade, Text] = {
    "normal": Text("The reaction to straining is normal.", "Реакция на натуживание нормальная."),
    "borderline": Text("The reaction to straining is borderline.", "Реакция на натуживание пограничная."),
    "abnormal": Text(
        "The reaction to straining is reduced, if the pressure was held throughout.",
        "Реакция на натуживание снижена (при условии, что давление удерживалось всё время).",
    ),
}


def read_breathing(staged: StagedBeats, _stages: Sequence[StageResult], person: AgeAndNorms) -> Interpretation:
    span = staged.spans.get("breathing")
    period_s = 60 / (span.stage.breaths_per_minute or 6) if span else 0
    is_cut = span and staged.stopped_in == span.stage.key and span.length_s < span.stage.length_s - SLACK_S
    if span is None or is_cut or span.length_s + 1 < FEWEST_BREATHS * period_s:
        return Interpretation((_EI.of(None, NOT_REACHED), _HR_RANGE.of(None, NOT_REACHED)), ())
    starts_s = span.start_s + period_s * np.arange((span.length_s + 1) // period_s)
    breaths = [staged.between(start_s, start_s + period_s) for start_s in starts_s.tolist()]
    extremes = [(beats.nn.min(), beats.nn.max()) for beats in breaths if not _lost_share(beats, period_s)]
    ratio, hr_range = _EI.of(None), _HR_RANGE.of(None)
    if len(extremes) >= FEWEST_BREATHS:
        shortest, longest = np.array(extremes).T
        ratio = _EI.of(float(np.mean(longest / shortest)))
        hr_range = _HR_RANGE.of(float(np.mean(60_000 / shortest - 60_000 / longest)))
    ratio, hr_range = _graded_for_age(ratio, person.age), hr_range.against(NORMAL_HR_RANGE, ABNORMAL_HR_RANGE)
    if ratio.grade == "normal" and hr_range.grade != "normal":
        hr_range = replace(hr_range, grade="borderline", remark=_FALLS_WITH_AGE)
    grade = worst_grade((ratio, hr_range))
    return Interpretation((ratio, hr_range), (_BREATHING[grade],) if grade else ())


def _graded_for_age(ratio: Measure, age: float | None) -> Measure:
    if ratio.value is None:
        return ratio
    band = -1 if age is None else int((age - _EI_FROM_AGE) // _EI_BAND)
    if not 0 <= band < len(LOWEST_EI):
        return replace(ratio, remark=_NO_NORM)
    grade: Grade = "normal" if round(ratio.value, 2) >= LOWEST_EI[band] else "abnormal"
    return replace(ratio, norm=_FOR_AGE.format(lowest=LOWEST_EI[band]), grade=grade)


def read_valsalva(staged: StagedBeats, _stages: Sequence[StageResult], _person: AgeAndNorms) -> Interpretation:
    if not staged.transitions_seen:
        return Interpretation((_VALSALVA.of(None, NO_TRANSITION),), ())
    span = staged.spans.get("strain")
    after_s = min(AFTER_STRAIN_S, min(staged.end_s, float(staged.beats.times_s[-1])) - span.end_s) if span else 0
    if span is None or span.length_s < SHORTEST_STRAIN_S or after_s < LEAST_AFTER_S:
        return Interpretation((_VALSALVA.of(None, NOT_REACHED),), ())
    during = staged.between(span.start_s, span.end_s + RELEASE_S)
    after = staged.between(span.end_s, span.end_s + after_s)
    value = float(after.nn.max() / during.nn.min()) if len(during.nn) and len(after.nn) else None
    lost_share = max(_lost_share(during, span.length_s + RELEASE_S), _lost_share(after, after_s))
    ratio = _VALSALVA.of(value).against(NORMAL_VALSALVA, ABNORMAL_VALSALVA).despite(lost_share)
    return Interpretation((ratio,), (_STRAINING[ratio.grade],) if ratio.grade else ())


def _lost_share(beats: Beats, length_s: float) -> float:
    """Return the share of a window that is lost or left out: 0 if every interval is normal and they fill it."""
    if not len(beats.nn):
        return 1.0
    is_whole = beats.adjacent.all() and beats.normal_s + 2 * float(beats.nn.max()) / 1000 >= length_s
    return 0.0 if is_whole else max(1 - beats.normal_s / length_s, 1 / len(beats.intervals))
