"""The stages of an uploaded test."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from analysis.dynamics.functional import Trial
from analysis.indices import Beats
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.pages import posted
from screening.charts.plot import LEFT
from screening.charts.svg import Size
from screening.dynamics.catalogue import protocols_for
from screening.dynamics.charts.timeline import intervals_timeline
from screening.dynamics.forms.stages import FilesForm, MarksForm
from screening.dynamics.forms.viewing import RangeForm
from screening.dynamics.stage_files import examine_stages
from screening.examinations.models import Cause, Examination
from screening.examinations.views.examination import examination_or_404, revise

_CHART = Size(1040, 300)


@require_role(*CLINICAL)
def marks(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    analysis, protocols = examination.analysis, protocols_for(request.staff)
    if not analysis.is_done:
        return redirect(examination)
    if "remove" in request.POST:
        return _save(request, examination, None)
    record, stored = analysis.recipe.prepare(examination.recording.record), analysis.recipe.trial
    protocols |= {stored.protocol.key: stored.protocol} if stored else {}
    protocol = protocols.get(request.GET.get("protocol", "")) or (
        stored.protocol if stored else protocols["orthostatic"]
    )
    earlier = stored if stored and stored.protocol == protocol else Trial(protocol)
    form = MarksForm(posted(request), earlier=earlier, duration_s=record.duration_s)
    if form.is_valid():
        return _save(request, examination, form.trial)
    shown = RangeForm(request.GET)
    span_s = shown.span_s(record.duration_s)
    chart = intervals_timeline(_("Rhythmogram"), Beats.of(record, analysis.marks), span_s, _CHART)
    audit(request.staff, Action.VIEWED, examination)
    context = {"examination": examination, "form": form, "shown": shown, "protocol": protocol, "is_test": bool(stored)}
    frame = {"from_s": span_s[0], "to_s": span_s[1], "left": LEFT, "right": chart.right, "bottom": chart.bottom}
    context |= {"protocols": protocols.values(), "chart": chart.svg(), "frame": frame}
    return render(request, "dynamics/marks.html", context)


def _save(request: StaffRequest, examination: Examination, trial: Trial | None) -> HttpResponse:
    if trial == examination.analysis.recipe.trial:
        return redirect(examination)
    return revise(request, examination, Cause.STAGES, trial=trial)


@require_role(*CLINICAL)
def files(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = get_object_or_404(Patient.objects.visible_to(request.staff), id=id)
    protocols = protocols_for(request.staff)
    protocol = protocols.get(request.GET.get("protocol", ""), protocols["orthostatic"])
    form = FilesForm(posted(request), request.FILES or None, instance=Examination(patient=patient), protocol=protocol)
    if form.is_valid():
        return redirect(examine_stages(form.instance, form.originals, form.record, form.trial, request.staff))
    audit(request.staff, Action.VIEWED, patient)
    context = {"patient": patient, "form": form, "protocol": protocol, "protocols": protocols.values()}
    return render(request, "dynamics/files.html", context)
