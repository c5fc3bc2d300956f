"""The file in the data folder that marks a field laptop, so that a clinic's requests and jobs need no query for it.

`screening.trips` writes it from the database.
"""

import json
import os
import sys
import time
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.utils import timezone

MARKER_FILE = "field-laptop.json"


@dataclass(frozen=True)
class Departure:
    left_at: datetime
    time_zone: str
    """The clinic's time zone. Analyses and decisions store wall-clock times, so both sides must use one zone."""


def departure() -> Departure | None:
    """Return the departure of the trip that this installation is on, or None in a clinic."""
    try:
        left_at, zone = json.loads(_marker().read_bytes())
    except FileNotFoundError:
        return None
    return Departure(datetime.fromisoformat(left_at), zone)


def mark(trip: Departure | None) -> None:
    """Mark the installation as a field laptop, or with None as an ordinary one."""
    if not trip:
        _marker().unlink(missing_ok=True)
    elif trip != departure():
        draft = _marker().with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps([trip.left_at.isoformat(), trip.time_zone]), encoding="utf-8")
        draft.replace(_marker())


def adopt_clinic_time_zone() -> Departure | None:
    """Switch this process to the clinic's time zone if it runs on a field laptop, and return `departure()`.

    A package may be opened while the server and its job processes are running.
    """
    if trip := departure():
        use_time_zone(trip.time_zone)
    return trip


def use_time_zone(name: str) -> None:
    if name != settings.TIME_ZONE:
        settings.TIME_ZONE = name
        timezone.get_default_timezone.cache_clear()  # type: ignore[attr-defined]
        if sys.platform != "win32":
            os.environ["TZ"] = name
            time.tzset()


def _marker() -> Path:
    return Path(settings.DATA_DIR, MARKER_FILE)
