"""Keeping the follow-up list: opening, closing and merging its entries, and setting their due dates."""

from datetime import date, timedelta

from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from patients.models import Staff
from screening.examinations.models import Analysis, Examination, Urgency
from screening.examinations.urgency import urgency_of
from screening.review.models import FollowUp, FollowUpOutcome

DAYS_ALLOWED = {Urgency.ALERT: 3, Urgency.RHYTHM: 7, Urgency.RED: 14, Urgency.YELLOW: 90}
"""Days until a follow-up is due, by urgency (ours). It is only a first date: the physician sets the real one."""
DAYS_AFTER_REFERRAL = 30


def usual_due_date(analysis: Analysis) -> date:
    return _due_date(analysis.examination)


def update_follow_up(examination: Examination, **_signal: object) -> None:
    """Open, bring forward, reopen or close the examination's entry, as its standing says.

    A date moves back only when a physician signs a final class, and only if the program had set it.
    """
    entry: FollowUp | None = getattr(examination, "follow_up", None)
    is_owed = "follow_up" in examination.standing.owed
    due_on = _due_date(examination)
    if not entry:
        if is_owed:
            first = {"due_on": due_on, "urgency": examination.urgency, "changed_by": examination.created_by}
            FollowUp.objects.create(examination=examination, is_automatic=True, **first)
    elif not is_owed:
        if not entry.outcome:
            _update_entry(entry, outcome=FollowUpOutcome.NOT_NEEDED, urgency=None)
    elif examination.annulled_at:
        return  # Its final class has gone with it, which is no news for an entry that a person keeps open.
    elif _answers_new_class(entry, examination):
        _update_entry(entry, outcome="", due_on=due_on, urgency=examination.urgency)
    elif entry.outcome:
        _reopen(entry, due_on, examination.urgency)
    elif examination.urgency in DAYS_ALLOWED and examination.urgency < (entry.urgency or 0):
        _update_entry(entry, due_on=min(entry.due_on, due_on), urgency=examination.urgency)
    if entry and entry.urgency is not None and entry.urgency < examination.urgency and not examination.annulled_at:
        # Should the graver finding come back, it is news again.
        FollowUp.objects.filter(id=entry.id, urgency__isnull=False).update(urgency=examination.urgency)


def refer_now(examination: Examination, staff: Staff) -> None:
    """Make the examination's entry due today, for a referral from a shift check."""
    today = timezone.localdate()
    first = {"due_on": today, "urgency": examination.urgency, "changed_by": staff, "is_automatic": True}
    entry, _created = FollowUp.objects.get_or_create(examination=examination, defaults=first)
    if entry.outcome:
        _reopen(entry, today, examination.urgency)
    elif entry.due_on > today:
        _update_entry(entry, due_on=today)


def merge_follow_ups(entry: FollowUp, other: FollowUp) -> None:
    """Make one entry of two for the same person and record. It is open if either was, and keeps the words of both."""
    both = (entry, other)
    first = min(both, key=lambda one: (bool(one.outcome), one.due_on))
    second = other if first is entry else entry
    referred_to = first.referred_to or second.referred_to
    words = (first.note, second.referred_to if second.referred_to != referred_to else "", _note_with_outcome(second))
    FollowUp.objects.filter(id=other.id).delete()
    _update_entry(
        entry,
        **{name: getattr(first, name) for name in ("due_on", "outcome", "urgency")},
        referred_to=referred_to,
        note="\n".join(filter(None, words)),
        is_automatic=entry.is_automatic and other.is_automatic,
    )
    FollowUp.objects.filter(id=entry.id).update(revision=F("revision") + other.revision)  # Stale forms of both fail.


def _answers_new_class(entry: FollowUp, examination: Examination) -> bool:
    """Return whether an automatic entry is to be dated anew, for a class that was signed since it last changed.

    That is an entry which the program had closed, or dated for a graver finding that the signed class itself replaces.
    A referral keeps its date.
    """
    standing = examination.standing
    is_own_class = standing.final_class and standing.urgency != urgency_of([*standing.grounds, *standing.earlier])
    is_stale = entry.urgency is None or (
        examination.concluded and entry.urgency < standing.urgency and not entry.outcome
    )
    return bool(
        is_own_class
        and is_stale
        and entry.is_automatic
        and standing.is_warning
        and examination.conclusions.not_superseded().filter(signed_at__gt=entry.changed_at).exists()
        and not any(decision.is_referral for decision in examination.decisions.all())
    )


def _due_date(examination: Examination) -> date:
    return timezone.localdate() + timedelta(days=DAYS_ALLOWED.get(Urgency(examination.urgency), DAYS_AFTER_REFERRAL))


def _reopen(entry: FollowUp, due_on: date, urgency: int) -> None:
    """Clear the entry's outcome and set its due date. An outcome that a person recorded goes into the note.

    An entry that the program had closed, as on an annulment, gets its own date back even if that has passed.
    """
    if entry.urgency is None or entry.due_on >= timezone.localdate():
        due_on = min(due_on, entry.due_on)
    _update_entry(entry, outcome="", note=_note_with_outcome(entry), due_on=due_on, urgency=urgency)


def _note_with_outcome(entry: FollowUp) -> str:
    """Return the note, led by the outcome if a person recorded one."""
    if not entry.outcome or entry.urgency is None:
        return entry.note
    with translation.override(entry.patient.organization.language):
        earlier = _("Earlier outcome: %(outcome)s.") % {"outcome": entry.get_outcome_display().lower()}
    return f"{earlier} {entry.note}".strip()


def _update_entry(entry: FollowUp, **fields: object) -> None:
    FollowUp.objects.filter(id=entry.id).update(revision=F("revision") + 1, changed_at=timezone.now(), **fields)
