"""Writing, signing and downloading a conclusion."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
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
from screening import downloads
from screening.conclusions import issuing
from screening.conclusions.certificates import UnusableKeyError
from screening.conclusions.forms import ConclusionForm, SignForm
from screening.conclusions.keys import active_key, unlock
from screening.conclusions.models import Conclusion, DiscardedDraft
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Examination


def conclusion_form(request: StaffRequest, examination: Examination, *, bound: bool = False) -> ConclusionForm:
    """Return the form, filled from the physician's draft or else from the conclusion that it would correct."""
    standing = issuing.latest_signed_conclusion(examination)
    corrected = standing if standing and not standing.is_in_wrong_name else None
    draft = issuing.own_draft(examination, request.staff)
    source = draft or corrected
    initial: dict[str, object] = {
        "analysis": examination.current_id,
        "revision": examination.revision,
        "text": source and source.text,
        "reason": draft and draft.reason,
    }
    return ConclusionForm(posted(request) if bound else None, initial=initial, is_correction=bool(corrected))


@require_role(Role.PHYSICIAN)
@transaction.atomic
def write(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = get_object_or_404(Examination.objects.visible_to(request.staff).select_for_update(), id=id)
    if examination.annulled_at or _was_written_for_another(request, examination):
        return redirect(examination)
    form = conclusion_form(request, examination, bound=True)
    if form.is_valid():
        seen = form.cleaned_data["analysis"], form.cleaned_data["revision"] or 0
        if seen != (examination.current_id, examination.revision) or not examination.analysis.is_done:
            form.add_error(
                None, _("The examination changed while you wrote. Review it, then go on: your text is kept.")
            )
            form.data = {**request.POST.dict(), "analysis": examination.current_id, "revision": examination.revision}
        elif is_outdated(examination):
            form.add_error(None, _("The patient's card has changed. Analyse the examination again first."))
        else:
            text, reason = form.cleaned_data["text"], form.cleaned_data.get("reason", "")
            return redirect(issuing.prepare(examination, request.staff, text, reason))
    audit(request.staff, Action.VIEWED, examination)
    return render(request, "conclusions/write.html", {"examination": examination, "conclusion_form": form})


def _was_written_for_another(request: StaffRequest, examination: Examination) -> bool:
    """Return whether the record was moved while the form was open. If so, tell the physician why the text is unused."""
    analyses = examination.analyses.only("examination", "number")
    seen = next((one for one in analyses if str(one.id) == request.POST.get("analysis")), None)
    if not (seen and seen.was_for_another_person):
        return False
    messages.error(request, _("This record was moved to another person while you wrote, so your text was not used."))
    return True


@sensitive_post_parameters()
@require_role(Role.PHYSICIAN)
def sign(request: StaffRequest, id: UUID) -> HttpResponse:
    if discarded := DiscardedDraft.objects.visible_to(request.staff).filter(id=id).first():
        messages.error(request, _("That draft was replaced or discarded, so nothing was signed from its page."))
        return redirect(issuing.own_draft(discarded.examination, request.staff) or discarded.examination)
    conclusion = _own_conclusion_or_404(request, id)
    if conclusion.signed_at:
        return redirect(conclusion.examination)
    key, form = active_key(request.staff), SignForm(posted(request))
    if key and form.is_valid():
        try:
            issuing.sign(conclusion, key, unlock(key, form.cleaned_data["passphrase"]))
        except (UnusableKeyError, issuing.NotSignableError) as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("The conclusion is signed."))
            return redirect(conclusion.examination)
    audit(request.staff, Action.VIEWED, conclusion)
    context = {"conclusion": conclusion, "key": key, "form": form, "obstacle": issuing.obstacle_to_signing(conclusion)}
    return render(request, "conclusions/sign.html", {"examination": conclusion.examination, **context})


@require_role(Role.PHYSICIAN)
def progress(request: StaffRequest, id: UUID) -> HttpResponse:
    """Render the sign button, or the progress until the document is rendered. POST retries a failed rendering."""
    if DiscardedDraft.objects.visible_to(request.staff).filter(id=id).exists():
        return HttpResponseClientRefresh()
    if request.method == "POST":
        _own_conclusion_or_404(request, id).retry()
    return render(request, "conclusions/sign_button.html", {"conclusion": _own_conclusion_or_404(request, id)})


@require_role(Role.PHYSICIAN)
def download(request: StaffRequest, id: UUID) -> HttpResponse:
    conclusion = get_object_or_404(Conclusion.objects.visible_to(request.staff).exclude(signed_at=None), id=id)
    audit(request.staff, Action.EXPORTED, conclusion)
    return downloads.download(bytes(conclusion.file.content), f"conclusion-{conclusion.printed_code}.pdf")


@require_role(Role.PHYSICIAN)
def draft(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download an unsigned PDF of the conclusion. A POST carries the text that is being typed."""
    examination = get_object_or_404(Examination.objects.visible_to(request.staff), id=id)
    is_ready = examination.analysis.is_done and not (is_outdated(examination) or examination.annulled_at)
    if not is_ready or _was_written_for_another(request, examination):
        return redirect(examination)
    form = conclusion_form(request, examination, bound=True)
    if "text" in form.errors:
        return render(request, "conclusions/write.html", {"examination": examination, "conclusion_form": form})
    text = form.cleaned_data["text"] if form.is_bound else None
    audit(request.staff, Action.EXPORTED, examination)
    return downloads.download(issuing.draft_pdf(examination, request.staff, text), "draft.pdf")


def _own_conclusion_or_404(request: StaffRequest, id: UUID) -> Conclusion:
    conclusion: Conclusion = get_object_or_404(
        Conclusion.objects.visible_to(request.staff), id=id, physician=request.staff
    )
    return conclusion
