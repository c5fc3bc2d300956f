"""Recording the clinician's decision on a shift check, and the concerns that call for a note with it."""

from django.db import transaction
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.extra_values import store_values, values_of
from patients.models import Action, Staff
from screening.examinations.analyses import request_analysis
from screening.examinations.changed_facts import is_outdated
from screening.examinations.correcting import noting_corrected_values
from screening.examinations.models import Cause, Urgency
from screening.examinations.snapshots import snapshot_of
from screening.examinations.standing_rules import update_standing
from screening.occupational.models import Decision, DecisionOutcome, Finding
from screening.occupational.numbering import assign_number
from screening.occupational.shift_check import ShiftCheck
from screening.review.follow_up import refer_now

SHIFT_SYSTOLIC_MMHG = range(90, 140)
SHIFT_DIASTOLIC_MMHG = range(60, 90)
"""The customary limits of pressure at rest (second-hand). They ask for a note and never decide.

A conclusion's caution, in `analysis.assessment.cautions`, is more lenient: it allows a diastolic pressure from 50.
"""


def is_outside_shift_pressure(systolic_mmhg: int | None, diastolic_mmhg: int | None) -> bool:
    pairs = ((systolic_mmhg, SHIFT_SYSTOLIC_MMHG), (diastolic_mmhg, SHIFT_DIASTOLIC_MMHG))
    return any(value is not None and value not in usual for value, usual in pairs)


def concerns(check: ShiftCheck, systolic_mmhg: int | None, diastolic_mmhg: int | None, complaints: str) -> list[str]:
    """Return the findings that a clinician who passes the person must comment on."""
    apply = {
        _("an alert"): check.examination.urgency == Urgency.ALERT,
        _("a finding that an edit removed"): bool(check.examination.standing.lowered),
        _("a record that cannot be judged"): check.finding in (Finding.NOT_JUDGED, Finding.NOT_ANALYSED),
        _("the lack of a record"): check.finding == Finding.NO_RECORD,
        _("indices that are unusual for this person"): check.finding == Finding.UNUSUAL,
        _("PARS in the red zone"): check.examination.analysis.zone == "red",
        _("a physician's red class"): check.examination.final_class == "red",
        _("pressure outside 90–139 / 60–89"): is_outside_shift_pressure(systolic_mmhg, diastolic_mmhg),
        _("a refusal at an earlier check"): bool(check.earlier_refusal),
        _("complaints"): bool(complaints),
    }
    return [concern for concern, applies in apply.items() if applies]


@transaction.atomic
def decide(check: ShiftCheck, staff: Staff, outcome: DecisionOutcome, note: str = "") -> Decision:
    """Save the examination's pressure, complaints and `typed_values`, and the decision with what it rests on.

    The caller holds the examination's row locked.
    """
    examination, patient = check.examination, check.examination.patient
    with noting_corrected_values(examination, staff):
        store_values([examination])
    last = examination.decisions.last()
    decision = Decision(
        examination=examination,
        number=last.number + 1 if last else 1,
        outcome=outcome,
        note=note,
        decided_by=staff,
        finding=check.finding,
        flags=check.flags,
        hr=check.summary.indices.get("hr"),
        systolic_mmhg=examination.systolic_mmhg,
        diastolic_mmhg=examination.diastolic_mmhg,
        complaints=examination.complaints,
        values_json=snapshot_of(values_of(examination)).to_json(),
        employer_id=patient.employer_id,
        department_id=patient.department_id,
    )
    examination.revision += 1
    if staff.is_physician and examination.analysis.is_done:
        examination.reviewed_number = examination.analysis.number
    examination.save(update_fields=["systolic_mmhg", "diastolic_mmhg", "complaints", "revision", "reviewed_number"])
    if is_outdated(examination):
        # The pressure is part of the recipe, though it changes none of the indices that were judged.
        request_analysis(examination, Cause.DETAILS, staff)
    decision.analysis = examination.analysis
    decision.save()
    assign_number(decision)
    if outcome == DecisionOutcome.REFERRED:
        refer_now(examination, staff)
    update_standing(examination)
    audit(staff, Action.DECIDED, examination)
    return decision
