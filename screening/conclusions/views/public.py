"""Verification, open to anyone. It tells who signed and when, and nothing about the patient."""

import hashlib

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from screening.conclusions.codes import normalize_code
from screening.conclusions.models import Authority, Conclusion
from screening.occupational.journal_changes import SignedDay
from screening.occupational.models import SignedJournal

SIGNED = Conclusion.objects.exclude(signed_at=None)


@never_cache
def verify(request: HttpRequest) -> HttpResponse:
    """Look a signed document up by its code or its file.

    A file is matched by its hash, so a stranger's PDF is never parsed.
    """
    typed, file = request.GET.get("code", ""), request.FILES.get("file")
    lookup = {"code": normalize_code(typed)}
    if file:
        digest = hashlib.sha256()
        for chunk in file.chunks():
            digest.update(chunk)
        lookup = {"sha256": digest.hexdigest()}
    asked = bool(file or typed)
    conclusion = SIGNED.filter(**lookup).first() if asked else None
    context = {"conclusion": conclusion, "typed": typed, "by_file": bool(file), "asked": asked}
    if asked and not conclusion and (journal := SignedJournal.objects.filter(**lookup).first()):
        return render(request, "conclusions/verify.html", {**context, "journal": SignedDay(journal)})
    return render(request, "conclusions/verify.html", context)


def authority(request: HttpRequest, code: str) -> HttpResponse:
    """Download the certificate and revocation list of a document's clinic, for `ritmscreen verify --trust`."""
    journal = SignedJournal.objects.filter(code=normalize_code(code)).first()
    organization = (journal or get_object_or_404(SIGNED, code=normalize_code(code)).examination).organization
    own = get_object_or_404(Authority, organization=organization)
    headers = {"Content-Disposition": 'attachment; filename="authority.pem"'}
    return HttpResponse(
        own.certificate_pem + own.revocations_pem, content_type="application/x-pem-file", headers=headers
    )
