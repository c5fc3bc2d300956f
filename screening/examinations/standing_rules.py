"""Working out an examination's standing, and storing it for the lists.

Whatever changes an examination, its card, a conclusion, a decision or a follow-up ends by calling `update_standing`.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise
from uuid import UUID

from django.db import connection, transaction
from django.db.models import Q
from django.dispatch import Signal
from django.utils import timezone

from screening.examinations.changed_facts import changed_facts
from screening.examinations.models import Analysis, Cause, Examination, Purpose
from screening.examinations.previous import is_misfiled
from screening.examinations.snapshots import names_of_fields
from screening.examinations.standing import Debt, Standing, in_order
from screening.examinations.urgency import WORTH_REPEATING, Urgency, gravest_first, uncovered_warnings, urgency_of
from screening.jobs.base_model import Status

REPEATED_WITHIN = timedelta(days=14)
"""The time after an unusable record within which a usable one counts as its repeat (ours)."""
RECENT_FOR = timedelta(days=90)
"""The age up to which a record from an archive owes what any other does: the longest wait for a follow-up (ours)."""
_MAY_BE_REPEATED = Q(purpose=Purpose.SCREENING, concluded=False, current__obstacle__in=WORTH_REPEATING)

standing_updated = Signal()
"""Signal sent with `examination` inside the transaction that stored its standing.

The follow-up list, the orders and the feed of changes follow it.
"""


def standing_of(examination: Examination) -> Standing:
    """Work out how urgent the examination is, why, and what it still owes."""
    analyses = list(examination.analyses.defer("packed_marks"))
    by_id = {analysis.id: analysis for analysis in analyses}
    conclusion = examination.conclusions.not_superseded().select_related("key").first()
    decisions = list(examination.decisions.select_related("decided_by"))
    decision = decisions[-1] if decisions else None
    signed_on = by_id[conclusion.analysis_id] if conclusion and conclusion.analysis_id else None
    decided_on = by_id[decision.analysis_id] if decision and decision.analysis_id else None
    is_withdrawn = bool(conclusion and conclusion.is_in_wrong_name)
    reviewed = next((one for one in analyses if one.number == examination.reviewed_number), None)
    if reviewed and any(one.cause == Cause.MOVED for one in analyses) and reviewed.was_for_another_person:
        reviewed = None
    attested = [one for one in (None if is_withdrawn else signed_on, decided_on, reviewed) if one]

    standing = _findings(analyses, examination.reviewed_number, attested)
    if conclusion and signed_on:
        changes = changed_facts(examination, signed_on.recipe, conclusion.facts)
        if is_withdrawn:
            changes = {"person"}
        else:
            changes |= changed_result(analyses, signed_on.number)
            if "medication" not in changes and _drugs_are_read_anew(analyses, signed_on):
                changes.add("drug_effects")
            if is_misfiled(conclusion.particulars.earlier, examination):
                changes.add("earlier")
        if conclusion.was_signed_after_revocation:
            changes.add("key")
        standing = replace(standing, changed_since_signing=in_order(changes))
        if conclusion.final_class and not (examination.annulled_at or changes & {"person", "key"}):
            standing = _with_final_class(standing, conclusion.final_class, signed_on.grounds)
    if decision and decided_on:
        # A decision that enters the pressure asks for a new analysis, whose result its author has not seen.
        seen = decided_on.number - (decided_on.created_at > decision.decided_at)
        changes = changed_facts(examination, decided_on.recipe, decision.facts) | changed_result(analyses, seen)
        if decision.was_made_unanalysed and analyses[-1].is_done:
            changes.add("result")
        standing = replace(standing, changed_since_decision=in_order(changes))
    changed = (*standing.changed_since_signing, *standing.changed_since_decision)
    standing = replace(standing, field_names=names_of_fields(examination.organization_id, changed))
    if not conclusion and _is_archived(examination):
        standing = replace(standing, is_archived=True)
    elif not conclusion and _is_repeated(examination, analyses[-1], standing):
        standing = replace(standing, is_repeated=True)

    is_check, is_open = examination.is_shift_check, not examination.annulled_at
    is_grave_check = is_check and standing.urgency <= Urgency.RED
    is_reviewed = bool(reviewed and not uncovered_warnings(standing.grounds, reviewed.grounds))
    needs_conclusion = not (is_check or standing.is_repeated or standing.is_archived)
    debts: dict[Debt, bool] = {
        "signature": bool(standing.changed_since_signing) if conclusion else needs_conclusion,
        "decision": is_check and (not decision or bool(standing.changed_since_decision)),
        "review": bool(standing.lowered) or (is_grave_check and not is_reviewed),
    }
    standing = replace(standing, owed=tuple(debt for debt, is_owed in debts.items() if is_owed and is_open))
    physicians = [one for one in decisions if one.decided_by.is_physician]  # Only they withdraw their referrals.
    is_referred = any(one.is_referral for one in (*decisions[-1:], *physicians[-1:]))
    opens_entry = (debts["review"] or bool(standing.final_class)) if is_check else bool(attested)
    if _owes_follow_up(examination, standing, opens_entry=opens_entry, is_referred=is_referred):
        return replace(standing, owed=(*standing.owed, "follow_up"))
    return standing


def is_old(recorded_at: datetime, received_at: datetime) -> bool:
    """Return whether a record was too old on its arrival to be anybody's current work."""
    return recorded_at < received_at - RECENT_FOR


