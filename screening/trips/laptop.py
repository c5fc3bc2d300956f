"""The laptop's side of a trip: opening the outward package, writing return packages, and checking a receipt."""

import json
from collections.abc import Iterator
from datetime import timedelta
from typing import IO
from uuid import uuid4

from django.db import connection, transaction
from django.db.models import Max, Q
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.models import Action, AuditEvent, Invitation, Organization, Staff
from screening.conclusions.codes import normalize_code
from screening.config.field_laptop import Departure, adopt_clinic_time_zone, mark
from screening.examinations.models import Analysis
from screening.jobs.base_model import IS_PENDING, requeue_fields
from screening.jobs.sweep import job_models
from screening.live.models import LiveRecording
from screening.operations.backup import tables
from screening.operations.backup.contents import read_tables, write_table
from screening.trips import rows
from screening.trips.models import Laptop, RowState, receipt_for
from screening.trips.package import Manifest, TripError, read_label, reading, writing
from screening.trips.scope import outward_models, returning_rows
from screening.trips.sending import NO_ACCESS

CLOCK_TOLERANCE = timedelta(minutes=15)
"""How far two computers' clocks may differ before one counts as wrong (ours)."""


def open_package(file: IO[bytes], typed_code: str) -> Laptop:
    """Make this empty installation the field laptop of the package's trip."""
    label, code = read_label(file), normalize_code(typed_code)
    if label.is_return:
        raise TripError(_("This is a return package. Merge it at the clinic, under Administration, Field trips."))
    if connection.vendor != "sqlite":
        raise TripError(_("A field laptop must use the embedded database, which can be wiped. Unset DATABASE_URL."))
    with reading(file, label, code) as (manifest, stream), transaction.atomic():
        if Organization.objects.exists():
            raise TripError(_("This installation is in use. A package opens only on a new or a wiped one."))
        if timezone.now() < manifest.made - CLOCK_TOLERANCE:
            shown = {"now": date_format(timezone.localtime(), "DATETIME_FORMAT")}
            raise TripError(
                _("This computer's clock shows %(now)s, which is before the package was made. Set the clock first.")
                % shown
            )
        models = {model._meta.db_table: model for model in outward_models()}
        for table, table_rows in read_tables(stream):
            tables.insert(models[table.name], table, table_rows)
        laptop = Laptop.objects.create(
            id=label.trip_id,
            organization_id=label.organization_id,
            campaign_id=manifest.campaign_id,
            name=manifest.name,
            code=code,
            time_zone=manifest.time_zone,
            left_at=min(manifest.left, timezone.now()),
            packages=manifest.packages,
        )
        RowState.objects.bulk_create(_new_states(0), batch_size=500)
        for analysis in Analysis.objects.filter(IS_PENDING):
            Analysis.objects.filter(id=analysis.id).update(**requeue_fields())
            analysis.send()
        Invitation.objects.all().delete()
        audit(laptop.organization, Action.IMPORTED, laptop)
    refresh_marker()
    return laptop


def refresh_marker() -> Laptop | None:
    """Make the data folder's marker and this process's time zone agree with the database, and return the laptop."""
    laptop = Laptop.objects.first()
    mark(Departure(laptop.left_at, laptop.time_zone) if laptop else None)
    adopt_clinic_time_zone()
    return laptop


def unfinished_work() -> str:
    """Return why no return package can be made yet, or an empty string. A pending analysis can travel."""
    if LiveRecording.objects.running().exists():
        return _("A recording is in progress. Finish or stop it first.")
    if any(model._default_manager.filter(IS_PENDING).exists() for model in job_models() if model is not Analysis):
        return _("The laptop is still reading files or closing a recording. Try again in a minute.")
    return ""


@transaction.atomic
def write_return(staff: Staff | None, file: IO[bytes]) -> Manifest:
    """Write everything that the laptop holds as a return package, which supersedes the earlier ones."""
    if reason := unfinished_work():
        raise TripError(reason)
    laptop = Laptop.objects.get()
    number = len(laptop.packages)
    if RowState.objects.bulk_create(_new_states(number), batch_size=500) or _has_unpacked_audit(laptop):
        laptop.changed_in = number
    audit(staff or laptop.organization, Action.EXPORTED, laptop)
    laptop.packages.append((str(uuid4()), AuditEvent.objects.aggregate(last=Max("id"))["last"]))
    laptop.packed_at = timezone.now()
    laptop.save()
    manifest = Manifest(
        is_return=True,
        organization_id=str(laptop.organization_id),
        trip_id=str(laptop.id),
        campaign_id=str(laptop.campaign_id),
        name=laptop.name,
        time_zone=laptop.time_zone,
        left_at=laptop.left_at.isoformat(),
        packages=laptop.packages,
    )
    with writing(file, manifest, laptop.code) as stream:
        rows.write(stream, RowState, rows.read(RowState.objects.filter(number__lt=number)))
        for model, query in returning_rows():
            hidden = NO_ACCESS if model is Staff else {}
            rows.write(stream, model, (cells | hidden for cells in rows.read(query)))
        write_table(stream, tables.table_of(AuditEvent), tables.rows_of(AuditEvent))
    return manifest


def has_unpacked_work(laptop: Laptop) -> bool:
    """Return whether anything was done since the last package, besides signing in and opening lists."""
    return bool(unfinished_work()) or _has_unpacked_audit(laptop) or any(_new_states(len(laptop.packages)))


def require_receipt(laptop: Laptop, typed: str) -> None:
    """Raise `TripError` unless the receipt shows that the clinic has all of the laptop's work."""
    if has_unpacked_work(laptop):
        raise TripError(_("Some work is in no return package yet. Save a new one, and merge it at the clinic."))
    receipts = [receipt_for(laptop.code, id) for id, _last_event in laptop.packages]
    if normalize_code(typed) not in receipts[1:]:
        raise TripError(_("This is not a receipt for this laptop. Check each character."))
    if normalize_code(typed) not in receipts[laptop.changed_in :]:
        raise TripError(_("This receipt is for an earlier package. Merge the latest one at the clinic."))


def _has_unpacked_audit(laptop: Laptop) -> bool:
    is_export = Q(action__in=(Action.EXPORTED, Action.EXPORTED_STUDY), actor__isnull=False)
    return AuditEvent.objects.filter(Q(patient_id__isnull=False) | is_export, id__gt=laptop.packages[-1][1]).exists()


def _new_states(number: int) -> Iterator[RowState]:
    """Yield an unsaved state for each row that is new, changed or deleted since the last package."""
    for model, query in returning_rows():
        table = model._meta.db_table
        last = dict(RowState.objects.filter(table=table).order_by("number").values_list("key", "state"))
        for cells in rows.read(query):
            key, state = rows.key_of(model, cells), rows.state_of(model, cells)
            if rows.stored_state(model, last.pop(key, "")) != state:
                yield RowState(number=number, table=table, key=key, state=json.dumps(state))
        yield from (RowState(number=number, table=table, key=key, state="") for key, state in last.items() if state)
