"""The verdict under a physician's class and the clinic's own advice, as a template tag."""

from dataclasses import dataclass

from django import template

from analysis.assessment import wording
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


@register.simple_tag
def final_verdict(report: Report, final_class: str, own_advice: Text | None) -> FinalVerdict:
    own_advice = own_advice or None
    light = indicators.light(final_class, localized(wording.ZONE_NAMES[final_class])) if final_class else ""
    computed = report.verdict_under(final_class, own_advice) if final_class or own_advice else report.verdict
    return FinalVerdict(computed, report.advice_under(final_class, own_advice), light)
