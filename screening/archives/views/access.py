"""What the views of an import share: finding it, and answering when it has been closed."""

from collections.abc import Callable
from functools import wraps
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from patients.access import StaffRequest
from screening.archives.models import ArchiveImport
from screening.archives.staging import ImportClosedError


def archive_or_404(request: StaffRequest, id: UUID) -> ArchiveImport:
    return get_object_or_404(ArchiveImport.objects.visible_to(request.staff).defer("manifest"), id=id)


def unless_closed(view: Callable[[StaffRequest, UUID], HttpResponse]) -> Callable[[StaffRequest, UUID], HttpResponse]:
    @wraps(view)
    def guarded(request: StaffRequest, id: UUID) -> HttpResponse:
        try:
            return view(request, id)
        except ImportClosedError:
            messages.error(request, _("This import has been undone or discarded, so nothing was changed."))
            return redirect("archives")

    return guarded


def refuse_stale_answer(request: StaffRequest, archive: ArchiveImport) -> HttpResponse:
    messages.error(request, _("The import has changed since you opened this page. Look at it again."))
    return redirect(archive)
