"""Template tags for reports on a course."""

from django import template

from screening.conclusions.models import Conclusion
from screening.examinations.standing import FACT_NAMES
from screening.history.reports import content_of

register = template.Library()
register.simple_tag(content_of, name="report_content")


@register.filter
def what_changed(document: Conclusion) -> str:
    return ", ".join(str(FACT_NAMES[fact]) for fact in document.changes)
