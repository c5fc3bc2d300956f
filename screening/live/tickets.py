"""Recording tickets: credentials that allow only adding chunks to one recording and saying why its test was stopped.

So a recording does not depend on a sign-in, which may lapse during a long loss of the network, and its most frequent
request needs no session.
"""

from datetime import timedelta
from uuid import UUID

from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from patients.models import Staff
from screening.live.chunk_queries import recording_of_active_staff
from screening.live.models import LiveRecording
from screening.security.models import Policy
from screening.security.sessions import seconds_left

SCHEME = "Recording "
VALID_FOR = timedelta(days=7)
"""A ticket's life from the start of the recording. A bridge stopped before a weekend still has data to send."""


def ticket_for(live: LiveRecording) -> str:
    """Return the recording's current ticket. Revoking tickets or unpairing its bridge changes it."""
    # The first version has no number, so that a ticket of an earlier release outlasts an upgrade.
    value = f"{live.id} {live.bridge_id} {live.ticket_version or ''}".rstrip()
    return salted_hmac("screening.live.ticket", value, algorithm="sha256").hexdigest()


def ticket_for_page(live: LiveRecording, staff: Staff) -> str | None:
    """Return the ticket if this account started the recording and no bridge feeds it."""
    return ticket_for(live) if live.started_by_id == staff.id and live.bridge_id is None else None


def revoke_tickets(staff: Staff) -> None:
    """Revoke the tickets of every recording that the account started. A page that is still signed in gets a new one."""
    LiveRecording.objects.filter(started_by=staff, started_at__gte=timezone.now() - VALID_FOR).update(
        ticket_version=F("ticket_version") + 1
    )


def revoke_on_sign_out(request: HttpRequest, user: Staff | None, **_signal: object) -> None:
    """Revoke the account's tickets on `user_logged_out`, except at an idle time-out, which a recording must outlast."""
    if user and seconds_left(request, Policy.of(user.organization_id)) > 0:
        revoke_tickets(user)


def revoke_on_lost_access(instance: Staff, **_signal: object) -> None:
    """Revoke the tickets of an account that is saved as disabled or without a clinical role.

    Receives `post_save`, so that giving the access back does not revive the tickets.
    """
    if not (instance.is_active and instance.is_clinical):
        revoke_tickets(instance)


def recording_for_ticket(id: UUID, authorization: str) -> LiveRecording | None:
    """Return the recording if the `Authorization` header holds its valid ticket.

    A ticket lapses when the account that started the recording is disabled or loses its clinical role.
    """
    live = recording_of_active_staff(id)
    if live is None or timezone.now() - live.started_at > VALID_FOR:
        return None
    return live if constant_time_compare(authorization, SCHEME + ticket_for(live)) else None
