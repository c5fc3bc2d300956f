"""The pages that give an uploaded test its stages: by marks on one record, or by a file for each."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from analysis.dynamics.functional import Trial
from analysis.indices import Beats
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.charts.plot import LEFT
from screening.charts.svg import Size
from screening.charts.timeline import intervals_timeline
from screening.dynamics.forms.chart_options import RangeForm
from screening.dynamics.forms.stages import FilesForm, MarksForm
from screening.dynamics.protocols import STOP_REASONS, protocols_for
from screening.dynamics.stage_files import examine_stages
from screening.examinations.models import Cause, Examination
from screening.examinations.uploads import RepeatedRecordingError
from screening.examinations.views.examination import examination_or_404, queue_analysis_and_redirect
from screening.formatting import localized
from screening.personal_data.merging import card_or_404

_CHART = Size(1040, 300)


@require_role(*CLINICAL)
def marks(request: StaffRequest, id: UUID) -> HttpResponse:
    """Mark the stages of a test on an examination's record, or remove the test, and queue a new analysis."""
    examination = examination_or_404(request, id)
    analysis, protocols = examination.analysis, protocols_for(request.staff)
    if request.method == "POST" and request.POST.get("analysis") != str(analysis.id):
        messages.error(request, _("A colleague has just changed this examination. Review it, then try again."))
        return redirect(examination)
    if not analysis.is_done:
        return redirect(examination)
    record, stored = analysis.recipe.prepare(examination.recording.record), analysis.recipe.trial
    aborted = stored.aborted if stored else None
    if "remove" in request.GET and request.method == "POST":
        return _save_trial(request, examination, None)
    if "remove" in request.POST:
        # A page of an earlier release asks with no confirmation, which will do only where nothing but marks is lost.
        if aborted or examination.conclusions.main().exclude(signed_at=None).exists():
            messages.error(request, _("Nothing was removed. Confirm the removal at the end of this page."))
            return redirect("stage-marks", id)
        return _save_trial(request, examination, None)
    if stored:
        protocols[stored.protocol.key] = stored.protocol
    default = stored.protocol if stored else protocols["orthostatic"]
    protocol = protocols.get(request.GET.get("protocol", ""), default)
    earlier = stored if stored and stored.protocol == protocol else Trial(protocol, aborted=aborted)
    form = MarksForm(posted(request), earlier=earlier, duration_s=record.duration_s)
    if form.is_valid():
        return _save_trial(request, examination, form.trial)
    shown = RangeForm(request.GET)
    span_s = shown.span_s(record.duration_s)
    chart = intervals_timeline(_("Rhythmogram"), Beats.of(record, analysis.marks), span_s, _CHART)
    audit(request.staff, Action.VIEWED, examination)
    context = {
        "examination": examination,
        "form": form,
        "shown": shown,
        "protocol": protocol,
        "is_test": bool(stored),
        "protocols": protocols.values(),
        "chart": chart.svg(),
        "frame": {"from_s": span_s[0], "to_s": span_s[1], "left": LEFT, "right": chart.right, "bottom": chart.bottom},
        "reasons": STOP_REASONS.values(),
        "aborted": aborted,
        "removal_question": _removal_question(examination),
    }
    return render(request, "dynamics/marks.html", context)


def _removal_question(examination: Examination) -> str:
    trial = examination.analysis.recipe.trial
    sentences = [_("The whole record will be analysed as rest, and the test's result will go.")]
    if trial and trial.aborted:
        sentences.append(_("So will the reason why it was stopped: %(reason)s") % {"reason": localized(trial.aborted)})
    if examination.concluded:
        sentences.append(_("Its signed conclusion will be out of date."))
    return " ".join(sentences)


def _save_trial(request: StaffRequest, examination: Examination, trial: Trial | None) -> HttpResponse:
    if trial == examination.analysis.recipe.trial:
        return redirect(examination)
    return queue_analysis_and_redirect(request, examination, Cause.STAGES, trial=trial)


@require_role(*CLINICAL)
def files(request: StaffRequest, id: UUID) -> HttpResponse:
    """Create a patient's examination from one uploaded file for each stage."""
    patient = card_or_404(request.staff, id)
    protocols = protocols_for(request.staff)
    protocol = protocols.get(request.GET.get("protocol", ""), protocols["orthostatic"])
    form = FilesForm(posted(request), request.FILES or None, instance=Examination(patient=patient), protocol=protocol)
    if form.is_valid():
        try:
            return redirect(examine_stages(form.instance, form.originals, form.record, form.trial, request.staff))
        except RepeatedRecordingError as repeated:
            if repeated.own:
                messages.info(request, _("These files were analysed before. This is their examination, unchanged."))
                return redirect(repeated.own)
            message = _("These files are filed under %(name)s. If that is the mistake, move that examination.")
            form.add_error(None, message % {"name": repeated.earlier[0].patient})
    audit(request.staff, Action.VIEWED, patient)
    context = {"patient": patient, "form": form, "protocol": protocol, "protocols": protocols.values()}
    return render(request, "dynamics/files.html", context)
