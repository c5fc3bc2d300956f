"""The examination page and its actions: analysing again, details, options, overruling, review and annulment."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.extra_values import values_of
from patients.models import Action
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import posted
from screening.conclusions.views.signing import conclusion_form
from screening.examinations.analyses import StaleAnalysisError, next_recipe, provenance, report_of, request_analysis
from screening.examinations.changed_facts import is_outdated, later_conditions, with_current_facts
from screening.examinations.correcting import noting_corrected_values
from screening.examinations.forms.details import DetailsForm
from screening.examinations.forms.options import AnnulForm, OptionsForm, OverruleForm
from screening.examinations.limits_of_marks import beyond_marks
from screening.examinations.models import Cause, Examination
from screening.examinations.models.reference import withdrawn_reference
from screening.examinations.previous import last_comparable
from screening.examinations.snapshots import snapshot_of
from screening.examinations.standing_rules import update_standing
from screening.examinations.uploads import RepeatedRecordingError
from screening.history.reports import signed_kinds
from screening.report.change import compare_with_previous
from screening.review import annulment_and_review
from screening.stationery.advice import own_advice


def examination_or_404(request: StaffRequest, id: UUID) -> Examination:
    visible = Examination.objects.visible_to(request.staff).select_related("patient", "current")
    return get_object_or_404(visible, id=id)


@require_role(*CLINICAL)
def show(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    analysis = examination.analysis
    context: dict[str, Any] = {
        "examination": examination,
        "analysis": analysis,
        "standing": examination.standing,
        "extra_values": values_of(examination),
        "outdated": is_outdated(examination) and not examination.annulled_at,
        "later_conditions": later_conditions(examination),
        "withdrawn_reference": withdrawn_reference(examination),
        "conclusions": examination.conclusions.main().exclude(signed_at=None),
    }
    if analysis.is_done:
        report, earlier = report_of(analysis), last_comparable(examination)
        values = snapshot_of(context["extra_values"])
        report.has_other_warning = examination.standing.is_warning or bool(values.warning)
        context |= {"report": report, "earlier": earlier, "changes": compare_with_previous(earlier, report.main_rows)}
        context["provenance"] = provenance(analysis)
        context["about"] = {
            "final_class": examination.final_class,
            "class_reason": examination.class_reason,
            "values": values,
            "advice": own_advice(examination.organization_id, examination.final_class or analysis.zone),
        }
        if analysis.cause == Cause.EDITED and analysis.recipe.corrections.marks:
            context["beyond_marks"] = beyond_marks(report.result)
        context["history"] = examination.analyses.select_related("author").defer("packed_marks")
        if request.staff.is_physician and not (context["outdated"] or examination.annulled_at):
            context["conclusion_form"] = conclusion_form(request, examination)
            context["overrule_form"] = OverruleForm()
    audit(request.staff, Action.VIEWED, examination)
    return render(request, "examinations/examination.html", context)


@require_role(*CLINICAL)
def progress(request: StaffRequest, id: UUID) -> HttpResponse:
    analysis = examination_or_404(request, id).analysis
    if analysis.is_pending:
        return render(request, "examinations/progress.html", {"analysis": analysis})
    return HttpResponseClientRefresh()


@require_role(*CLINICAL)
@require_POST
def analyse_again(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    if examination.analysis.is_done or is_outdated(examination):
        changes = {"reference": None} if withdrawn_reference(examination) else {}
        return queue_analysis_and_redirect(request, examination, Cause.REPEATED, **changes)
    examination.analysis.retry()
    return redirect(examination)


@require_role(*CLINICAL)
def details(request: StaffRequest, id: UUID) -> HttpResponse:
    with transaction.atomic():
        examination = get_object_or_404(Examination.objects.visible_to(request.staff).select_for_update(), id=id)
        if examination.annulled_at:
            return refuse_stale_change(request, examination)
        form = DetailsForm(posted(request), instance=examination)
        # Calling it a shift check takes an examination out of the physician's queue.
        form.fields["purpose"].disabled = not (request.staff.is_physician or examination.is_shift_check)
        if form.is_valid() and form.claim():
            with noting_corrected_values(examination, request.staff):
                audit(request.staff, Action.CHANGED, form.save())
            last = examination.analysis.recipe
            is_new = "medication" in form.changed_data or with_current_facts(last, examination) != last
            if is_new and next_recipe(examination) != last:
                request_analysis(examination, Cause.DETAILS, request.staff)
            update_standing(examination, with_signed="recorded_at" in form.changed_data)
            return redirect(examination)
    audit(request.staff, Action.VIEWED, examination)
    context = {"examination": examination_or_404(request, id), "form": form}
    return render(request, "examinations/details.html", context)


@require_role(*CLINICAL)
def options(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    form = OptionsForm(posted(request), options=examination.analysis.recipe.options)
    if form.is_valid():
        if form.has_changed():
            return queue_analysis_and_redirect(request, examination, Cause.OPTIONS, options=form.options)
        return redirect(examination)
    audit(request.staff, Action.VIEWED, examination)
    return render(request, "examinations/options.html", {"examination": examination, "form": form})


@require_role(Role.PHYSICIAN)
@require_POST
def overrule(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    if "withdraw" in request.POST:
        return queue_analysis_and_redirect(request, examination, Cause.RESTORED, sinus_confirmed=False)
    form = OverruleForm(request.POST)
    if form.is_valid():
        return queue_analysis_and_redirect(
            request, examination, Cause.OVERRULED, reason=form.cleaned_data["reason"], sinus_confirmed=True
        )
    messages.error(request, _("Say what the ECG showed, in up to 300 characters."))
    return redirect(examination)


@require_role(Role.PHYSICIAN)
@require_POST
def review(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    try:
        annulment_and_review.mark_reviewed(examination, request.staff, request.POST.get("seen", ""))
    except StaleAnalysisError:
        return refuse_stale_change(request, examination)
    return redirect(examination)


@require_role(Role.PHYSICIAN)
def annul(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    form = AnnulForm(posted(request), initial={"seen": examination.revision_token})
    try:
        if "undo" in request.POST:
            annulment_and_review.reinstate(examination, request.staff, request.POST.get("seen", ""))
        elif form.is_valid():
            annulment_and_review.annul(examination, request.staff, **form.cleaned_data)
        elif not examination.annulled_at:
            audit(request.staff, Action.VIEWED, examination)
            context = {"examination": examination, "form": form, "signed": signed_kinds(examination)}
            return render(request, "examinations/annul.html", context)
    except RepeatedRecordingError:
        messages.error(request, _("This recording has been uploaded again since. Annul that examination first."))
    except StaleAnalysisError:
        return refuse_stale_change(request, examination)
    return redirect(examination)


def queue_analysis_and_redirect(
    request: StaffRequest, examination: Examination, cause: Cause, **changes: Any
) -> HttpResponse:
    """Queue a new analysis, provided that the user was looking at the latest one."""
    try:
        with transaction.atomic():
            request_analysis(examination, cause, request.staff, seen=request.POST.get("analysis", ""), **changes)
            audit(request.staff, Action.OVERRULED if cause == Cause.OVERRULED else Action.CHANGED, examination)
    except StaleAnalysisError:
        return refuse_stale_change(request, examination)
    return redirect(examination)


def refuse_stale_change(request: StaffRequest, examination: Examination) -> HttpResponse:
    if examination.annulled_at:
        messages.error(request, _("This examination is annulled, so it cannot be changed."))
    else:
        messages.error(request, _("A colleague has just changed this examination. Review it, then try again."))
    return redirect(examination)
