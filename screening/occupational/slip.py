"""The slip for a waybill: who passed a check, when and by whose decision. It holds no finding."""

from django.db.models import OuterRef, Q, Subquery
from django.utils import timezone
from django.utils.translation import gettext as _

from screening.occupational.journal import JournalEntry, day_lookups
from screening.occupational.journal_files import paper
from screening.occupational.models import PASSED, Decision, DecisionOutcome


def obstacle_to_slip(entry: JournalEntry) -> str:
    """Return the reason why the check has no slip, or an empty string."""
    check, decision = entry.examination, entry.decision
    if not (decision and entry.is_passed):
        return _("A slip is printed only while a decision that passes the person holds.")
    last = Decision.objects.filter(examination=OuterRef("pk")).order_by("-number")
    same_day = check.patient.examinations.in_force().filter(**day_lookups(timezone.localdate(check.recorded_at)))
    decided = same_day.alias(outcome=Subquery(last.values("outcome")[:1]), at=Subquery(last.values("decided_at")[:1]))
    # Deciding an earlier check anew cancels no later refusal. A first try that is closed late refuses nobody.
    is_later = Q(recorded_at__gt=check.recorded_at) | Q(recorded_at=check.recorded_at, created_at__gt=check.created_at)
    is_later |= Q(at__gt=decision.decided_at) & ~Q(outcome=DecisionOutcome.REPEAT)
    if decided.filter(is_later, purpose=check.purpose, outcome__isnull=False).exclude(outcome__in=PASSED).exists():
        return _("This person was not passed at a later check on the same day, so this one has no slip.")
    return ""


def slip_pdf(entry: JournalEntry) -> bytes:
    """Render the slip. The template is given nothing of the check but what the slip may say."""
    check, decision = entry.examination, entry.decision
    assert decision is not None
    context = {
        "name": check.patient.full_name,
        "personnel_number": check.patient.personnel_number,
        "employer": decision.employer,
        "purpose": decision.purpose,
        "recorded": check.recorded,
        "is_simulated": check.simulated,
        "number": decision.journal_number,
        "decided_at": decision.decided_at,
        "clinician": decision.decided_by,
    }
    return paper("occupational/slip.html", check.organization, context)
