"""Views for a station's bridge: its status and pairing code on the page, and the bridge's calls to pair and report."""

from uuid import UUID

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from analysis.devices import PROTOCOLS
from patients.access import StaffRequest, require_role
from patients.roles import CLINICAL
from screening.live import pairing
from screening.live.messages import body_of, json_error, position_of
from screening.live.models import Bridge, LiveRecording
from screening.live.tickets import ticket_for

STATION_COOKIE = f"{settings.SESSION_COOKIE_NAME}_station"
STATION_KEPT_S = 400 * 24 * 3600
"""The life of the station's cookie, which is the longest that browsers allow."""
NOT_PAIRED = "This bridge is not paired, or no longer. Get a new code on the recording page and pass it with --code."


def bridge_of_station(request: StaffRequest) -> Bridge | None:
    """Return the bridge paired with this station. A station is a browser: it keeps its bridge whoever signs in."""
    id = request.get_signed_cookie(STATION_COOKIE, None)
    return Bridge.objects.visible_to(request.staff).filter(id=id).first() if id else None


@require_role(*CLINICAL)
def station(request: StaffRequest) -> HttpResponse:
    """Show the bridge's status on GET. On POST unpair it, and with `pair` offer a code for a new one."""
    bridge = bridge_of_station(request)
    if request.method != "POST":
        return render(request, "live/bridge_status.html", {"bridge": bridge})
    if bridge:
        bridge.delete()
    if "pair" not in request.POST:
        return render(request, "live/bridge.html")
    bridge, code = pairing.create_pairing_code(request.staff)
    server = settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")
    response = render(request, "live/bridge.html", {"bridge": bridge, "code": code, "server": server})
    response.set_signed_cookie(
        STATION_COOKIE,
        str(bridge.id),
        max_age=STATION_KEPT_S,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


@csrf_exempt
@never_cache
@require_POST
def pair(request: HttpRequest) -> HttpResponse:
    try:
        token = pairing.redeem_pairing_code(str(body_of(request).get("code")))
    except ValueError as error:
        return json_error(error)
    if token is None:
        return json_error(
            "The code is wrong, used or older than ten minutes. Get a new one on the recording page.", 401
        )
    return JsonResponse({"token": token})


@csrf_exempt
@never_cache
@require_POST
def report(request: HttpRequest) -> HttpResponse:
    """Store which device the bridge hears, and answer with the recording that it is to feed.

    With `renew`, the id of one of its recordings, it also gets that recording's present `ticket`.
    """
    bridge = pairing.calling_bridge(request)
    if bridge is None:
        return json_error(NOT_PAIRED, 401)
    try:
        body = body_of(request)
    except ValueError as error:
        return json_error(error)
    protocol = str(body.get("protocol"))
    Bridge.objects.filter(id=bridge.id).update(
        seen_at=timezone.now(),
        protocol=protocol if protocol in PROTOCOLS else "",
        simulated=bool(body.get("simulated")),
    )
    live = LiveRecording.objects.running().filter(bridge=bridge, until_s=None).defer("monitor").first()
    if live and body.get("simulated") and not live.simulated:
        LiveRecording.objects.filter(id=live.id).update(simulated=True)
    answer: dict[str, object] = {"recording": live and position_of(live) | {"ticket": ticket_for(live)}}
    if "renew" in body:
        try:
            asked = LiveRecording.objects.filter(bridge=bridge, id=UUID(str(body["renew"]))).first()
        except ValueError:
            return json_error("`renew` must be the id of a recording.")
        answer["ticket"] = asked and ticket_for(asked)
    return JsonResponse(answer)