def _is_archived(examination: Examination) -> bool:
    """Return whether an archive brought the record as an old one, and no corrected date has made it recent."""
    is_at_rest = not examination.is_shift_check
    return examination.archived and is_at_rest and is_old(examination.recorded_at, examination.created_at)


def set_first_standing(examination: Examination) -> None:
    """Give an unsaved examination at rest the standing that `standing_of` would find after its first analysis.

    It asks the database nothing, so whether an unusable record was repeated is left to `update_unusable_standings`.
    """
    is_archived = _is_archived(examination)
    owed: tuple[Debt, ...] = () if is_archived else ("signature",)
    _fill_listed_fields(examination, Standing(examination.analysis.grounds, owed=owed, is_archived=is_archived))


def update_unusable_standings(patient_ids: Collection[UUID]) -> None:
    """Store the standings of these people's unusable records, after others of theirs have come or gone together."""
    unusable = Examination.objects.filter(_MAY_BE_REPEATED, patient__in=patient_ids, archived=False)
    for patient_id in sorted(set(unusable.values_list("patient", flat=True))):
        update_dependent_standings(patient_id, changed_id=None)


@transaction.atomic(savepoint=False)
def update_standing(examination: Examination | UUID, *, with_signed: bool = False) -> None:
    """Store the standing of an examination, and of the unusable records that it may repeat.

    An instance that is passed gets the stored values too. `with_signed` is as for `update_dependent_standings`.
    """
    fresh = _store_standing(examination if isinstance(examination, UUID) else examination.id)
    if not fresh:
        return
    if isinstance(examination, Examination):
        for name in Examination.STANDING_FIELDS:
            setattr(examination, name, getattr(fresh, name))
    update_dependent_standings(fresh.patient_id, changed_id=fresh.id, with_signed=with_signed)


def update_dependent_standings(patient_id: UUID, changed_id: UUID | None, *, with_signed: bool = False) -> None:
    """Store the standings of a person's unusable records, which depend on their examination `changed_id`.

    Pass `with_signed` when that one is annulled, moved or dated anew: the signed ones may print a comparison with it.
    """
    is_dependent = _MAY_BE_REPEATED
    if with_signed:
        is_dependent |= Q(id__in=Examination.objects.filter(patient=patient_id, conclusions__signed_at__isnull=False))
    others = Examination.objects.filter(is_dependent, patient=patient_id)
    others = (others.exclude(id=changed_id) if changed_id else others).order_by("id")
    ids = others.values_list("id", flat=True)
    # Two workers that each hold one of these rows would deadlock. A row that is held is stored after the commit.
    for id in list(ids.select_for_update(skip_locked=True, of=("self",))):
        _store_standing(id)
    if connection.features.has_select_for_update:
        transaction.on_commit(lambda: _store_each(list(ids.all())), robust=True)


