"""The verdict of a stored result, or the reasons why it has none: its words, traffic light and ladder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from analysis.assessment import wording
from analysis.assessment.cautions import is_unusual_pressure
from analysis.assessment.wording.criteria import CRITERION_INDICES
from analysis.assessment.wording.findings import obstacle_reason
from analysis.assessment.wording.summary import Summary, holds_warning, scale_used, summarize
from analysis.inputs import Circumstances
from analysis.result_json import ParsJson, ResultJson, Scale, ScaleScoreJson
from analysis.text import Text
from screening.charts import indicators
from screening.formatting import localized


@dataclass(frozen=True)
class Criterion:
    letter: str
    name: str
    score: int
    sentence: str


@dataclass(frozen=True)
class ScaleReading:
    """The score, zone and criteria on one scale of PARS."""

    name: str
    score: int
    zone: str
    criteria: tuple[Criterion, ...]


@dataclass(frozen=True)
class Verdict:
    leading: ScaleReading
    other: ScaleReading | None
    step: wording.Step
    advice: str
    remarks: tuple[str, ...]
    light: str
    ladder: str
    headline: str = ""
    findings: str = ""
    """The paragraph up to the advice: tone, strain, reserve, drugs and the reaction to a test."""


@dataclass(frozen=True)
class NoVerdict:
    reasons: tuple[str, ...]
    next_step: str
    light: str


def has_warning(result: ResultJson, circumstances: Circumstances) -> bool:
    """Return whether something that PARS does not count calls for a physician."""
    return holds_warning(result) or is_unusual_pressure(circumstances)


def verdict(
    pars: ParsJson,
    *,
    has_warnings: bool,
    result: ResultJson | None = None,
    final_class: str = "",
    advice: Text | None = None,
) -> Verdict:
    """Build the verdict from a PARS. With the whole `result`, in English, it also tells the profile and any test."""
    summary = summarize(result, has_other_warning=has_warnings) if result else Summary(pars, has_warning=has_warnings)
    summary = replace(summary, final_class=final_class, own_advice=advice)
    other: Scale = "fixed" if pars["scale"] == "adjusted" else "adjusted"
    on_leading, on_other = pars[pars["scale"]], pars[other]
    assert on_leading is not None
    return Verdict(
        leading=_scale_reading(pars["scale"], on_leading, result),
        other=_scale_reading(other, on_other, result) if on_other else None,
        step=wording.LADDER[pars["score"]],
        advice=" ".join(map(localized, summary.advice)),
        remarks=tuple(map(localized, summary.remarks)),
        light=indicators.light(pars["zone"], localized(wording.ZONE_NAMES[pars["zone"]])),
        ladder=indicators.ladder(pars["score"]),
        headline=localized(summary.headline),
        findings=" ".join(map(localized, summary.findings)),
    )


def no_verdict(obstacles: list[str], rate_limits: Sequence[int] | None = None) -> NoVerdict:
    """Build the explanation of a missing PARS: the reasons, and what to do next."""
    if {"irregular", "ectopic", "fibrillation"} & set(obstacles):
        # Such a rhythm leaves many intervals out, which is no fault of the record.
        obstacles = [code for code in obstacles if code != "unusable"]
    reasons = tuple(localized(obstacle_reason(code, rate_limits)) for code in obstacles)
    return NoVerdict(reasons, localized(wording.OBSTACLES[obstacles[0]][1]), indicators.light(None, _("No PARS")))


def _scale_reading(scale: Scale, scored: ScaleScoreJson, result: ResultJson | None) -> ScaleReading:
    norms = (result["norms"] if result else None) or {}
    percentiles = {letter: norms[key]["percentile"] for letter, key in CRITERION_INDICES.items() if key in norms}
    criteria = tuple(
        Criterion(
            letter,
            localized(wording.criterion_name(scale, letter)),
            score,
            localized(wording.criterion_sentence(scale, letter, score, percentiles.get(letter))),
        )
        for letter, score in sorted(scored["criteria"].items())
    )
    name = wording.USED_SCALE_NAMES[scale_used(result, scale) if result else scale]
    return ScaleReading(localized(name), scored["score"], scored["zone"], criteria)
