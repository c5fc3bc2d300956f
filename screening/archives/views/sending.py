"""The list of imports, sending a zip, a folder or a manifest, and choosing how they are read."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db.models import BooleanField, Count, ExpressionWrapper, Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analysis.readers import MAX_FILE_BYTES, ReadError
from analysis.readers.archives import IGNORED_MEMBERS
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.views.shortcuts import page_of, posted
from screening.archives import listing, staging
from screening.archives.discarding import discard_waiting, unfinished
from screening.archives.forms import ReadingForm, SendingForm
from screening.archives.models import ArchiveImport, FileState
from screening.archives.views.access import archive_or_404, refuse_stale_answer, unless_closed
from screening.campaigns.bulk.unpacking import Member
from screening.campaigns.manifest import LARGEST_BYTES, PLACEHOLDERS
from screening.campaigns.views.offered_sets import switch_on_offered_set
from screening.examinations.models import Examination
from screening.formatting import localized


def sending_context(form: SendingForm | None = None) -> dict[str, Any]:
    parts = {name: f"{{{localized(word)}}}" for name, word in PLACEHOLDERS.items()}
    return {
        "sending_form": form or SendingForm(),
        "limit_bytes": MAX_FILE_BYTES,
        "placeholders": ", ".join(parts.values()),
        "examples": (f"{parts['number']}_{parts['visit']}", f"{parts['full_name']}/{parts['date']}"),
    }


@require_role(*CLINICAL)
def archives(request: StaffRequest) -> HttpResponse:
    form = SendingForm(posted(request))
    if form.is_valid() and not request.FILES.getlist("files"):
        form.add_error(None, _("Choose a zip or a folder."))
    if form.is_valid():
        archive = ArchiveImport.objects.create(organization=request.staff.organization, created_by=request.staff)
        audit(request.staff, Action.CREATED, archive)
        return _receive(request, archive, form)
    imports = ArchiveImport.objects.visible_to(request.staff).select_related("created_by").defer("manifest", "made")
    listed = imports.annotate(
        filed=Count("files", filter=Q(files__state=FileState.FILED)),
        is_unfinished=ExpressionWrapper(unfinished(), BooleanField()),
    )
    audit(request.staff, Action.LISTED, ArchiveImport)
    context = {
        "page": page_of(request, listed.order_by("-created_at")),
        "grave": Examination.objects.visible_to(request.staff).grave_in_archive().count(),
        **sending_context(form),
    }
    return render(request, "archives/archives.html", context, status=422 if form.errors else 200)


@require_role(*CLINICAL)
@require_POST
@unless_closed
def add_files(request: StaffRequest, id: UUID) -> HttpResponse:
    archive, form = archive_or_404(request, id), SendingForm(request.POST)
    if not form.is_valid():
        return refuse_stale_answer(request, archive)
    return _receive(request, archive, form)


def _receive(request: StaffRequest, archive: ArchiveImport, form: SendingForm) -> HttpResponse:
    """Store what was sent. The page's script sends a folder in parts, each with `more`, and then the bare form."""
    has_more = "more" in request.POST
    try:
        members = list(_members(request))
        staging.stage(archive, staging.as_recordings(members), request.staff)
    except ReadError as error:
        if is_empty := not archive.files.exists():
            discard_waiting(archive)
        if has_more:
            return JsonResponse({"error": localized(error.text)}, status=422)
        messages.error(request, localized(error.text))
        return redirect("archives") if is_empty else redirect(archive)
    if members and not archive.name:
        first = next(iter(_posted_paths(request)), None) or request.FILES.getlist("files")[0].name or ""
        ArchiveImport.objects.filter(id=archive.id).update(name=first.replace("\0", "").partition("/")[0][:255])
    if has_more:
        return JsonResponse({"next": reverse("archive-files", args=[archive.id])})
    manifest, pattern = request.FILES.get("manifest"), form.cleaned_data["pattern"]
    if manifest:
        archive.manifest_name, archive.manifest = (
            (manifest.name or "").replace("\0", ""),
            manifest.read(LARGEST_BYTES + 1),
        )
    if manifest or pattern:
        archive.pattern, archive.answers = "" if manifest else pattern, {}
    return _list_files(request, archive, is_chosen=bool(manifest or pattern))


def _members(request: StaffRequest) -> Iterator[Member]:
    """Yield the files that were sent. A zip is unpacked, unless it lay in a folder, where it is one recording."""
    uploads, paths = request.FILES.getlist("files"), _posted_paths(request)
    paths = paths if len(paths) == len(uploads) else [upload.name or "" for upload in uploads]
    sent = list(zip(paths, uploads, strict=True))
    zips = {path for path, upload in sent if "/" not in path and staging.is_zip(upload.file or upload, path)}
    for path, upload in sent:
        if path in zips:
            prefix = f"{path}/" if len(zips) > 1 else ""
            members = staging.members_of_zip(upload.file or upload)
            yield from (Member(prefix + each.path, each.size, each.load) for each in members)
        elif not IGNORED_MEMBERS.search(path):
            yield Member(path, upload.size or 0, partial(_content_of, upload))


def _posted_paths(request: StaffRequest) -> list[str]:
    """Return the files' paths within their folder. A browser's own upload gives only their names."""
    try:
        paths = json.loads(request.POST.get("paths", "[]"))
    except ValueError:
        return []
    return [str(path) for path in paths] if isinstance(paths, list) else []


def _content_of(upload: "UploadedFile[bytes]") -> bytes:
    upload.seek(0)
    return bytes(upload.read())


def _list_files(request: StaffRequest, archive: ArchiveImport, *, is_chosen: bool) -> HttpResponse:
    try:
        listing.list_files(archive, get_language() or "en", is_chosen=is_chosen)
    except ReadError as error:
        messages.error(request, localized(error.text))
    audit(request.staff, Action.CHANGED, archive)
    return redirect(archive)


@require_role(*CLINICAL)
@require_POST
@unless_closed
def reading(request: StaffRequest, id: UUID) -> HttpResponse:
    archive = archive_or_404(request, id)
    if "ready_set" in request.POST:
        switch_on_offered_set(request)
        return _list_files(request, archive, is_chosen=True)
    form = ReadingForm(request.POST, archive=archive, staff=request.staff)
    if not form.is_valid() or request.POST.get("seen") != str(archive.revision):
        return refuse_stale_answer(request, archive)
    form.fill()
    return _list_files(request, archive, is_chosen=True)
