"""Middleware that gives a school's pages and papers the phrases of `phrases.py`.

A page is a school's when its campaign, person, examination or chosen employer is. Any other page is when the clinic
serves schools alone.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, partial
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.utils.translation import trans_real

from patients.models import Employer, Staff
from patients.models.organization import SCHOOL
from screening.schools.phrases import SCHOOL_PHRASES

_SUBJECTS = {
    "campaigns": "campaign",
    "patients": "patient",
    "examinations": "patient__examinations",
    "employers": "id",
    "staff-lists": "campaign__uploadedlist",
}
"""By the first part of a page's address, the lookup from an employer to the row that the address names."""
_is_school: ContextVar[Callable[[], bool]] = ContextVar("is_school", default=bool)


class SchoolWording:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        _reword_catalogues()

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # It is asked only when one of the phrases is used, so a recording's chunks cost no query.
        token = _is_school.set(cache(partial(_is_about_a_school, request)))
        try:
            return self.get_response(request)
        finally:
            _is_school.reset(token)


@cache
def _reword_catalogues() -> None:
    """Make each language's catalogue look in `SCHOOL_PHRASES` first.

    Django has no setting for a second wording of one language. Every phrase of a template, a form or a model passes
    through the `gettext` of this object.
    """
    for code, _name in settings.LANGUAGES:
        catalogue = trans_real.translation(code)
        catalogue.gettext = partial(_translate, catalogue.gettext)  # type: ignore[method-assign]


def _translate(usual: Callable[[str], str], message: str) -> str:
    return str(SCHOOL_PHRASES[message]) if message in SCHOOL_PHRASES and _is_school.get()() else usual(message)


def _is_about_a_school(request: HttpRequest) -> bool:
    staff = request.user
    if not (isinstance(staff, Staff) and SCHOOL in staff.organization.ready_sets):
        return False
    employers = Employer.objects.filter(organization=staff.organization_id)
    with suppress(ValidationError):
        if (subject := _subject_of(request, staff)) and (employer := employers.filter(**subject).first()):
            return employer.is_school
    return not employers.filter(is_school=False).exists()


def _subject_of(request: HttpRequest, staff: Staff) -> Mapping[str, Any]:
    """Return the filter that finds the employer whom the page is about, or nothing."""
    id = request.resolver_match.kwargs.get("id") if request.resolver_match else None
    if id and (lookup := _SUBJECTS.get(request.path_info.split("/")[1])):
        return {lookup: id}
    if staff.employer_id and not (staff.is_clinical or staff.is_administrator):
        return {"id": staff.employer_id}
    chosen = request.GET.getlist("employer")
    return {"id": chosen[0]} if len(chosen) == 1 and chosen[0] else {}
