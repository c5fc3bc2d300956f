"""The old records that have a grave finding, and sending an old record to the physician's queue."""

from uuid import UUID

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL
from patients.views.shortcuts import page_of
from screening.examinations.analyses import StaleAnalysisError
from screening.examinations.models import Examination
from screening.examinations.sorting import Sorting
from screening.examinations.views.examination import examination_or_404, refuse_stale_change
from screening.review.annulment_and_review import take_out_of_archive


@require_role(*CLINICAL)
def findings(request: StaffRequest) -> HttpResponse:
    grave = Examination.objects.visible_to(request.staff).grave_in_archive().order_by("urgency", "-recorded_at", "id")
    audit(request.staff, Action.LISTED, Examination)
    sorting = Sorting.of(request)
    page = page_of(request, sorting.apply(grave.for_list(), ahead=F("urgency").asc()))
    return render(request, "archives/findings.html", {"page": page, "sorting": sorting})


@require_role(*CLINICAL)
@require_POST
def send_to_queue(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = examination_or_404(request, id)
    try:
        take_out_of_archive(examination, request.staff, request.POST.get("seen", ""))
    except StaleAnalysisError:
        return refuse_stale_change(request, examination)
    messages.success(request, _("The examination now awaits a physician's signature."))
    return redirect(examination)
