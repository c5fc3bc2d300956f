"""Whether a signed day of the journal still holds, and what has changed since it was signed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from patients.models import Employer, Patient, Staff
from screening.conclusions.models import State
from screening.examinations.models import Examination
from screening.examinations.standing import FACT_NAMES
from screening.occupational.journal import checks_among, withdrawn_among
from screening.occupational.models import SignedJournal, SignedLine
from screening.occupational.period import Journal, JournalDay

_CARD_FACTS = ("name", "employment")
"""The facts that count as changed only by a correction, and not by a later event such as a married name."""
_NAMES = FACT_NAMES | {
    "decisions": _("the decision"),
    "is_annulled": _("the annulment"),
    "corrected": _("a corrected value"),
    "changed": _("the details of the check"),
}


@dataclass(frozen=True)
class Line:
    """A check or a withdrawn decision, with the facts of it on which a signature rests."""

    patient: Patient
    facts: dict[str, Any]
    changes: str = ""
    """What has changed since its decision, in words."""


def lines_of(day: JournalDay) -> dict[UUID, Line]:
    """Return the day's lines, by `SignedLine.entry_id`."""

    def line(patient: Patient, changes: str = "", **facts: object) -> Line:
        card = {fact: patient.facts[fact] for fact in _CARD_FACTS}
        return Line(patient, card | {"birth_date": patient.birth_date.isoformat(), "sex": patient.sex} | facts, changes)

    lines = {decision.id: line(decision.patient, number=decision.journal_number) for decision in day.withdrawn}
    for entry in day.entries:
        check = entry.examination
        lines[check.id] = line(
            check.patient,
            check.standing.decision_changes,
            number=entry.number,
            decisions=[str(decision.id) for decision in entry.decisions],
            is_annulled=bool(check.annulled_at),
            changed=list(check.standing.changed_since_decision),
            corrected=[[key, old.stored] for key, cell in sorted(entry.cells.items()) for old in cell.earlier],
            final_class=check.final_class,
        )
    return lines


def day_of(journal: Journal, day: date, employer: Employer | None) -> JournalDay:
    """Return the day of this employer, or of the people with none. It may be empty."""
    return next((one for one in journal.on(day) if one.employer == employer), JournalDay(day, employer))


class SignedDay:
    """A signed journal compared with its day as that stands now. Pass `now` if it is loaded already."""

    def __init__(self, signed: SignedJournal, now: JournalDay | None = None) -> None:
        self.signed, self.now = signed, now

    @property
    def state(self) -> State:
        if hasattr(self.signed, "successor"):
            return State.SUPERSEDED
        if not self.signed.has_file:
            return State.WITHDRAWN
        return State.OUT_OF_DATE if self.changes else State.VALID

    @cached_property
    def changes(self) -> list[str]:
        """A sentence for each line that has come, gone or changed. It names the person."""
        signed = self.signed
        day = self.now or day_of(Journal.of_clinic(signed.organization, signed.employer), signed.day, signed.employer)
        now, changes = lines_of(day), []
        for then in signed.lines.select_related("patient"):
            line = now.pop(then.entry_id, None)
            if not line or line.patient != then.patient:
                changes.append((then.facts.get("number"), then.patient, str(_("is no longer in this journal"))))
            elif names := list(dict.fromkeys(_changed(then.facts, line))):
                changes.append((then.facts.get("number"), then.patient, ", ".join(names)))
        changes += [(line.facts["number"], line.patient, str(_("a new entry"))) for line in now.values()]
        changes.sort(key=lambda change: (not change[0], change[0] or 0, str(change[1])))
        return [f"{f'№ {number}, ' if number else ''}{patient}: {what}" for number, patient, what in changes]


def _changed(then: Mapping[str, Any], line: Line) -> Iterator[str]:
    """Yield the names of a line's facts that differ from the signed ones."""
    for fact, was in then.items():
        if fact == "number":  # It changes only with a decision.
            continue
        if line.patient.was_mistaken(fact, was) if fact in _CARD_FACTS else was != line.facts.get(fact):
            yield line.changes if fact == "changed" and line.changes else str(_NAMES[fact])


def note_change(examination: Examination, **_signal: object) -> None:
    """Have the signed journals that hold a shift check, or that should hold it, compared with their days again."""
    if examination.is_shift_check or examination.standing.changed_since_decision:
        of_its_day = Q(organization=examination.organization_id, day=timezone.localdate(examination.recorded_at))
        holding_it = Q(id__in=SignedLine.objects.filter(entry_id=examination.id).values("journal"))
        SignedJournal.objects.filter(of_its_day | holding_it).update(unchecked_changes=F("unchecked_changes") + 1)


def latest_signed(staff: Staff) -> QuerySet[SignedJournal]:
    """Return the signed journals that nothing supersedes."""
    return SignedJournal.objects.visible_to(staff).filter(successor=None).select_related("employer", "organization")


def listed_state(signed: SignedJournal) -> State:
    """Return the state of one of `latest_signed`. Its day is read only if a check of it was saved since last time."""
    if not signed.unchecked_changes:
        return State.VALID
    if (state := SignedDay(signed).state) == State.VALID and not _may_change_unnoticed(signed):
        SignedJournal.objects.filter(id=signed.id, unchecked_changes=signed.unchecked_changes).update(
            unchecked_changes=0
        )
    return state


def _may_change_unnoticed(signed: SignedJournal) -> bool:
    """Return whether a card alone could change the day, with no check saved.

    An undecided check follows its person to a new employer, and a withdrawn decision has no check.
    """
    journal = Journal.of_clinic(signed.organization, signed.employer)
    has_undecided = checks_among(journal.checks, signed.day).filter(decisions=None).exists()
    return has_undecided or withdrawn_among(journal.decisions, signed.day, signed.employer, None).exists()
