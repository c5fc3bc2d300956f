"""Template tags for reports on a course."""

from django import template

from screening.conclusions.models import Conclusion
from screening.examinations.snapshots import names_of_fields
from screening.examinations.standing import fact_names
from screening.history.reports import content_of

register = template.Library()
register.simple_tag(content_of, name="report_content")


@register.filter
def what_changed(document: Conclusion) -> str:
    changes = document.changes
    return fact_names(changes, names_of_fields(document.examination.organization_id, changes))
