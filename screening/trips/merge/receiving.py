"""Checking a return package, and merging it in one transaction. A preview is the same merge, rolled back."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from tempfile import TemporaryFile
from typing import IO, Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import Model
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from patients.audit import append_events, audit
from patients.concurrency import lock_row
from patients.models import Action, AuditEvent, Identifier, Organization, Patient, Staff
from patients.models.extra_fields import ExtraField
from screening.campaigns.models import Campaign
from screening.conclusions.codes import format_code, normalize_code
from screening.examinations.models import Analysis, Examination, OriginalFile, Recording, WaveBlock
from screening.history.models import Consent
from screening.occupational.models import Decision
from screening.review.models import FollowUp
from screening.trips.laptop import CLOCK_TOLERANCE
from screening.trips.merge.cards import Cards
from screening.trips.merge.changes import Change, Changes
from screening.trips.merge.examinations import Arrival, Examinations
from screening.trips.merge.identifiers import merge_identifiers
from screening.trips.merge.three_way import Merge
from screening.trips.merge.values import VALUES_OF, Values
from screening.trips.models import Kind, Trip, receipt_for
from screening.trips.package import Manifest, TripError, read_label, reading
from screening.trips.scope import NAMED, returning_models

NEVER_DELETED = (Patient, Examination, Analysis, Decision, Recording, OriginalFile, WaveBlock)
"""A recording that a longer one has replaced is left to the cleanup of unused ones."""
MERGED_APART = (ExtraField, Identifier, *VALUES_OF.values())
"""The models that are merged by what their rows say, once the cards and examinations are in place."""


class UnknownTripError(TripError):
    """Raised when the clinic has no record of the package's trip, and so needs its code."""


@dataclass(frozen=True)
class Outcome:
    """What a merge did, or would do. It tells no finding, since an administrator reads it."""

    trip: Trip
    manifest: Manifest
    counts: list[tuple[str, int]]
    warnings: list[str]
    questions: int


def merge_package(file: IO[bytes], staff: Staff, *, code: str = "", is_preview: bool = False) -> Outcome:
    """Merge a return package into the administrator's clinic. `code` is needed only for a trip that it has lost."""
    label = read_label(file)
    if not label.is_return:
        raise TripError(_("This is the package for a laptop. Choose the return package that the laptop saved."))
    if label.organization_id != staff.organization_id:
        raise TripError(_("This package is meant for another clinic."))
    trips = Trip.objects.filter(id=label.trip_id)
    known = trips.filter(organization=staff.organization_id).first()
    if not known and not code:
        raise UnknownTripError(
            _("The clinic has no record of this trip, as after restoring an earlier backup. Enter the trip's code.")
        )
    code = known.code if known else normalize_code(code)
    with TemporaryFile(dir=settings.DATA_DIR) as spool:
        # The package is read before the transaction, in which every other writer waits on SQLite.
        with reading(file, label, code) as (manifest, stream):
            since = _last_merged(known, manifest)
            was_restored = not known or manifest.packages[0][0] not in known.package_ids
            changes = Changes(spool, since)
            changes.read(stream, manifest.packages[since][1], keep_unchanged=was_restored)
        with transaction.atomic():
            lock_row(Organization, staff.organization_id, no_key=True)
            trip = trips.select_for_update().first()
            if _last_merged(trip, manifest) != since:
                raise TripError(_("A colleague has just merged another package of this trip. Try again."))
            trip = trip or Trip.objects.create(
                id=label.trip_id, organization=staff.organization, name=manifest.name, code=code, created_by=staff
            )
            outcome = _merge(Merge(trip, changes, was_restored=was_restored), manifest, staff)
            if is_preview:
                transaction.set_rollback(True)
    return outcome


def _last_merged(trip: Trip | None, manifest: Manifest) -> int:
    """Return the number of the laptop's last package that the clinic has, or raise if this one is not wanted."""
    if not trip:
        return 0
    if manifest.id in trip.package_ids:
        receipt = {"receipt": format_code(receipt_for(trip.code, manifest.id))}
        if manifest.id == str(trip.last_merged):
            raise TripError(_("This package has been merged already. Its receipt is %(receipt)s.") % receipt)
        raise TripError(_("The clinic has all of this package already: a later one from the laptop has been merged."))
    if trip.cancelled_at:
        raise TripError(_("This trip was cancelled. If the laptop is in safe hands, resume the trip on its page."))
    return max((number for number, (id, _last) in enumerate(manifest.packages) if id in trip.package_ids), default=0)


