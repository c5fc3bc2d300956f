"""Writing a report on a course of treatment, and taking a withdrawn one off the queue."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import Role
from patients.views.shortcuts import posted
from screening.conclusions.translations import keeping_translation
from screening.history import reports
from screening.history.forms import VISIT_PREFIX, ReportForm
from screening.history.models import CourseReport
from screening.personal_data.merging import card_or_404

MAX_OFFERED = 300


@require_role(Role.PHYSICIAN)
@transaction.atomic
def write_report(request: StaffRequest, id: UUID) -> HttpResponse:
    """Choose the visits and write the text. `corrects` in the query names the report that this one supersedes."""
    patient = card_or_404(request.staff, id)
    corrects = _corrected_report(request, patient)
    draft = reports.own_draft(patient, request.staff)
    resumed = draft if draft and draft.corrects == corrects else None
    source = resumed or corrects
    initial: dict[str, object] = {"language": patient.language}
    earlier_visits = reports.facts_of(source).visits if source else ()
    initial |= {f"{VISIT_PREFIX}{visit.id}": "after" if visit.is_after else "before" for visit in earlier_visits}
    if source:
        document = source.document
        initial |= {"language": document.language, "text": document.text, "reason": resumed and document.reason}
    visits = reports.reportable_visits(patient)
    offered = Q(id__in=visits.values("id")[:MAX_OFFERED]) | Q(id__in=[visit.id for visit in earlier_visits])
    listed = visits.filter(offered).select_related("current").defer("current__result", "current__packed_marks")
    form = ReportForm(posted(request), initial=initial, visits=list(listed), is_correction=bool(corrects))
    is_overtaken = bool(corrects and reports.correction_of(corrects))
    if form.is_valid() and not is_overtaken:
        words = {name: form.cleaned_data.get(name, "") for name in ("language", "text", "reason")}
        sides = form.side("before"), form.side("after")
        return redirect(
            keeping_translation(
                resumed.document if resumed else None,
                lambda: reports.prepare_report(patient, request.staff, *sides, corrects=corrects, **words),
            )
        )
    audit(request.staff, Action.VIEWED, patient)
    context = {"patient": patient, "form": form, "corrects": corrects, "is_overtaken": is_overtaken}
    context |= {"other_draft": None if resumed else draft, "max_visits": reports.MAX_VISITS}
    return render(request, "history/report_form.html", context)


def _corrected_report(request: StaffRequest, patient: Patient) -> CourseReport | None:
    try:
        id = forms.UUIDField(required=False).clean(request.GET.get("corrects"))
    except ValidationError as error:
        raise Http404 from error
    return get_object_or_404(patient.course_reports, id=id, document__signed_at__isnull=False) if id else None


@require_role(Role.PHYSICIAN)
@require_POST
@transaction.atomic
def dismiss_report(request: StaffRequest, id: UUID) -> HttpResponse:
    """Take a withdrawn report off the queue. One that is only out of date still needs its correction."""
    rows = CourseReport.objects.visible_to(request.staff).select_for_update(of=("self",))
    report = get_object_or_404(rows, id=id)
    if report.document.signed_at and report.document.is_withdrawn:
        report.dismissed = True
        report.save(update_fields=["dismissed"])
        audit(request.staff, Action.REVIEWED, report)
        messages.success(request, _("The report stays withdrawn, and has left the queue."))
    else:
        messages.error(request, _("That report is not withdrawn, so nothing was changed."))
    return redirect(f"{report.patient.get_absolute_url()}#reports")
