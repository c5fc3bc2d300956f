"""The physician's queue and its batches."""

from uuid import UUID

from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.pages import page_of, posted
from screening.campaigns.models import Campaign
from screening.campaigns.progress import examinations_within
from screening.conclusions import issuing
from screening.conclusions.forms import SignForm
from screening.conclusions.keys import UnusableKeyError, key_of, unlock
from screening.conclusions.models import Conclusion
from screening.downloads import download
from screening.examinations.models import Examination
from screening.jobs.models import PENDING, Status
from screening.report.filters import say
from screening.review import batches, bundles
from screening.review.forms import BatchForm
from screening.review.models import Batch


@require_role(Role.PHYSICIAN)
def queue(request: StaffRequest) -> HttpResponse:
    unsigned = Conclusion.objects.filter(physician=request.staff, signed_at=None, examination__concluded=False)
    unfinished = Batch.objects.filter(conclusions__in=unsigned)
    context = {
        "page": page_of(request, batches.awaiting(request.staff).for_list()),
        "greens": batches.plain_greens(request.staff).count(),
        "unfinished": unfinished.order_by("-created_at").first(),
    }
    audit(request.staff, Action.LISTED, Examination)
    return render(request, "review/queue.html", context)


@require_role(Role.PHYSICIAN)
def greens(request: StaffRequest) -> HttpResponse:
    form = BatchForm(posted(request))
    if form.is_valid():
        batch = batches.prepare(request.staff, **form.cleaned_data)
        if left := len(form.cleaned_data["reviewed"]) - batch.conclusions.count():
            messages.error(
                request, _("Left in the queue, since they changed after you saw them: %(count)d.") % {"count": left}
            )
        return redirect(batch)
    plain = batches.plain_greens(request.staff)
    shown = plain.select_related("patient", "current").defer("current__packed_marks")[: batches.LARGEST_BATCH]
    audit(request.staff, Action.LISTED, Examination)
    context = {"form": form, "rows": [batches.Glance.at(each) for each in shown], "total": plain.count()}
    return render(request, "review/greens.html", context)


def _own(request: StaffRequest, id: UUID) -> Batch:
    batch: Batch = get_object_or_404(Batch.objects.visible_to(request.staff), id=id, physician=request.staff)
    return batch


def _counts(batch: Batch) -> dict[str, int]:
    return batch.conclusions.aggregate(
        total=Count("id"),
        pending=Count("id", filter=Q(status__in=PENDING)),
        rendered=Count("id", filter=~Q(status__in=PENDING)),
        ready=Count("id", filter=Q(status=Status.DONE, signed_at=None)),
        signed=Count("signed_at"),
    )


@sensitive_post_parameters()
@require_role(Role.PHYSICIAN)
def batch(request: StaffRequest, id: UUID) -> HttpResponse:
    batch, key, form = _own(request, id), key_of(request.staff), SignForm(posted(request))
    if key and form.is_valid():
        try:
            batches.sign(batch, key, unlock(key, form.cleaned_data["passphrase"]))
            return redirect(f"{batch.get_absolute_url()}?tried")
        except UnusableKeyError as error:
            form.add_error(None, str(error))
    counts = _counts(batch)
    unsigned = batch.conclusions.filter(signed_at=None).exclude(status__in=PENDING)
    # Why each cannot be signed takes several queries, so it is asked only after an attempt.
    doubted = unsigned if "tried" in request.GET else unsigned.filter(status=Status.FAILED)
    reasons = ((each, say(each.failure_text) or issuing.obstacle_to_signing(each)) for each in doubted)
    left = [(conclusion, reason) for conclusion, reason in reasons if reason]
    audit(request.staff, Action.LISTED, Conclusion)
    context = {"batch": batch, "key": key, "form": form, "counts": counts, "left": left}
    return render(request, "review/batch.html", context | {"signable": counts["total"] - counts["signed"] - len(left)})


@require_role(Role.PHYSICIAN)
def batch_progress(request: StaffRequest, id: UUID) -> HttpResponse:
    batch = _own(request, id)
    return render(request, "review/batch_button.html", {"batch": batch, "counts": _counts(batch)})


@require_role(Role.PHYSICIAN)
def batch_bundle(request: StaffRequest, id: UUID, kind: str) -> HttpResponse:
    return _bundle(request, bundles.standing(_own(request, id).conclusions.all()), kind)


@require_role(Role.PHYSICIAN)
def campaign_conclusions(request: StaffRequest, id: UUID, kind: str = "") -> HttpResponse:
    """With no `kind`, the page that lists the parts."""
    campaign = get_object_or_404(Campaign.objects.visible_to(request.staff), id=id)
    examinations = examinations_within(campaign).filter(patient__roster_entries__campaign=campaign).order_by()
    signed = bundles.standing(Conclusion.objects.visible_to(request.staff).filter(examination__in=examinations))
    if kind:
        return _bundle(request, signed, kind)
    parts = page_of(request, signed.only("id"), bundles.A_PART).paginator
    context = {"campaign": campaign, "parts": parts, "unsigned": examinations.filter(concluded=False).count()}
    return render(request, "review/campaign_conclusions.html", context)


def _bundle(request: StaffRequest, conclusions: QuerySet[Conclusion], kind: str) -> HttpResponse:
    part = page_of(request, conclusions.select_related("file"), bundles.A_PART)
    if kind not in ("zip", "pdf"):
        raise Http404
    content = (bundles.as_zip if kind == "zip" else bundles.to_print)(part)
    for conclusion in part:
        audit(request.staff, Action.EXPORTED, conclusion)
    return download(content, f"conclusions-{part.number}.{kind}")
