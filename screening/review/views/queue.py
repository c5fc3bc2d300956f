"""The physician's queue, and the list of its greens."""

from django.contrib import messages
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Least
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.shortcuts import page_of, posted
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination, Urgency
from screening.examinations.sorting import Sorting
from screening.history.report_queue import reports_awaiting
from screening.orders.panels import reasons_for
from screening.review import batches
from screening.review.forms import BatchForm


def _backlog_filter(request: StaffRequest) -> Q:
    return batches.is_backlog() if "older" in request.GET else ~batches.is_backlog()


@require_role(Role.PHYSICIAN)
def queue(request: StaffRequest) -> HttpResponse:
    """List what awaits a physician. What is grave often has no profile, so no sorting may push it down."""
    awaiting, sorting = batches.physician_queue(request.staff), Sorting.of(request)
    listed = sorting.apply(awaiting.filter(_backlog_filter(request)), ahead=Least("urgency", Urgency.YELLOW.value))
    context = {
        "page": page_of(request, listed.for_list()),
        "sorting": sorting,
        "greens": batches.plain_greens(request.staff).filter(_backlog_filter(request)).count(),
        "shows_backlog": "older" in request.GET,
        "backlog": awaiting.filter(batches.is_backlog()).count(),
        "grave_in_archive": Examination.objects.visible_to(request.staff).grave_in_archive().count(),
        "course_reports": reports_awaiting(request.staff),
        "unfinished": batches.unfinished_batch(request.staff),
    }
    audit(request.staff, Action.LISTED, Examination)
    return render(request, "review/queue.html", context)


@require_role(Role.PHYSICIAN)
def greens(request: StaffRequest) -> HttpResponse:
    """List the plain greens, and prepare a batch of those that are ticked.

    With `again`, the form comes back as the unfinished batch was prepared.
    """
    earlier = batches.unfinished_batch(request.staff) if "again" in request.GET else None
    initial = {"text": earlier.text, "in_both_languages": earlier.is_in_both_languages} if earlier else None
    form = BatchForm(posted(request), initial=initial)
    if form.is_valid():
        batch = batches.prepare(request.staff, **form.cleaned_data)
        if left := len(form.cleaned_data["reviewed"]) - batch.conclusions.main().count():
            messages.error(
                request, _("Left in the queue, since they changed after you saw them: %(count)d.") % {"count": left}
            )
        return redirect(batch)
    plain = batches.plain_greens(request.staff).filter(_backlog_filter(request))
    drafts = Conclusion.objects.main().filter(examination=OuterRef("pk"), physician=request.staff)
    is_own = (~Q(text="") & ~Q(batches__text=F("text"))) | ~Q(final_class="")
    sorting = Sorting.of(request)
    listed = sorting.apply(plain).annotate(has_own_text=Exists(drafts.filter(is_own)))
    shown = listed.select_related("patient", "current").defer("current__packed_marks")
    shown = shown.prefetch_related("extra_values__field", "patient__extra_values__field")[: batches.LARGEST_BATCH]
    audit(request.staff, Action.LISTED, Examination)
    rows = [batches.BatchRow.at(each) for each in shown]
    reasons = reasons_for(request.staff, [row.examination for row in rows])
    for row in rows:
        row.notes.extend(reasons[row.examination.id])
    context = {"form": form, "rows": rows, "total": plain.count()}
    context["sorting"] = sorting
    context["ticked"] = earlier and set(earlier.conclusions.values_list("analysis", flat=True))
    return render(request, "review/greens.html", context)
