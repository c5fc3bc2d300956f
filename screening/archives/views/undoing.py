"""Discarding what waits in an import, and undoing a whole one."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import page_of
from screening.archives import undoing
from screening.archives.discarding import discard_waiting
from screening.archives.models import ArchiveImport
from screening.archives.views.access import archive_or_404, refuse_stale_answer, unless_closed
from screening.campaigns.importing import PlanChangedError
from screening.examinations.models import Examination


@require_role(*CLINICAL)
@require_POST
def discard(request: StaffRequest, id: UUID) -> HttpResponse:
    archive = archive_or_404(request, id)
    if request.POST.get("seen") != str(archive.revision):
        return refuse_stale_answer(request, archive)
    discard_waiting(archive)
    audit(request.staff, Action.CHANGED if archive.started_at else Action.ERASED, archive)
    return redirect(archive) if ArchiveImport.objects.filter(id=id).exists() else redirect("archives")


@require_role(Role.PHYSICIAN)
@unless_closed
def undo(request: StaffRequest, id: UUID) -> HttpResponse:
    archive = archive_or_404(request, id)
    if archive.undone_at:
        return redirect(archive)
    if request.method == "POST":
        try:
            undoing.undo(archive, request.staff, request.POST.get("seen", ""), annuls="annul" in request.POST)
        except PlanChangedError:
            messages.error(
                request, _("Somebody has just used one of these examinations. Nothing was undone: look again.")
            )
            return redirect("archive-undo", id)
        return redirect(archive)
    summary = undoing.UndoSummary.of(archive)
    page = page_of(request, list(summary.staying))
    listed = Examination.objects.visible_to(request.staff).filter(id__in=list(page)).for_list()
    staying = [(each, undoing.USES[summary.staying[each.id]]) for each in listed]
    audit(request.staff, Action.VIEWED, archive)
    return render(
        request, "archives/undo.html", {"archive": archive, "summary": summary, "page": page, "staying": staying}
    )
