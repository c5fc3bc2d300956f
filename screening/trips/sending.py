"""The clinic's side of a departure: writing the outward package, and cancelling a trip."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import IO
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.db.models import Model, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from patients.audit import append_events, audit
from patients.models import Action, AuditEvent, Patient, Staff
from screening.conclusions.models import SigningKey
from screening.examinations.models import Recording
from screening.operations.backup.saving import snapshot
from screening.personal_data.personal_rows import in_batches, links_from
from screening.review.models import Move
from screening.trips import rows
from screening.trips.models import Trip
from screening.trips.package import Manifest, TripError, writing
from screening.trips.rows import Cells
from screening.trips.scope import Keys, can_lose, outward_keys, outward_models, stays

NO_ACCESS: Cells = {"password": UNUSABLE_PASSWORD_PREFIX, "is_active": False}
"""What an account holds when it travels only as the author of records."""


def write_outward(trip: Trip, staff: Staff, file: IO[bytes]) -> None:
    """Write the campaign as it now stands. The export enters the audit trail of each person in it."""
    if trip.cancelled_at or not (campaign := trip.campaign):
        raise TripError(_("This trip is cancelled, or its campaign is gone. Prepare another."))
    manifest = Manifest(
        is_return=False,
        organization_id=str(trip.organization_id),
        trip_id=str(trip.id),
        campaign_id=str(campaign.id),
        name=trip.name,
        time_zone=settings.TIME_ZONE,
        left_at=timezone.now().isoformat(),
        packages=[(str(uuid4()), 0)],
    )
    with snapshot(), writing(file, manifest, trip.code) as stream:
        keys = outward_keys(trip, campaign)
        for model in outward_models():
            rows.write(stream, model, _outward_rows(model, keys, trip))
    with transaction.atomic():
        fresh = Trip.objects.select_for_update().get(id=trip.id)
        fresh.package_ids.append(manifest.id)
        fresh.save(update_fields=["package_ids"])
        common = {"organization_id": trip.organization_id, "actor": staff, "action": Action.EXPORTED}
        append_events([AuditEvent(**common, subject="trip", subject_id=trip.id, patient_id=id) for id in keys[Patient]])
        audit(staff, Action.EXPORTED, trip)


def _outward_rows(model: type[Model], keys: Keys, trip: Trip) -> Iterator[Cells]:
    """Yield the model's rows without secrets, and without their links to what stays behind."""
    optional = {
        link.attname: set() if stays(link.related_model) else set(map(str, keys[link.related_model]))
        for link in links_from(model)
        if can_lose(link) or stays(link.related_model)
    }
    misnamed = _moved_from_others(keys) if model is Recording else set()
    for part in in_batches(model, "pk", keys[model]):
        for cells in rows.read(part):
            for column, carried in optional.items():
                if cells[column] is not None and cells[column] not in carried:
                    cells |= without_link(model, column)
            if model is Staff and cells["id"] not in trip.staff_ids:
                cells |= NO_ACCESS
            if model is SigningKey:
                cells["sealed_key"] = b""
            if cells.get("id") in misnamed:
                cells["file_name"] = f"record{PurePath(cells['file_name']).suffix}"
            yield cells


def _moved_from_others(keys: Keys) -> set[str]:
    """Return the recordings that were first filed under someone who is not on the roster. Their files may name them."""
    moves = (part.values_list("examination__recording", "taken_from") for part in in_batches(Move, "pk", keys[Move]))
    return {str(recording) for part in moves for recording, person in part if person not in keys[Patient]}


def without_link(model: type[Model], column: str) -> Cells:
    """Return the cells that clear a link, and with it what the model withholds from an export as another person's."""
    withheld = [name for name in getattr(model, "not_exported", ()) if name in rows.fields_of(model)]
    return {column: None} | {name: rows.default_cell(model, name) for name in withheld}


def trips_with(card: Patient) -> QuerySet[Trip]:
    """Return the trips whose laptops have had this person, as the audit trail tells."""
    ids = [card.id, *card.merged_cards.values_list("id", flat=True)]
    events = AuditEvent.objects.filter(patient_id__in=ids)
    sent, met = events.filter(subject="trip").values("subject_id"), events.values("trip_id")
    return Trip.objects.filter(Q(id__in=sent) | Q(id__in=met), organization=card.organization_id)


@transaction.atomic
def set_cancelled(trip: Trip, staff: Staff, *, is_cancelled: bool) -> None:
    """Refuse the trip's return packages from now on, as for a lost laptop, or accept them again."""
    differing = Trip.objects.filter(id=trip.id, cancelled_at__isnull=is_cancelled)
    if differing.update(cancelled_at=timezone.now() if is_cancelled else None):
        audit(staff, Action.REVOKED if is_cancelled else Action.ENABLED, trip)
