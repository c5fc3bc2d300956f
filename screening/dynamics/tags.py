"""Template tags that reach a result's dynamics from the page and the PDF."""

from typing import TYPE_CHECKING

from django import template

if TYPE_CHECKING:
    from screening.dynamics.sections import Sections
    from screening.report.report import Report

register = template.Library()


@register.simple_tag
def dynamics_of(report: "Report") -> "Sections":
    from screening.dynamics.sections import Sections  # Every page loads this library, and few need the analysis.

    return Sections(report)
