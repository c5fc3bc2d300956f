"""The patient's page, and the comparison of two of their examinations."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Exists, F, Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.duplicates import likely_duplicates
from patients.extra_values import values_of
from patients.models import Action, CardValue, Identifier, Patient
from patients.roles import CLINICAL
from patients.views.shortcuts import page_of
from screening.conclusions.kinds import Kind
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import SHIFT_CHECKS, Examination
from screening.history.comparison import Comparison
from screening.history.models import CourseReport, MergedCard
from screening.history.summaries import summaries
from screening.history.timeline import Timeline
from screening.jobs.base_model import Status
from screening.occupational.journal import standing_decisions
from screening.personal_data.consents import Consents
from screening.personal_data.reassignment import left_behind
from screening.review.models import FollowUp, Move

MAX_OFFERED = 300
SHIFT = Q(purpose__in=SHIFT_CHECKS)


@require_role(*CLINICAL)
def history(request: StaffRequest, id: UUID) -> HttpResponse:
    """Show a patient's page. The id of a merged card redirects to the card that was kept."""
    patients = Patient.objects.visible_to(request.staff)
    moves = Move.objects.filter(taken_from=id)
    left_follow_ups = FollowUp.objects.filter(patient=id, examination=None)
    has_moves = Exists(moves) | Exists(left_follow_ups)
    card = patients.annotate(has_moves=has_moves, has_reports=Exists(CourseReport.objects.filter(patient=id)))
    card = card.annotate(has_values=Exists(CardValue.objects.filter(patient=id)))
    card = card.annotate(has_identifiers=Exists(Identifier.objects.filter(patient=id)))
    patient = card.select_related("employer", "department").filter(id=id).first()
    if not patient:
        return redirect("patient", get_object_or_404(MergedCard.objects.visible_to(request.staff), id=id).patient_id)
    identifiers = list(patient.identifiers.all()) if getattr(patient, "has_identifiers", False) else []
    examinations = Examination.objects.visible_to(request.staff).filter(patient=patient)
    counts = examinations.aggregate(shifts=Count("id", filter=SHIFT), others=Count("id", filter=~SHIFT))
    shows_shifts = bool(counts["shifts"]) and (request.GET.get("list") == "shifts" or not counts["others"])
    listed = examinations.filter(SHIFT if shows_shifts else ~SHIFT).select_related("current")
    page = page_of(request, listed.defer("current__result", "current__packed_marks"))
    timeline = Timeline(patient, examinations)
    newest = page[0] if len(timeline.points) > 1 and page.number == 1 and not shows_shifts else None
    is_uncharted = (
        newest and newest.analysis.score is None and not newest.annulled_at and newest.id != timeline.latest.id
    )
    context = {
        "patient": patient,
        "identifiers": identifiers,
        "extra_values": values_of(patient) if getattr(patient, "has_values", False) else (),
        "timeline": timeline,
        "uncharted": newest if is_uncharted else None,
        "counts": counts,
        "shows_shifts": shows_shifts,
        "page": page,
        "rows": _rows(patient, list(page)),
        "reports": _reports(request, patient) if getattr(patient, "has_reports", False) else (),
        "consents": Consents.of(patient),
        "duplicates": likely_duplicates(patient, patients.filter(birth_date=patient.birth_date), identifiers),
        "merged_cards": patient.merged_cards.select_related("merged_by").defer("examination_ids"),
        **(left_behind(patient) if getattr(patient, "has_moves", False) else {}),
    }
    audit(request.staff, Action.VIEWED, patient)
    return render(request, "history/patient.html", context)


def _reports(request: StaffRequest, patient: Patient) -> list[CourseReport]:
    """Return the user's own draft report, then the signed ones, the latest first."""
    shown = Q(document__signed_at__isnull=False) | Q(document__physician=request.staff)
    reports = patient.course_reports.filter(shown, document__kind=Kind.COURSE).select_related(
        "document__key", "document__examination"
    )
    return list(reports.order_by(F("document__signed_at").desc(nulls_first=True)))


def _rows(patient: Patient, examinations: list[Examination]) -> list[dict[str, object]]:
    ids = [examination.id for examination in examinations]
    known = {summary.id: summary for summary in summaries(Examination.objects.filter(id__in=ids))}
    decisions = standing_decisions(examinations)
    for examination in examinations:
        examination.patient = patient
    return [
        {
            "examination": examination,
            "summary": known.get(examination.id),
            "decision": decisions.get(examination.id),
            "outdated": is_outdated(examination),
        }
        for examination in examinations
    ]


@require_role(*CLINICAL)
def compare(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient.objects.visible_to(request.staff), id=id)
    done = Examination.objects.visible_to(request.staff).in_force().filter(patient=patient, current__status=Status.DONE)
    offered = list(done.only("recorded_at", "time_is_known", "purpose", "posture")[:MAX_OFFERED])
    try:
        ids = {forms.UUIDField().clean(value) for value in request.GET.getlist("of")}
    except ValidationError as error:
        raise Http404 from error
    at_rest = [examination for examination in offered if not examination.is_shift_check]
    ids = ids or {examination.id for examination in (at_rest if len(at_rest) > 1 else offered)[:2]}
    chosen = list(done.filter(id__in=ids).select_related("patient", "current")) if len(ids) == 2 else []
    if len(chosen) != 2:
        messages.error(request, _("Choose two different examinations whose analysis is finished."))
        return redirect(patient)
    for examination in chosen:
        audit(request.staff, Action.VIEWED, examination)
    offered += [examination for examination in chosen if examination not in offered]
    context = {"patient": patient, "comparison": Comparison(*chosen), "offered": offered}
    return render(request, "history/compare.html", context)
