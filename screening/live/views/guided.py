"""The endpoints that the monitor's scripts call during a guided test, and for the live synchronization."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analysis.devices.capture import LATEST_MS
from analysis.dynamics.synchronization import wording
from analysis.text import Text
from patients.access import StaffRequest, require_role
from patients.roles import CLINICAL
from screening.charts.svg import SCREEN
from screening.charts.timeline import phase_difference
from screening.dynamics.models import Guide
from screening.dynamics.protocols import STOP_REASONS
from screening.formatting import localized
from screening.live import guided_controls
from screening.live.guided_timetable import ready_s, timetable
from screening.live.messages import json_error
from screening.live.models import LiveRecording
from screening.live.synchronization import shows_synchronization, update_synchronization
from screening.live.views.stream import require_ticket_or_sign_in, visible_recording


class _NextForm(forms.Form):
    stage = forms.CharField()
    at_s = forms.FloatField(min_value=0)


class _StopForm(forms.Form):
    at_s = forms.FloatField(min_value=0, max_value=LATEST_MS / 1000)


def _guide_or_404(request: StaffRequest, id: UUID) -> Guide:
    visible = LiveRecording.objects.visible_to(request.staff)
    return get_object_or_404(Guide.objects.filter(recording__in=visible).select_related("recording"), recording=id)


def _guide_response(guide: Guide) -> HttpResponse:
    slots = {slot.stage.key: slot for slot in timetable(guide)}
    stages = [
        {
            "key": stage.key,
            "name": localized(stage.name),
            "prompt": localized(stage.prompt),
            "open_ended": stage.open_ended,
            "breaths_per_minute": stage.breaths_per_minute,
            "start_s": slots[stage.key].start_s if stage.key in slots else None,
            "end_s": slots[stage.key].end_s if stage.key in slots else None,
        }
        for stage in guide.protocol.stages
    ]
    aborted = guide.aborted and localized(Text(**guide.aborted))
    about = {"protocol": guide.protocol.key, "name": localized(guide.protocol.name), "ready_s": ready_s(guide)}
    return JsonResponse(about | {"stages": stages, "aborted": aborted})


@require_role(*CLINICAL)
def guide(request: StaffRequest, id: UUID) -> HttpResponse:
    """Return the test's stages and their times as JSON."""
    return _guide_response(_guide_or_404(request, id))


@require_role(*CLINICAL)
@require_POST
def next_stage(request: StaffRequest, id: UUID) -> HttpResponse:
    found, form = _guide_or_404(request, id), _NextForm(request.POST)
    if not form.is_valid():
        return json_error(_("Give the stage that ends, and the time."))
    try:
        guided_controls.end_stage(found, form.cleaned_data["stage"], form.cleaned_data["at_s"])
    except guided_controls.StageRefusedError as error:
        return json_error(error, 409)
    return _guide_response(found)


@require_ticket_or_sign_in
def abort(request: HttpRequest, live: LiveRecording) -> HttpResponse:
    """Stop the test. A stop is never refused: an unknown reason is an unstated one, and a wrong time is left out."""
    found, form = get_object_or_404(Guide, recording=live), _StopForm(request.POST)
    reason = STOP_REASONS.get(request.POST.get("reason", ""), STOP_REASONS["unstated"])
    at_s = form.cleaned_data["at_s"] if form.is_valid() else None
    guided_controls.abort(found, reason, at_s, getattr(request, "staff", None))
    return _guide_response(found)


@require_role(*CLINICAL)
def phases(request: StaffRequest, id: UUID) -> HttpResponse:
    """Return the live synchronization panel, as HTML inside JSON."""
    from analysis.dynamics.synchronization.live import DELAY_S  # which loads SciPy's filters

    live = visible_recording(request, id)
    stream = update_synchronization(live) if shows_synchronization(live) else None
    context: dict[str, Any] = {"delay_s": DELAY_S, "limits": wording.LIMITS}
    if stream and stream.is_irregular:
        context["obstacle"] = _("The rhythm is irregular, so its phase cannot be followed.")
    elif stream and stream.lacks_slow_waves:
        context["obstacle"] = localized(wording.NO_SLOW_WAVES)
    elif stream and (locking := stream.locking).judged.any():
        context |= {"locking": locking, "chart": phase_difference(locking, locking.stretches_s, SCREEN.strip, 300)}
    return JsonResponse({"html": render_to_string("dynamics/live_phases.html", context)})
