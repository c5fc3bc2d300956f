"""A tablet that asks the questionnaire: the cookie that names its nurse, and the questionnaire that she sent to it.

Nobody is signed in on a tablet. Its cookie opens the one page of questions, and stops working with the nurse's password
or account.
"""

from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from patients.concurrency import lock_row
from patients.models import Staff
from screening.questionnaire.answers import VALID_FOR
from screening.questionnaire.models import Questionnaire

PAIRED_FOR = timedelta(hours=12)
_SALT = "questionnaire tablet"


def _cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_tablet"


def pair(response: HttpResponse, staff: Staff) -> None:
    """Make the browser that gets this response the user's tablet."""
    response.set_signed_cookie(
        _cookie_name(),
        f"{staff.id}.{staff.get_session_auth_hash()}",
        _SALT,
        max_age=PAIRED_FOR,
        path=reverse("tablet"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def nurse_of(request: HttpRequest) -> Staff | None:
    """Return the member of staff whose tablet this browser is."""
    id, _dot, digest = (request.get_signed_cookie(_cookie_name(), "", _SALT, max_age=PAIRED_FOR) or "").partition(".")
    staff = Staff.objects.filter(id=id, is_active=True).first() if id else None
    is_valid = staff and staff.is_clinical and constant_time_compare(digest, staff.get_session_auth_hash())
    return staff if is_valid else None


def send_to_tablet(questionnaire: Questionnaire, staff: Staff) -> None:
    """Put the questionnaire on the user's tablet, in place of any other. Call it in a transaction."""
    lock_row(Staff, staff.id, no_key=True)
    Questionnaire.objects.filter(tablet_of=staff).update(tablet_of=None)
    questionnaire.tablet_of, questionnaire.changed_at = staff, timezone.now()
    questionnaire.answered_on_tablet = False
    questionnaire.save()


def on_tablet_of(staff: Staff, *, lock: bool = False) -> Questionnaire | None:
    sent = Questionnaire.objects.filter(tablet_of=staff, changed_at__gt=timezone.now() - VALID_FOR)
    return (sent.select_for_update() if lock else sent).first()
