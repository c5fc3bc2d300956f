"""Middleware that logs each request, and answers plainly when the disk is full or the database is unreachable."""

import json
import logging
import sys
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import Any
from uuid import uuid4

from django.core.signals import got_request_exception
from django.db import InterfaceError, OperationalError
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _

from screening.config.logs import log_context
from screening.operations.disk import has_room_for, is_disk_full

logger = logging.getLogger(__name__)

FAULT_META_KEY = "ritmscreen.fault"
"""The key in `request.META` of the HTTP status to answer with, for a full disk or an unreachable database."""
METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
FAULTS = {
    HTTPStatus.INSUFFICIENT_STORAGE: (
        _("The server's disk is full"),
        _("This action was not saved. Ask your administrator to free some space, then try again."),
    ),
    HTTPStatus.SERVICE_UNAVAILABLE: (
        _("The database does not answer"),
        _("Wait a minute and check whether your action was saved. If this goes on, tell your administrator."),
    ),
}


class LogAndExplainFaults:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        started, id = time.perf_counter(), uuid4().hex[:16]
        with log_context(request=id):
            response = self.get_response(request)
            if status := request.META.get(FAULT_META_KEY):
                _explain(request, response, status)
            response["X-Request-ID"] = id
            _log(request, response, time.perf_counter() - started)
        return response

    def process_view(self, request: HttpRequest, *view: object) -> HttpResponse | None:
        size = request.META.get("CONTENT_LENGTH") or ""
        if request.content_type == "multipart/form-data" and not has_room_for(int(size) if size.isdecimal() else 0):
            request.META[FAULT_META_KEY] = HTTPStatus.INSUFFICIENT_STORAGE
            return HttpResponse()
        return None


@receiver(got_request_exception)
def _note_fault(request: HttpRequest | None, **_: Any) -> None:
    """Mark the request if it failed on a full disk or an unreachable database.

    It takes a signal, because `process_exception` misses errors in other middleware, such as saving the session.
    """
    error = sys.exception()
    if request and is_disk_full(error):
        request.META[FAULT_META_KEY] = HTTPStatus.INSUFFICIENT_STORAGE
    elif request and isinstance(error, OperationalError | InterfaceError):
        request.META.setdefault(FAULT_META_KEY, HTTPStatus.SERVICE_UNAVAILABLE)


def _explain(request: HttpRequest, response: HttpResponse, status: HTTPStatus) -> None:
    """Rewrite the response to explain the fault. It is not replaced, so that it keeps the security headers."""
    heading, advice = FAULTS[status]
    if request.path.startswith("/api/"):
        kind, content = "application/json", json.dumps({"detail": f"{heading}. {advice}"})
    elif "text/html" in request.headers.get("Accept", "") and "HX-Request" not in request.headers:
        kind, content = "text/html", render_to_string("operations/fault.html", {"heading": heading, "advice": advice})
    else:
        kind, content = "text/plain", f"{heading}. {advice}"
    response.status_code, response.content = status, content.encode()
    response["Content-Type"], response["Content-Length"] = f"{kind}; charset=utf-8", len(response.content)
    response["Retry-After"] = 60
    add_never_cache_headers(response)


def _log(request: HttpRequest, response: HttpResponse, seconds: float) -> None:
    """Log the request by its route. The path may hold a one-time token and the query a name, so both are left out."""
    level = logging.ERROR if response.status_code >= HTTPStatus.INTERNAL_SERVER_ERROR else logging.INFO
    route = f"/{request.resolver_match.route}" if request.resolver_match else None
    if not logger.isEnabledFor(level) or (level == logging.INFO and route == "/healthz"):
        return
    staff = getattr(request, "staff", None)
    with log_context(
        method=request.method if request.method in METHODS else None,
        route=route,
        status=int(response.status_code),
        ms=round(seconds * 1000),
        staff=staff and staff.id,
    ):
        logger.log(level, "Request answered")