def _store_each(ids: Sequence[UUID]) -> None:
    for id in ids:
        with transaction.atomic():
            _store_standing(id)


def fill_missing_standings() -> None:
    """Work out the standings that a migration has left empty."""
    waiting = Examination.objects.filter(standing_json__isnull=True).order_by().values_list("id", flat=True)
    ids = list(waiting.exclude(current=None))
    for start in range(0, len(ids), 200):
        with transaction.atomic():
            for id in ids[start : start + 200]:
                _store_standing(id)


def _store_standing(id: UUID) -> Examination | None:
    """Lock the examination, work out its standing and save it. Return the examination, or None if it is gone."""
    rows = Examination.objects.filter(id=id)
    # The lock comes first and alone: a joined row would be read as it was before the wait.
    if not rows.select_for_update().exists():
        return None
    examination = rows.select_related("patient", "current", "follow_up").defer("current__packed_marks").get()
    is_upgrade = examination.standing_json is None
    standing = standing_of(examination)
    is_edited = bool(set(standing.changed_since_signing) - {"result"} or standing.lowered)
    has_conclusion = not examination.annulled_at and examination.conclusions.not_superseded().exists()
    _fill_listed_fields(examination, standing)
    examination.concluded = has_conclusion and not standing.changed_since_signing
    if not is_edited:
        examination.reopened_at = None
    elif not examination.reopened_at and not is_upgrade:
        examination.reopened_at = timezone.now()
    examination.save(update_fields=Examination.STANDING_FIELDS)
    current = examination.analysis
    if current.is_done and current.urgency != urgency_of(current.grounds):
        Analysis.objects.filter(id=current.id).update(urgency=urgency_of(current.grounds))
    standing_updated.send(Examination, examination=examination)
    return examination


def _fill_listed_fields(examination: Examination, standing: Standing) -> None:
    examination.standing_json = standing.to_json()
    examination.urgency = standing.urgency
    examination.final_class = standing.final_class
    examination.awaits_physician = standing.awaits_physician
    examination.awaits_decision = "decision" in standing.owed
    current, is_annulled = examination.analysis, bool(examination.annulled_at)
    examination.listed_zone = "" if is_annulled or standing.outranks_zone else standing.final_class or current.zone
    examination.sensor = current.result["record"]["source"] if current.result else examination.sensor
    examination.age_years = examination.age
    examination.listed_strain = None if is_annulled else current.strain
    examination.listed_reserve = None if is_annulled else current.reserve


def _findings(analyses: Sequence[Analysis], reviewed_number: int, attested: Sequence[Analysis]) -> Standing:
    """Return the latest findings, with the grave ones that anyone but a physician has removed since the last review."""
    seen = {ground for analysis in attested for ground in analysis.grounds}
    grounds: set[str] = set()
    lowered: set[str] = set()
    superseded: set[str] = set()
    steps: list[Analysis] = []
    for analysis in analyses:
        steps.append(analysis)
        if not analysis.is_done:
            grounds |= set(analysis.grounds)  # Until it has a result, it can only add to the findings.
            continue
        removed = uncovered_warnings(grounds, analysis.grounds)
        if all(step.by_physician or step.cause == Cause.UPGRADED for step in steps):
            if analysis.by_physician:
                removed = set()
            superseded |= removed & seen
            removed -= seen
        lowered |= removed
        if analysis.number <= reviewed_number:
            lowered, superseded = set(), set()
        grounds, steps = set(analysis.grounds), []
    return Standing(
        gravest_first(grounds),
        gravest_first(uncovered_warnings(lowered, grounds)),
        gravest_first(uncovered_warnings(superseded, grounds)),
    )


