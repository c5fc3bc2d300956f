"""What the monitor's scripts and the bridge call during a recording."""

import time
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST

from analysis.devices.probing import PROBES
from patients.access import StaffRequest, require_role
from patients.roles import CLINICAL
from screening.dynamics.catalogue import protocols_for
from screening.live import messages, tickets
from screening.live.closing import stop
from screening.live.forms import MarkForm, WindowForm
from screening.live.models import Ending, LiveRecording
from screening.live.receiving import ConflictError, receive
from screening.live.simulated import simulated_scene, simulated_stream

RENEW_SIGN_IN_S = 30
UP_TO_DATE_WITHIN = timedelta(seconds=3)
MOST_MARKS = 500


def visible_recording(request: StaffRequest, id: UUID) -> LiveRecording:
    return get_object_or_404(LiveRecording.objects.visible_to(request.staff), id=id)


def stay_signed_in(request: HttpRequest) -> None:
    """A session's life is counted from its last change."""
    now = int(time.time() // RENEW_SIGN_IN_S)
    if request.session.get("recording_at") != now:
        request.session["recording_at"] = now


@csrf_exempt
def chunks(request: HttpRequest, id: UUID) -> HttpResponse:
    """The sender shows its ticket. Without one, as for chunks that a closed tab left behind, it must be signed in."""
    authorization = request.headers.get("Authorization", "")
    if not authorization.startswith(tickets.SCHEME):
        return _chunks_from_page(request, id)
    live = tickets.admitted_to(id, authorization)
    if live is None:
        return messages.refuse(_("This recording no longer takes data from here."), 404)
    return _take_chunks(request, live)


@csrf_protect
@require_role(*CLINICAL)
def _chunks_from_page(request: StaffRequest, id: UUID) -> HttpResponse:
    live = visible_recording(request, id)
    stay_signed_in(request)
    return _take_chunks(request, live)


@require_POST
def _take_chunks(request: HttpRequest, live: LiveRecording) -> HttpResponse:
    try:
        batch = messages.batch_from(request)
    except ValueError as error:
        return messages.refuse(error)
    try:
        shown = receive(live, batch.first, batch.chunks, last=batch.last)
    except ConflictError:
        return messages.refuse(_("Another window has continued this recording."), 409, next=live.chunk_count)
    return JsonResponse(messages.status_of(live) | {"updates": shown})


@require_role(*CLINICAL)
def updates(request: StaffRequest, id: UUID) -> HttpResponse:
    """The updates from chunk `first` on, or the whole history if that is missing or long past."""
    live = visible_recording(request, id)
    if not live.closed:
        stay_signed_in(request)
    first, status = request.GET.get("first", "")[:9], messages.status_of(live) | messages.position_of(live)
    if first.isdecimal() and int(first) >= live.chunk_count - messages.RECENT_CHUNKS:
        return JsonResponse(status | {"updates": messages.updates_of(live, int(first))})
    return JsonResponse(status | {"history": messages.history_of(live)})


@require_role(*CLINICAL)
@require_POST
def window(request: StaffRequest, id: UUID) -> HttpResponse:
    live, form = visible_recording(request, id), WindowForm(request.POST)
    if not form.is_valid():
        return messages.refuse(form.errors["window"][0])
    live.window = form.cleaned_data["window"]
    live.save(update_fields=["window"])
    return JsonResponse(messages.status_of(live) | {"history": messages.history_of(live)})


@require_role(*CLINICAL)
@require_POST
def mark(request: StaffRequest, id: UUID) -> HttpResponse:
    """Add a mark, or change its comment."""
    live, form = visible_recording(request, id), MarkForm(request.POST)
    if not form.is_valid() or live.marks.exclude(key=form.cleaned_data["key"]).count() >= MOST_MARKS:
        return messages.refuse(_("This mark cannot be kept."))
    given = form.cleaned_data
    live.marks.update_or_create(key=given["key"], create_defaults=given, defaults={"comment": given["comment"]})
    return JsonResponse({})


@require_role(*CLINICAL)
@require_POST
def stop_watched(request: StaffRequest, id: UUID) -> HttpResponse:
    """Stop a recording that another sender feeds. If that one is silent, it may still hold chunks."""
    live = visible_recording(request, id)
    stop(live, Ending.STOPPED if timezone.now() - live.heard_at < UP_TO_DATE_WITHIN else Ending.ABANDONED)
    return JsonResponse(messages.status_of(live))


@require_role(*CLINICAL)
@require_POST
def recognize(request: StaffRequest) -> HttpResponse:
    try:
        body = messages.body_of(request)
        if type(body.get("probe")) is not int or not 0 <= body["probe"] < len(PROBES):
            raise ValueError("Give the number of a `probe`, and the `chunk` that was heard.")
        protocol = PROBES[body["probe"]].identify(messages.chunk_from(body.get("chunk")))
    except ValueError as error:
        return messages.refuse(error)
    return JsonResponse({"protocol": protocol and protocol.name})


@require_role(*CLINICAL)
def simulated_device(request: StaffRequest) -> HttpResponse:
    if not settings.DEMO:
        return messages.refuse(_("The simulated device exists only in the demo."))
    scene = request.GET.get("scene")
    data, speed = simulated_scene(protocols_for(request.staff).get(scene)) if scene else simulated_stream()
    return HttpResponse(data, content_type="application/octet-stream", headers={"Bytes-Per-Second": speed})
