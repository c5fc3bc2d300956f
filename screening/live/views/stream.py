"""The endpoints that the monitor's scripts and the bridge call to recognize a device and to run a recording."""

import time
from collections.abc import Callable
from functools import wraps
from uuid import UUID

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST

from analysis.devices.probing import PROBES
from patients.access import StaffRequest, require_role
from patients.roles import CLINICAL
from screening.dynamics.protocols import protocols_for
from screening.live import messages, tickets
from screening.live.chunks import ConflictError, store_chunks
from screening.live.closing import stop
from screening.live.forms import LossForm, MarkForm, WindowForm
from screening.live.models import Ending, LiveRecording
from screening.live.pulse_losses import confirm_person
from screening.live.simulated import simulated_scene, simulated_stream

RENEW_SIGN_IN_S = 30
MAX_MARKS = 500


def visible_recording(request: StaffRequest, id: UUID) -> LiveRecording:
    return get_object_or_404(LiveRecording.objects.visible_to(request.staff), id=id)


def stay_signed_in(request: HttpRequest) -> None:
    """Keep the session alive by changing it every `RENEW_SIGN_IN_S`, since its life is counted from its last change."""
    now = int(time.time() // RENEW_SIGN_IN_S)
    if request.session.get("recording_at") != now:
        request.session["recording_at"] = now


def require_ticket_or_sign_in(
    view: Callable[[HttpRequest, LiveRecording], HttpResponse],
) -> Callable[..., HttpResponse]:
    """Decorate a POST view to accept either the recording's ticket or a signed-in clinical account.

    The second is for a station with no ticket, as when it sends what a closed tab left.
    """
    posted = require_POST(view)

    @csrf_protect
    @require_role(*CLINICAL)
    def signed_in(request: StaffRequest, id: UUID) -> HttpResponse:
        live = visible_recording(request, id)
        stay_signed_in(request)
        return posted(request, live)

    @csrf_exempt
    @wraps(view)
    def admitted(request: HttpRequest, id: UUID) -> HttpResponse:
        authorization = request.headers.get("Authorization", "")
        if not authorization.startswith(tickets.SCHEME):
            return signed_in(request, id)
        live = tickets.recording_for_ticket(id, authorization)
        if live is None:
            return messages.json_error(_("This recording no longer takes data from here."), 404)
        return posted(request, live)

    return admitted


@require_ticket_or_sign_in
def chunks(request: HttpRequest, live: LiveRecording) -> HttpResponse:
    """Store a batch of chunks, and answer with the recording's status and the monitor's updates."""
    try:
        batch = messages.batch_from(request)
    except ValueError as error:
        return messages.json_error(error)
    try:
        shown = store_chunks(live, batch.first, batch.chunks, last=batch.last)
    except ConflictError:
        return messages.json_error(_("Another window has continued this recording."), 409, next=live.chunk_count)
    answer = messages.status_of(live) | {"updates": shown}
    if live.ending == Ending.ABANDONED and batch.chunks and not batch.last and batch.end <= live.chunk_count:
        # These were all stored before. An outcome would make the station drop those that wait behind them.
        answer["outcome"] = None
    return JsonResponse(answer)


@require_role(*CLINICAL)
def updates(request: StaffRequest, id: UUID) -> HttpResponse:
    """Return the updates from chunk `first` on, or the whole history if that is missing or long past."""
    live = visible_recording(request, id)
    if not live.closed:
        stay_signed_in(request)
    first = request.GET.get("first", "")[:9]
    status = messages.status_of(live) | messages.position_of(live)
    status |= {"ticket": tickets.ticket_for_page(live, request.staff), "bridge_heard": live.is_bridge_heard}
    if first.isdecimal() and int(first) >= live.chunk_count - messages.RECENT_CHUNKS:
        return JsonResponse(status | {"updates": messages.updates_of(live, int(first))})
    return JsonResponse(status | {"history": messages.history_of(live)})


@require_role(*CLINICAL)
@require_POST
def window(request: StaffRequest, id: UUID) -> HttpResponse:
    """Set the number of beats in the sliding window, and return the history computed with it."""
    live, form = visible_recording(request, id), WindowForm(request.POST)
    if not form.is_valid():
        return messages.json_error(form.errors["window"][0])
    live.window = form.cleaned_data["window"]
    live.save(update_fields=["window"])
    return JsonResponse(messages.status_of(live) | {"history": messages.history_of(live)})


@require_role(*CLINICAL)
@require_POST
def mark(request: StaffRequest, id: UUID) -> HttpResponse:
    """Add a mark, or change its comment."""
    live, form = visible_recording(request, id), MarkForm(request.POST)
    if not form.is_valid() or live.marks.exclude(key=form.cleaned_data["key"]).count() >= MAX_MARKS:
        return messages.json_error(_("This mark cannot be kept."))
    given = form.cleaned_data
    live.marks.update_or_create(key=given["key"], create_defaults=given, defaults={"comment": given["comment"]})
    return JsonResponse({})


@require_role(*CLINICAL)
@require_POST
def stop_watched(request: StaffRequest, id: UUID) -> HttpResponse:
    """Stop a recording that another sender feeds. If that one is silent, it may still hold chunks."""
    live = visible_recording(request, id)
    stop(live, Ending.STOPPED if live.is_sending else Ending.ABANDONED)
    return JsonResponse(messages.status_of(live))


@require_role(*CLINICAL)
@require_POST
def confirm(request: StaffRequest, id: UUID) -> HttpResponse:
    """Record the operator's confirmation that the sensor is on the patient again. A ticket cannot do this."""
    live, form = visible_recording(request, id), LossForm(request.POST)
    if not form.is_valid():
        return messages.json_error(_("Give the loss that is confirmed."))
    confirm_person(live, form.cleaned_data["lost_at_s"], request.staff)
    return JsonResponse(messages.status_of(live))


@require_role(*CLINICAL)
@require_POST
def recognize(request: StaffRequest) -> HttpResponse:
    """Return the protocol, if any, of the bytes that a probe heard."""
    try:
        body = messages.body_of(request)
        if type(body.get("probe")) is not int or not 0 <= body["probe"] < len(PROBES):
            raise ValueError("Give the number of a `probe`, and the `chunk` that was heard.")
        protocol = PROBES[body["probe"]].identify(messages.chunk_from(body.get("chunk")))
    except ValueError as error:
        return messages.json_error(error)
    return JsonResponse({"protocol": protocol and protocol.name})


@require_role(*CLINICAL)
def simulated_device(request: StaffRequest) -> HttpResponse:
    if not settings.DEMO:
        return messages.json_error(_("The simulated device exists only in the demo."))
    scene = request.GET.get("scene")
    data, speed = simulated_scene(protocols_for(request.staff).get(scene)) if scene else simulated_stream()
    return HttpResponse(data, content_type="application/octet-stream", headers={"Bytes-Per-Second": speed})
