"""The monitor's page, starting a recording, and what is shown and offered once it has ended.

The page holds the start form too, because a device stays connected only while its page stays open.
"""

from http import HTTPStatus
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from analysis.cleaning.alerts import LOW_SPO2_PCT
from analysis.devices import PROTOCOLS
from analysis.devices.monitor import MAX_WINDOW_BEATS, MIN_WINDOW_BEATS, TRENDS, Plan
from analysis.devices.monitor.sliding import HISTOGRAM
from analysis.indices import CATALOGUE
from analysis.indices.elograph import BIN_MS
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Patient
from patients.roles import CLINICAL
from screening.dynamics.protocols import STOP_REASONS, protocols_for
from screening.examinations.models import SHIFT_CHECKS, Purpose
from screening.fields.questionnaire_set import MEAL
from screening.live.closing import capture_file_name, capture_of
from screening.live.forms import ProtocolChoice, StartForm, errors_in_one_line
from screening.live.messages import device_catalogue, json_error, position_of
from screening.live.models import Closing, Condition, LiveRecording
from screening.live.synchronization import shows_synchronization
from screening.live.tickets import ticket_for_page
from screening.live.views.bridges import bridge_of_station
from screening.live.views.stream import stay_signed_in
from screening.personal_data.merging import card_or_404
from screening.questionnaire.answers import questions_for

SHOWN_FAILURES = 5


@require_role(*CLINICAL)
def prepare(request: StaffRequest, id: UUID) -> HttpResponse:
    """Show the monitor with the start form, or go to the person's running recording."""
    patient = card_or_404(request.staff, id)
    if patient.id != id:
        messages.info(request, _("The card that you opened has been merged into that of %(name)s.") % {"name": patient})
        return redirect(reverse("live-prepare", args=[patient.id], query=request.GET))
    recordings = LiveRecording.objects.visible_to(request.staff).filter(patient=patient).defer("monitor")
    if running := recordings.running().last():
        return redirect(running)
    form = StartForm.for_link(request.GET)
    if form.initial["purpose"] not in SHIFT_CHECKS:
        form.carry_over(patient)
    if any(field.key == MEAL for field in questions_for(patient, form.initial["purpose"])):
        form.fields["conditions"].widget.choices = [one for one in Condition.choices if one[0] != Condition.MEAL]
    context = {
        "form": form,
        "purpose": Purpose(form.initial["purpose"]),
        "protocols": PROTOCOLS.values(),
        "tests": () if request.GET.get("purpose") in SHIFT_CHECKS else protocols_for(request.staff).values(),
        "bridge": bridge_of_station(request),
        "failures": recordings.unsuccessful().reverse()[:SHOWN_FAILURES],
    }
    return _render_monitor(request, patient, None, context)


@require_role(*CLINICAL)
@require_POST
def start(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = card_or_404(request.staff, id)
    live = LiveRecording(patient=patient, started_by=request.staff)
    form = StartForm(request.POST, instance=live, bridge=bridge_of_station(request))
    form.carry_over(patient)
    choice = ProtocolChoice(request.POST, protocols_for(request.staff))
    if problems := errors_in_one_line(form, choice):
        return json_error(problems)
    try:
        with transaction.atomic():
            # The lock makes a second station wait until it can see the first one's recording.
            lock_row(Patient, patient.id)
            if running := patient.live_recordings.running().last():
                message = _("This person is already being recorded. Go on with that recording, or stop it first.")
                return json_error(message, 409, link=running.get_absolute_url())
            choice.guide(form.save())
    except IntegrityError:
        busy = LiveRecording.objects.running().filter(bridge=live.bridge).last()
        message = _("The bridge is busy with another recording. Stop that one first.")
        return json_error(message, 409, link=busy and busy.get_absolute_url())
    stay_signed_in(request)
    return JsonResponse(_recording_json(request, live))


@require_role(*CLINICAL)
def show(request: StaffRequest, id: UUID) -> HttpResponse:
    """Show the recording's monitor or, once it has ended, its progress, its failure or its examination."""
    # In one query: a closing that ended between two would look like one that failed.
    live = get_object_or_404(LiveRecording.objects.visible_to(request.staff).select_related("closing"), id=id)
    is_closing = live.ending and not live.closed and live.closing.is_pending
    if request.headers.get("HX-Request"):
        return HttpResponse(status=HTTPStatus.NO_CONTENT) if is_closing else HttpResponseClientRefresh()
    if live.closed and live.examination:
        return redirect(live.examination)
    if live.ending:
        audit(request.staff, Action.VIEWED, live.patient)
        page = "live/closing.html" if is_closing else "live/failure.html"
        return render(request, page, {"live": live, "patient": live.patient})
    return _render_monitor(request, live.patient, live, {"purpose": Purpose(live.purpose)})


@require_role(*CLINICAL)
@require_POST
def close_again(request: StaffRequest, id: UUID) -> HttpResponse:
    closing = get_object_or_404(Closing.objects.visible_to(request.staff), recording=id)
    closing.retry()
    audit(request.staff, Action.CHANGED, closing)
    return redirect(closing.recording)


@require_role(*CLINICAL)
def capture(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download the data of a recording that gave no examination. An examination's own are exported by a physician."""
    live = get_object_or_404(LiveRecording.objects.visible_to(request.staff).unsuccessful(), id=id)
    audit(request.staff, Action.EXPORTED, live.patient)
    headers = {"Content-Disposition": f'attachment; filename="{capture_file_name(live)}"'}
    return HttpResponse(capture_of(live).to_bytes(), content_type="application/octet-stream", headers=headers)


def _recording_json(request: StaffRequest, live: LiveRecording) -> dict[str, Any]:
    return position_of(live) | {
        "length_s": live.length_s,
        "settling_s": live.settling_s,
        "window": live.window,
        "guided": hasattr(live, "guide"),
        "phases": shows_synchronization(live),
        "simulated": live.simulated,
        "bridged": live.bridge_id is not None,
        "ticket": ticket_for_page(live, request.staff),
    }


def _render_monitor(
    request: StaffRequest, patient: Patient, live: LiveRecording | None, context: dict[str, Any]
) -> HttpResponse:
    audit(request.staff, Action.VIEWED, patient)
    setup = {
        "devices": device_catalogue(),
        "recording": live and _recording_json(request, live),
        "low_spo2": LOW_SPO2_PCT,
        "bin_ms": BIN_MS,
    }
    figures = {
        "trends": [CATALOGUE[key] for key in TRENDS],
        "histogram": [CATALOGUE[key] for key in HISTOGRAM],
        "usual_beats": Plan.window,
        "fewest_beats": MIN_WINDOW_BEATS,
        "most_beats": MAX_WINDOW_BEATS,
        "abort_reasons": STOP_REASONS,
    }
    return render(request, "live/monitor.html", {"patient": patient, "setup": setup, **figures, **context})
