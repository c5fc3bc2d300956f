"""Template tags for writing and signing: the saved phrases, and the report that a draft would print."""

from django import template
from django.forms import BoundField

from patients.models import Staff
from screening.conclusions.models import Conclusion
from screening.conclusions.phrases import phrases_of
from screening.examinations.analyses import report_of
from screening.report.report import Report

register = template.Library()


@register.inclusion_tag("conclusions/phrase_buttons.html")
def phrase_buttons(field: BoundField, physician: Staff, language: str) -> dict[str, object]:
    """Render the saved phrases that exist in the language, as buttons that put them into the field."""
    phrases, taken = [], set()
    for phrase in phrases_of(physician):
        if text := phrase.in_language(language):
            phrases.append(("" if phrase.shortcut in taken else phrase.shortcut, text))
        taken.add(phrase.shortcut)
    return {"field": field, "language": language, "phrases": phrases}


@register.simple_tag
def printed_report(document: Conclusion) -> Report:
    report = report_of(document.analysis)
    report.has_other_warning = bool(document.particulars.values.warning)
    return report
