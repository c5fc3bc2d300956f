"""What is different on a field laptop: the pages that are refused, and latecomers joining the roster."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from patients.models import Patient
from screening.campaigns.models import Entry
from screening.config.field_laptop import adopt_clinic_time_zone, departure
from screening.examinations.models import Examination
from screening.trips.models import Laptop, RowState

ALLOWED = {
    *("language", "sign-in", "sign-in-code", "sign-out", "idle", "join", "password", "self-test"),
    *("two-factor", "two-factor-reset", "staff-link", "laptop", "laptop-wipe", "table-tag"),
    *("patient-register", "patient-edit", "consent", "event-add", "event-edit", "entry-absent", "entry-remove"),
    *("upload", "upload-file", "reading", "bulk", "bulk-assign", "bulk-settle", "stage-files", "stage-marks"),
    *("editor", "editor-preview", "shift-decision", "follow-up-edit", "follow-up-left", "roster-forms"),
    "shift-without-record",
    *("questionnaire", "make-tablet", "tablet"),
}
ALLOWED_PREFIXES = ("examination-", "live", "guide")
"""With `ALLOWED`, the routes that may change anything. A new route is refused until it is known to travel back."""
_SIGNING = _("Documents are signed at the clinic after the return, because no signing key travels.")
_PERSONAL_DATA = _("Cards are merged, exported and erased at the clinic, which has the whole of each person's records.")
_LISTS = _("Staff lists and archives are imported at the clinic. Register a latecomer under Patients.")
_OTHER = _("Settings, accounts and other changes of this kind do not travel back. Make this change at the clinic.")
_MOVING = _("The clinic may have this examination already. Move it to the right person there, after the return.")
_PSEUDONYMS = _("The table is exported at the clinic, which has all the records and the key to their pseudonyms.")
_FINAL_ACT = _("The list for the final act is made at the clinic, which has all the records and conclusions.")
_FOLLOW_UP = _("The follow-up list is exported at the clinic, which has the whole of it.")
CLOSED: dict[str, StrOrPromise] = {
    **dict.fromkeys(("conclusion-write", "signing-key", "greens", "course-report", "qualified"), _SIGNING),
    **dict.fromkeys(("conclusion-translate", "qualified-batch", "shift-journal-sign"), _SIGNING),
    **dict.fromkeys(("merge", "merge-confirm", "personal-data", "personal-data-person"), _PERSONAL_DATA),
    **dict.fromkeys(("campaign-add", "campaign-edit", "staff-add", "staff-edit", "trips", "trip-add"), _OTHER),
    **dict.fromkeys(("field-add", "field-edit"), _OTHER),
    **dict.fromkeys(("follow-up-xlsx", "follow-up-csv"), _FOLLOW_UP),
    **dict.fromkeys(("table-export", "table-pseudonym"), _PSEUDONYMS),
    **dict.fromkeys(("final-act", "final-act-xlsx", "final-act-pdf"), _FINAL_ACT),
    "archives": _LISTS,
    "order-cancel": _OTHER,
    "verify": _("Only the clinic knows whether a document still holds. Verify it there."),
}
"""The pages that are refused before anybody has typed into them, with the reason."""


class FieldLaptopRules:
    """Middleware that sets `request.laptop` on a field laptop, and refuses there what could not travel back."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        request.laptop = Laptop.objects.first() if adopt_clinic_time_zone() else None  # type: ignore[attr-defined]
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: object, args: object, kwargs: Any) -> HttpResponse | None:
        if not (getattr(request, "laptop", None) and request.resolver_match):
            return None
        name = request.resolver_match.view_name
        reason = CLOSED.get(name)
        if name == "examination-move" and _was_packed(kwargs["id"]):
            reason = _MOVING
        is_allowed = name in ALLOWED or name.startswith(ALLOWED_PREFIXES) or request.method in ("GET", "HEAD")
        if not reason and not is_allowed:
            reason = _LISTS if name.startswith(("roster", "archive")) else _OTHER
        if not reason:
            return None
        response = render(request, "trips/refused.html", {"reason": reason}, status=HTTPStatus.CONFLICT)
        add_never_cache_headers(response)
        return response


def _was_packed(examination_id: object) -> bool:
    return RowState.objects.filter(table=Examination._meta.db_table, key=str(examination_id)).exists()


def enrol_latecomer(instance: Patient, created: bool, **_signal: object) -> None:
    """Put a card that is registered on a field laptop on the campaign's roster."""
    if created and departure() and (laptop := Laptop.objects.select_related("campaign").first()):
        department_id = instance.department_id if instance.employer_id == laptop.campaign.employer_id else None
        Entry.objects.create(campaign=laptop.campaign, patient=instance, department_id=department_id)
