"""What a person has consented to."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from patients.audit import audit
from patients.models import Action, Patient, Staff
from screening.history.models import Consent, Matter


@dataclass(frozen=True)
class Consents:
    events: list[Consent]
    """Oldest first."""

    @classmethod
    def of(cls, patient: Patient) -> "Consents":
        return cls(list(patient.consents.select_related("recorded_by")))

    @property
    def standing(self) -> list[tuple[Matter, Consent | None]]:
        latest = {event.matter: event for event in self.events}
        return [(matter, latest.get(matter)) for matter in Matter]

    @property
    def withdrawn(self) -> list[Consent]:
        return [event for _matter, event in self.standing if event and not event.given]

    @property
    def missing(self) -> list[Matter]:
        return [matter for matter, event in self.standing if not event]


@transaction.atomic
def record_consent(
    patient: Patient, staff: Staff, *, matters: Iterable[str], given: bool, day: date, document: str = ""
) -> None:
    """A form that is sent twice is recorded once."""
    Patient.objects.select_for_update().filter(id=patient.id).exists()
    for matter in matters:
        last = patient.consents.filter(matter=matter).last()
        if not last or (last.given, last.day, last.document) != (given, day, document):
            event = patient.consents.create(matter=matter, given=given, day=day, document=document, recorded_by=staff)
            audit(staff, Action.CREATED, event)