def _with_final_class(standing: Standing, final_class: str, signed_grounds: Sequence[str]) -> Standing:
    """Put the class of a conclusion that is not withdrawn in place of the findings that its physician saw.

    It never replaces an alert or a rhythm finding, or one that came later and is as grave as any that was seen.
    Once the conclusion is out of date, it holds only if it raised the finding and nothing graver has been computed.
    """
    seen, now = _of_zone_level(signed_grounds), _of_zone_level(standing.grounds)
    chosen = urgency_of([final_class])
    if standing.changed_since_signing and not (chosen < urgency_of(seen) and chosen <= urgency_of(now)):
        return standing
    covered = {one for one in (*now, *standing.superseded) if one in seen or urgency_of([one]) > urgency_of(seen)}
    return replace(
        standing,
        final_class=final_class,
        replaced=tuple(ground for ground in now if ground in covered),
        superseded=tuple(ground for ground in standing.superseded if ground not in covered),
    )


def _of_zone_level(grounds: Sequence[str]) -> list[str]:
    return [ground for ground in grounds if urgency_of([ground]) >= Urgency.RED]


def changed_result(analyses: Sequence[Analysis], seen_number: int) -> set[str]:
    """Return {"result"} if the result has changed since analysis `seen_number`, or else an empty set.

    A new algorithm changes the result only by finding something graver: it must not reopen years of work.
    """
    done = [analysis for analysis in analyses if analysis.is_done]
    then = next((analysis for analysis in reversed(done) if analysis.number <= seen_number), None)
    if not then:
        return set()
    is_rescored = done[-1].score != then.score and any(
        after.number > seen_number and after.cause != Cause.UPGRADED and after.score != before.score
        for before, after in pairwise(done)
    )
    is_longer = _length_s(done[-1]) != _length_s(then)  # The rest of a live recording may arrive late.
    return {"result"} if is_rescored or is_longer or uncovered_warnings(done[-1].grounds, then.grounds) else set()


def _drugs_are_read_anew(analyses: Sequence[Analysis], signed_on: Analysis) -> bool:
    """Return whether an edited list of drugs has changed the signed words. An upgrade does not count."""
    since = [analysis for analysis in analyses if analysis.number >= signed_on.number]
    effects = [analysis.recipe.circumstances.drug_effects for analysis in since]
    steps = zip(since[1:], pairwise(effects), strict=True)
    is_changed = any(step.cause != Cause.UPGRADED and before != after for step, (before, after) in steps)
    return is_changed and effects[0] != effects[-1] and signed_on.score is not None


def _length_s(analysis: Analysis) -> float | None:
    return analysis.result["record"]["duration_s"] if analysis.result else None


def _is_repeated(examination: Examination, current: Analysis, standing: Standing) -> bool:
    """Return whether the record is unusable, shows nothing, and has a usable repeat."""
    shows_nothing = not (standing.grounds or standing.earlier or examination.complaints)
    if examination.is_shift_check or not shows_nothing or current.obstacle not in WORTH_REPEATING:
        return False
    if examination.extra_values.filter(is_unusual=True, field__is_condition=False).exists():
        return False
    start = timezone.localtime(examination.recorded_at).replace(hour=0, minute=0, second=0, microsecond=0)
    usable = Q(current__status=Status.DONE) & ~Q(current__obstacle__in=(*WORTH_REPEATING, "ambulatory"))
    return (
        Examination.objects.in_force()
        .filter(usable, patient=examination.patient_id, purpose=Purpose.SCREENING, simulated=examination.simulated)
        .filter(recorded_at__range=(start, examination.recorded_at + REPEATED_WITHIN))
        .exists()
    )


def _owes_follow_up(examination: Examination, standing: Standing, *, opens_entry: bool, is_referred: bool) -> bool:
    """Return whether the examination needs an open follow-up.

    A grave check calls for one at once, and another finding once a physician has signed or reviewed it:
    `opens_entry` says whether that moment has come. An entry that a person made or edited is owed until it has an
    outcome.
    """
    entry = getattr(examination, "follow_up", None)
    is_plain_check = examination.is_shift_check and not standing.final_class
    is_finding = standing.urgency <= (Urgency.RED if is_plain_check else Urgency.YELLOW)
    is_called_for = not examination.annulled_at and (is_referred or (is_finding and (opens_entry or bool(entry))))
    if not entry or entry.urgency is None:
        return is_called_for
    if entry.outcome:
        return is_called_for and is_finding and standing.urgency < entry.urgency
    return is_called_for or standing.awaits_physician or not entry.is_automatic
