"""Middleware that redirects a browser's GET of a POST-only address to the nearest page above it.

It arrives there by the language switch on a page that answered the form, or after signing in again when the form met a
lapsed sign-in.
"""

from collections.abc import Callable
from http import HTTPStatus
from pathlib import PurePosixPath

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import is_valid_path
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _


def to_nearest_page(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def redirecting(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_visit = request.method == "GET" and "text/html" in request.headers.get("Accept", "")
        if response.status_code != HTTPStatus.METHOD_NOT_ALLOWED or not is_visit or request.path.startswith("/api/"):
            return response
        above = (f"{parent}/" for parent in PurePosixPath(request.path_info).parents)
        messages.info(request, _("If you had just pressed a button, check whether it took effect."))
        response = HttpResponseRedirect(next(filter(is_valid_path, above), "/"))
        add_never_cache_headers(response)
        return response

    return redirecting