def _merge(merge: Merge, manifest: Manifest, staff: Staff) -> Outcome:
    cards, examinations = Cards(merge), Examinations(merge, staff, manifest.left)
    own_rules: dict[type[Model], Callable[[Change], None]] = {
        Patient: cards.merge_card,
        Examination: examinations.merge_examination,
        Analysis: examinations.merge_analysis,
        Decision: examinations.merge_decision,
        FollowUp: examinations.merge_follow_up,
    }
    changes, trip = merge.changes, merge.trip
    by_row = [model for model in returning_models() if model not in MERGED_APART]
    for model in reversed(by_row):
        if model not in NEVER_DELETED and model._meta.label not in NAMED:
            for before in changes.deleted[model]:
                merge.delete(model, before)
    for model in by_row:
        merge_row = own_rules.get(model, partial(merge.merge_row, model))
        for change in sorted(changes.changed[model], key=lambda change: change.after.get("number", 0)):
            merge_row(change)
    _append_audit(merge)
    examinations.join_edits()
    merge_identifiers(merge)
    cards.finish()
    (values := Values(merge)).finish()
    for id in values.examination_ids:
        examinations.arrivals.setdefault(id, Arrival())
    examinations.finish()
    trip.campaign = trip.campaign or Campaign.objects.filter(id=manifest.campaign_id).first()
    warnings = [*_about_clinic(merge, manifest), *_check_clock(merge, manifest), *_check_accounts(merge)]
    restored = _(
        "The field “%(name)s” was deleted or given another unit at the clinic. It returns with the laptop's values, "
        "and is not asked any more."
    )
    warnings += [restored % {"name": field.label} for field in values.restored]
    trip.package_ids += [id for id, _last in manifest.packages if id not in trip.package_ids]
    trip.merged_at, trip.last_merged = timezone.now(), UUID(manifest.id)
    trip.save()
    audit(staff, Action.IMPORTED, trip)
    changed = [arrival for arrival in examinations.arrivals.values() if not arrival.is_new]
    counts = [
        (_("New cards"), merge.added[Patient]),
        (_("Changed cards"), merge.updated[Patient]),
        (_("New examinations"), merge.added[Examination]),
        (_("Changed examinations"), 0 if merge.was_restored else len(changed)),
        (_("Values of extra fields"), sum(merge.updated[model] for model in VALUES_OF.values())),
        (_("Identifiers"), merge.updated[Identifier]),
        (_("Shift decisions"), merge.added[Decision]),
        (_("Follow-up entries"), merge.added[FollowUp] + merge.updated[FollowUp]),
        (_("Consents and withdrawals"), merge.added[Consent]),
        (_("Audit entries"), len(changes.events)),
    ]
    return Outcome(trip, manifest, [count for count in counts if count[1]], warnings, len(merge.questions))


def _append_audit(merge: Merge) -> None:
    """Add the laptop's entries to the clinic's chain, with their own time and actor."""

    def at_clinic(id: str | None) -> UUID | None:
        return UUID(merge.trip.aliases.get(id, id)) if id else None

    append_events(
        [
            AuditEvent(
                organization_id=merge.trip.organization_id,
                at=datetime.fromisoformat(event["at"]),
                actor_id=at_clinic(event["actor_id"]),
                action=event["action"],
                subject=event["subject"],
                subject_id=at_clinic(event["subject_id"]),
                patient_id=at_clinic(event["patient_id"]),
                trip_id=merge.trip.id,
            )
            for event in merge.changes.events
        ]
    )


def _about_clinic(merge: Merge, manifest: Manifest) -> list[str]:
    """Return warnings about what has happened at the clinic since the laptop left."""
    campaign, warnings = merge.trip.campaign, []
    if merge.was_restored:
        warnings.append(
            _("The clinic was restored from a backup made before this trip. What it lost comes back from the laptop.")
        )
    if merge.dropped:
        counts = {"records": merge.dropped.total(), "examinations": merge.dropped[Examination]}
        warnings.append(
            _(
                "Left out, since the clinic has erased or removed them or their person: %(records)d stored items, "
                "among them examinations: %(examinations)d."
            )
            % counts
        )
    in_part = AuditEvent.objects.filter(subject_id__in=merge.added_for, action=Action.ERASED_IN_PART)
    for card in Patient.objects.filter(id__in=in_part.filter(at__gt=manifest.left).values("subject_id")):
        warning = _("The clinic has erased a part of the data on %(name)s, and the laptop brings more. Erase it again.")
        warnings.append(warning % {"name": card})
    if not campaign:
        warnings.append(_("The campaign no longer exists. The examinations join their people's histories."))
    elif campaign.released_at and merge.added[Examination]:
        warnings.append(_("The campaign's totals have been released, and will not count these examinations."))
    return warnings


def _check_clock(merge: Merge, manifest: Manifest) -> list[str]:
    """Ask about each new examination that was made before the departure or after now. No date is corrected."""
    earliest, latest = manifest.left - CLOCK_TOLERANCE, timezone.now() + CLOCK_TOLERANCE
    is_wrong = not earliest <= manifest.made <= latest
    for change in merge.changes.changed[Examination]:
        if not change.before and not earliest <= datetime.fromisoformat(change.after["created_at"]) <= latest:
            is_wrong = True
            _ask_about(merge, Kind.CLOCK, change.after["id"])
    shown = {"time": date_format(timezone.localtime(manifest.made), "DATETIME_FORMAT")}
    warning = _("The laptop's clock was wrong at some time. It showed %(time)s when the package was saved.")
    return [warning % shown] if is_wrong else []


def _check_accounts(merge: Merge) -> list[str]:
    """Ask about the examinations that someone worked on after the clinic had disabled their account."""
    warnings = []
    for account in Staff.objects.filter(id__in=merge.trip.staff_ids, is_active=False):
        since = account.disabled_at or merge.trip.created_at
        later = [
            event
            for event in merge.changes.events
            if event["actor_id"] == str(account.id) and datetime.fromisoformat(event["at"]) > since
        ]
        for event in later:
            if event["subject"] == "examination" and event["action"] not in (Action.VIEWED, Action.LISTED):
                _ask_about(merge, Kind.ACCOUNT, event["subject_id"])
        if later:
            warning = _("%(name)s worked on the laptop after their account was disabled. That work is merged too.")
            warnings.append(warning % {"name": account})
    return warnings


def _ask_about(merge: Merge, kind: Kind, examination_id: Any) -> None:
    if examination := Examination.objects.filter(id=examination_id).first():
        merge.ask(kind, examination.patient_id, Examination, examination.id)
