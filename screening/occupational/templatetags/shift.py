from typing import Any

from django import template

from screening.examinations.models import Examination
from screening.occupational.panel import panel

register = template.Library()


@register.inclusion_tag("occupational/panel.html")
def shift_panel(examination: Examination) -> dict[str, Any]:
    return panel(examination)
