"""Signing a batch with one passphrase."""

from uuid import UUID

from django.contrib import messages
from django.db.models import Count, F, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django_htmx.http import HttpResponseClientRefresh

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.shortcuts import posted
from screening.conclusions.certificates import UnusableKeyError
from screening.conclusions.forms import SignForm
from screening.conclusions.keys import active_key, unlock
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination
from screening.formatting import localized
from screening.jobs.base_model import PENDING, Status
from screening.review import batches
from screening.review.models import Batch


def own_batch_or_404(request: StaffRequest, id: UUID) -> Batch:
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


def _own_advice(draft: Conclusion) -> str:
    advice = draft.particulars.advice
    return advice.in_language(draft.language) if advice else ""


@sensitive_post_parameters()
@require_role(Role.PHYSICIAN)
def batch(request: StaffRequest, id: UUID) -> HttpResponse:
    batch = own_batch_or_404(request, id)
    key = active_key(request.staff)
    form = SignForm(posted(request))
    if "discard" in request.POST:
        batches.discard(batch)
        messages.success(request, _("The batch is discarded. Its people are still in the queue."))
        return redirect("queue")
    if key and form.is_valid():
        try:
            if stopped := batches.sign(batch, key, unlock(key, form.cleaned_data["passphrase"])):
                messages.error(request, stopped)
            return redirect(f"{batch.get_absolute_url()}?tried")
        except UnusableKeyError as error:
            form.add_error(None, str(error))
    counts = _counts(batch)
    unsigned = batch.conclusions.filter(signed_at=None).exclude(status__in=PENDING)
    # Why each cannot be signed takes several queries, so it is asked only after an attempt.
    doubted = unsigned if "tried" in request.GET else unsigned.filter(status=Status.FAILED)
    reasons = ((each, localized(each.failure_text) or batches.obstacle_to_signing(each)) for each in doubted)
    left = [(conclusion, reason) for conclusion, reason in reasons if reason]
    audit(request.staff, Action.LISTED, Conclusion)
    drafts = (
        batch.conclusions.filter(signed_at=None)
        .select_related("examination__patient", "analysis")
        .defer("analysis__result", "analysis__packed_marks")
        .order_by("examination__patient__search_text", "examination", F("translates").asc(nulls_first=True))
    )
    context = {
        "batch": batch,
        "key": key,
        "form": form,
        "counts": counts,
        "left": left,
        "is_backlog": Examination.objects.filter(batches.is_backlog(), conclusions__batches=batch).exists(),
        "drafts": drafts,
        "advice": dict.fromkeys(filter(None, map(_own_advice, drafts))),
        "signable": counts["total"] - counts["signed"] - len(left),
    }
    return render(request, "review/batch.html", context)


@require_role(Role.PHYSICIAN)
def batch_progress(request: StaffRequest, id: UUID) -> HttpResponse:
    batch = own_batch_or_404(request, id)
    counts = _counts(batch)
    if counts["pending"] or counts["ready"]:
        return render(request, "review/batch_button.html", {"batch": batch, "counts": counts})
    return HttpResponseClientRefresh()  # Nothing can be signed, and the page says why.
