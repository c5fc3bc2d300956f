"""Middleware that makes a form act once when it is sent twice.

Each rendering of a page masks its CSRF token anew, so the account, the address and the whole form together identify one
submission. The first request claims it, and stores where its answer led. A repeat is sent there without calling the
view. An answer that leads nowhere, such as a form with errors or a download, releases the claim.
"""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from http import HTTPStatus
from time import sleep

from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from django.conf import settings
from django.contrib import messages
from django.contrib.messages.storage.base import BaseStorage, Message
from django.contrib.messages.storage.cookie import MessageDecoder, MessageEncoder
from django.db import Error, IntegrityError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from screening.operations.disk import is_disk_full
from screening.operations.middleware import FAULT_META_KEY
from screening.security.models import Submission

REPEATABLE = {"language", "live-recognize", "sign-in", "sign-in-code", "sign-out"}
"""The names of routes whose view runs for every request."""
AWAITED_FOR = timedelta(seconds=60)
"""How long a repeat waits, from the first request's start. A later repeat is told that the outcome is unknown."""
POLLED_EVERY_S = 0.1
SUBMISSIONS_KEPT_FOR = timedelta(days=7)
_CLAIM = "ritmscreen.claim"


@dataclass(frozen=True)
class Fingerprint:
    """Two keys made from one form. Only `id` is stored, so only the same form can decrypt its outcome."""

    id: str
    cipher: AESSIV

    @classmethod
    def of(cls, request: HttpRequest) -> "Fingerprint":
        files = []
        for field, uploads in request.FILES.lists():
            for upload in uploads:
                digest = hashlib.sha256()
                for chunk in upload.chunks():
                    digest.update(chunk)
                upload.seek(0)
                files.append([field, upload.name, digest.hexdigest()])
        form = json.dumps([str(request.user.pk), request.get_full_path(), list(request.POST.lists()), files])
        keys = salted_hmac("form submission", form, algorithm="sha512").digest()
        return cls(keys[:32].hex(), AESSIV(keys[32:]))

    @property
    def row(self) -> QuerySet[Submission]:
        return Submission.objects.filter(id=self.id)


class SubmitOnce:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if claimed := request.META.pop(_CLAIM, None):
            # The view's work is committed. A failure to note that must not be reported as a failure of the work.
            with suppress(Error):
                _store_outcome(request, response, claimed)
        return response

    def process_view(self, request: HttpRequest, view: object, *arguments: object) -> HttpResponse | None:
        if getattr(view, "csrf_exempt", False) or not _is_page_form(request):
            return None
        fingerprint = Fingerprint.of(request)
        while True:
            first = fingerprint.row.first()
            if not first:
                try:
                    with transaction.atomic():
                        Submission.objects.create(id=fingerprint.id)
                except IntegrityError:
                    continue
                except Error as error:
                    # The view may need no room, or may free some.
                    if not is_disk_full(error):
                        raise
                else:
                    request.META[_CLAIM] = fingerprint
                return None
            if first.outcome or timezone.now() - first.sent_at >= AWAITED_FOR:
                response = _answer_repeat(request, first, fingerprint)
                add_never_cache_headers(response)
                return response
            sleep(POLLED_EVERY_S)


def _is_page_form(request: HttpRequest) -> bool:
    """Return whether a signed-in browser is submitting a page's form. A script decides for itself what it repeats."""
    return (
        request.method == "POST"
        and "HX-Request" not in request.headers
        and request.headers.get("Sec-Fetch-Mode", "navigate") == "navigate"
        and not (request.resolver_match and request.resolver_match.url_name in REPEATABLE)
        # A program may copy the cookie's unmasked token, which is the same for every page.
        and request.POST.get("csrfmiddlewaretoken") not in (None, request.COOKIES.get(settings.CSRF_COOKIE_NAME))
        and request.user.is_authenticated
    )


def _store_outcome(request: HttpRequest, response: HttpResponse, fingerprint: Fingerprint) -> None:
    """Store the outcome, or release the claim. A page that answers the form itself gives `Content-Location`."""
    location = response.get("Location") or response.get("Content-Location")
    # After a crash the view's work may stand in part, so the claim stays. A full disk asks for another try.
    has_crashed = response.status_code == HTTPStatus.INTERNAL_SERVER_ERROR
    if not location and (not has_crashed or request.META.get(FAULT_META_KEY) == HTTPStatus.INSUFFICIENT_STORAGE):
        fingerprint.row.delete()
        return
    # Messages travel in a cookie, which a browser loses with the first answer of a double click.
    outcome = json.dumps([location, _pending_messages(request)], cls=MessageEncoder)
    fingerprint.row.update(outcome=fingerprint.cipher.encrypt(outcome.encode(), None).hex())


def _answer_repeat(request: HttpRequest, first: Submission, fingerprint: Fingerprint) -> HttpResponse:
    sent = {"time": f"{timezone.localtime(first.sent_at):%H:%M}"}
    location, first_messages = None, []
    if first.outcome:
        outcome = fingerprint.cipher.decrypt(bytes.fromhex(first.outcome), None)
        location, first_messages = json.loads(outcome, cls=MessageDecoder)
    if not location:
        # Still running, crashed or killed. It may have committed, so running the view again could act twice.
        return render(request, "security/outcome_unknown.html", sent, status=HTTPStatus.CONFLICT)
    notice = _("This form was already sent at %(time)s, so it was not applied a second time.") % sent
    pending = _pending_messages(request)
    for message in (*first_messages, Message(messages.INFO, notice)):
        if message not in pending:
            messages.add_message(request, message.level, message.message, message.extra_tags or "")
    return HttpResponseRedirect(location)


def _pending_messages(request: HttpRequest) -> list[Message]:
    """Return the messages that the next page will show, and leave them for it."""
    storage = messages.get_messages(request)
    if not isinstance(storage, BaseStorage) or storage.used:
        return []
    pending = list(storage)
    storage.used = False
    return pending
