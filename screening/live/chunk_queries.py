"""Raw SQL for the three queries that every chunk needs.

The ORM takes several times longer to build them than they take to run.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, cast
from uuid import UUID

from django.db import connections
from django.db.models import Field

from patients.models import Staff
from patients.roles import CLINICAL
from screening.live.models import Bridge, LiveRecording, StoredChunk

_RECORDINGS = LiveRecording._meta.db_table
_OF_ACTIVE_STAFF = f"""
    SELECT live.*, staff.roles AS staff_roles, pairer.roles AS pairer_roles FROM {_RECORDINGS} live
    JOIN {Staff._meta.db_table} staff ON staff.id = live.started_by_id
    LEFT JOIN {Bridge._meta.db_table} bridge ON bridge.id = live.bridge_id
    JOIN {Staff._meta.db_table} pairer ON pairer.id = COALESCE(bridge.paired_by_id, staff.id)
    WHERE live.id = %s AND staff.is_active AND pairer.is_active
    AND (bridge.id IS NULL OR pairer.disabled_at IS NULL OR pairer.disabled_at <= bridge.created_at)
"""
_CHUNK_FIELDS = [field for field in StoredChunk._meta.concrete_fields if not field.primary_key]
_ADD_CHUNK = f"""
    INSERT INTO {StoredChunk._meta.db_table} ({", ".join(field.attname for field in _CHUNK_FIELDS)})
    VALUES ({", ".join(["%s"] * len(_CHUNK_FIELDS))})
"""


def recording_of_active_staff(id: UUID) -> LiveRecording | None:
    """Return the recording, if the accounts that started it and that paired its bridge may both still record."""
    for live in LiveRecording.objects.raw(_OF_ACTIVE_STAFF, _db_values(LiveRecording, [("id", id)])):
        if all({*json.loads(vars(live)[name])} & {*CLINICAL} for name in ("staff_roles", "pairer_roles")):
            return live
    return None


def append_chunks(live: LiveRecording, changes: dict[str, Any], rows: Sequence[StoredChunk]) -> bool:
    """Update the recording's row and insert its chunks. Call it in a transaction.

    Return `False`, with nothing written, if the row's chunk count or ending has changed since it was read.
    """
    as_read = [("id", live.id), ("chunk_count", live.chunk_count), ("ending", live.ending)]
    assignments = ", ".join(f"{name} = %s" for name in changes)
    with connections["default"].cursor() as cursor:
        cursor.execute(
            f"UPDATE {_RECORDINGS} SET {assignments} WHERE id = %s AND chunk_count = %s AND ending = %s",
            _db_values(LiveRecording, [*changes.items(), *as_read]),
        )
        if not cursor.rowcount:
            return False
        for row in rows:
            values = [(field.name, getattr(row, field.attname)) for field in _CHUNK_FIELDS]
            cursor.execute(_ADD_CHUNK, _db_values(StoredChunk, values))
    return True


def _db_values(model: type[LiveRecording | StoredChunk], values: Iterable[tuple[str, Any]]) -> list[Any]:
    connection = connections["default"]
    field = cast("Callable[[str], Field[Any, Any]]", model._meta.get_field)
    return [field(name).get_db_prep_save(value, connection) for name, value in values]
