"""Showing a new secret on a page that survives a reload and a switch of language.

The page's address carries the secret, encrypted for the present sign-in, so the database never holds it.
"""

from base64 import urlsafe_b64encode
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.crypto import salted_hmac
from django.utils.http import urlencode

SHOWN_FOR_S = 600
PARAMETER = "shown"


def reveal(request: HttpRequest, path: str, secret: str, template: str, context: dict[str, Any]) -> HttpResponse:
    """Render the page that shows a new secret, and give it an address that carries the secret encrypted.

    The view at `path` shows the same page again, from `revealed`.
    """
    address = f"{path}?{urlencode({PARAMETER: _cipher(request).encrypt(secret.encode())})}"
    response = render(request, template, context | {"page_address": address})
    response["Content-Location"] = address
    return response


def revealed(request: HttpRequest) -> str:
    """Return the secret in the request's address, or "" if there is none, it is too old or another sign-in's."""
    try:
        return _cipher(request).decrypt(request.GET.get(PARAMETER, "").encode(errors="replace"), SHOWN_FOR_S).decode()
    except InvalidToken:
        return ""


def _cipher(request: HttpRequest) -> Fernet:
    key = salted_hmac("revealed secret", request.session.session_key or "", algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))
