"""A ticket lets its holder add chunks to one recording, and do nothing else.

So a recording does not depend on a sign-in, which may lapse during a long loss of the network, and its most frequent
request needs no session.
"""

from uuid import UUID

from django.utils.crypto import constant_time_compare, salted_hmac

from screening.live.models import LiveRecording
from screening.live.queries import recording_of_active_staff

SCHEME = "Recording "


def ticket_for(live: LiveRecording) -> str:
    """Unpairing a bridge changes it."""
    return salted_hmac("screening.live.ticket", f"{live.id} {live.bridge_id}", algorithm="sha256").hexdigest()


def admitted_to(id: UUID, authorization: str) -> LiveRecording | None:
    """A ticket lapses when the account that started the recording is disabled."""
    live = recording_of_active_staff(id)
    return live if live and constant_time_compare(authorization, SCHEME + ticket_for(live)) else None
