"""The verdict under a physician's class and the clinic's own advice, as a template tag."""

from dataclasses import dataclass

from django import template
from django.utils.translation import gettext as _

from analysis.assessment import wording
from analysis.assessment.wording.ladder import PURPOSE_OF_PARS
from analysis.text import Text
from screening.charts import indicators
from screening.formatting import localized
from screening.report.report import Report
from screening.report.verdict import Verdict

register = template.Library()


@dataclass(frozen=True)
class FinalVerdict:
    computed: Verdict | None
    """The computed verdict, without the sentences that would contradict the class."""
    advice: str
    light: str
    """The light of the physician's class, or an empty string if there is none."""
    is_outranked: bool
    """Whether an alert or a rhythm finding is graver than the class. The lights are then unlit."""
    graver_findings: tuple[str, ...]
    """Those findings in words, but for the alerts, which have notices of their own."""
    limits: str
    """What PARS does not tell. It speaks of the green zone only under a green."""


@register.simple_tag
def final_verdict(
    report: Report, final_class: str, own_advice: Text | None, is_outranked: bool = False
) -> FinalVerdict:
    """Word the verdict. `is_outranked` tells of an earlier finding that still counts, and that this analysis lacks."""
    own_advice = own_advice or None
    graver = _graver_findings(report)
    is_outranked = bool(final_class and (is_outranked or graver or report.findings.alerts))
    light = indicators.light(final_class, localized(wording.ZONE_NAMES[final_class])) if final_class else ""
    computed = report.verdict_under(final_class, own_advice) if final_class or own_advice else report.verdict
    is_green = (final_class or (computed and computed.leading.zone)) == "green"
    return FinalVerdict(
        computed=computed,
        advice=computed.advice if computed else report.advice_under(final_class, own_advice),
        light=indicators.light(None, _("The light is unlit")) if is_outranked else light,
        is_outranked=is_outranked,
        graver_findings=graver,
        limits=localized(wording.NOT_A_DIAGNOSIS if is_green else PURPOSE_OF_PARS),
    )


def _graver_findings(report: Report) -> tuple[str, ...]:
    sentences = [f"{_('Test stopped for a symptom')}."] * ("symptom" in report.grounds)
    for kind, _colon, code in (ground.partition(":") for ground in report.grounds):
        if kind != "rhythm" or f"alert:{code}" in report.grounds:
            continue
        if code in wording.OBSTACLES:
            sentences.append(localized(wording.OBSTACLES[code][0]))
        elif report.shows_fragment:
            sentences.append(localized(wording.CAUTIONS[code]))
        else:
            sentences.append(localized(wording.WHOLE_RECORD_CAUTIONS[code.removesuffix("_elsewhere")]))
    return tuple(sentences)
