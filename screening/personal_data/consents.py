"""Recording and reading a person's consents, and the template tag that warns of a withdrawal.

The `Consent` table is in `screening.history.models`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django import template
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Patient, Staff
from screening.history.models import Consent, ConsentKind

register = template.Library()


class UnseenRefusalError(Exception):
    """Raised when consent is given from a page that did not show a refusal recorded since.

    The message is for the user. Nothing has been recorded.
    """


@dataclass(frozen=True)
class Consents:
    """One person's consents and withdrawals."""

    events: list[Consent]
    """Every consent and withdrawal, oldest first."""

    @classmethod
    def of(cls, patient: Patient) -> "Consents":
        return cls(list(patient.consents.select_related("recorded_by")))

    @property
    def revision_token(self) -> str:
        """The token for a form, so that consent lifts no refusal that its page did not show."""
        return " ".join(["seen", *(event.id.hex for event in self.withdrawn)])

    @property
    def standing(self) -> list[tuple[ConsentKind, Consent | None]]:
        """Each kind of consent with its latest entry, if there is one."""
        latest = {event.matter: event for event in self.events}
        return [(matter, latest.get(matter)) for matter in ConsentKind]

    @property
    def withdrawn(self) -> list[Consent]:
        return [event for _matter, event in self.standing if event and not event.given]

    @property
    def missing(self) -> list[ConsentKind]:
        return [matter for matter, event in self.standing if not event]


def refusals_of_processing(staff: Staff) -> QuerySet[Consent]:
    """Return the clinic's refusals and withdrawals of consent to processing that no later entry has replaced."""
    entries = Consent.objects.visible_to(staff).filter(matter=ConsentKind.PROCESSING)
    is_later = Q(day__gt=OuterRef("day")) | Q(day=OuterRef("day"), recorded_at__gt=OuterRef("recorded_at"))
    return entries.filter(~Exists(entries.filter(is_later, patient=OuterRef("patient"))), given=False)


@transaction.atomic
def record_consent(
    patient: Patient,
    staff: Staff,
    *,
    matters: Iterable[str],
    given: bool,
    day: date,
    document: str = "",
    seen: str = "",
) -> None:
    """Add an entry for each matter, unless it repeats the standing one. `seen` is the page's `revision_token`."""
    lock_row(Patient, patient.id)
    if given and seen and any(event.id.hex not in seen for event in Consents.of(patient).withdrawn):
        raise UnseenRefusalError(
            _("A refusal was recorded after you opened the page. Nothing was saved: ask the person before going on.")
        )
    for matter in matters:
        last = patient.consents.filter(matter=matter).last()
        if not last or (last.given, last.day, last.document) != (given, day, document):
            event = patient.consents.create(matter=matter, given=given, day=day, document=document, recorded_by=staff)
            audit(staff, Action.CREATED, event)


@register.inclusion_tag("personal_data/withdrawn.html")
def consent_notice(patient: Patient) -> dict[str, Consents]:
    """Render a warning when the person has withdrawn a consent, and otherwise nothing."""
    return {"consents": Consents.of(patient)}
