"""Writing, signing and downloading a conclusion."""

from functools import partial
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
from patients.concurrency import revision_token
from patients.models import Action
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import posted
from screening import downloads
from screening.conclusions import issuing, translations
from screening.conclusions.bundles import plain_name
from screening.conclusions.certificates import UnusableKeyError
from screening.conclusions.forms import ConclusionForm, SignForm
from screening.conclusions.keys import active_key, unlock
from screening.conclusions.kinds import Kind
from screening.conclusions.models import Conclusion, DiscardedDraft
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Examination
from screening.examinations.urgency import uncovered_warnings

WORDS = ("text", "final_class", "class_reason")


def _corrected(examination: Examination) -> Conclusion | None:
    """Return the signed conclusion that a new one would correct, unless it is about another person."""
    standing = issuing.latest_signed_conclusion(examination)
    return standing if standing and not standing.is_in_wrong_name else None


def conclusion_form(request: StaffRequest, examination: Examination, *, bound: bool = False) -> ConclusionForm:
    """Return the form, filled from the physician's draft or else from the conclusion that it would correct.

    A class is ticked beforehand only if it was chosen for these findings, or holds now.
    """
    corrected, draft = _corrected(examination), issuing.own_draft(examination, request.staff)
    source = draft or corrected
    if draft and draft.language != examination.patient.language:
        source = translations.draft_translation(draft, request.staff) or draft
    initial: dict[str, object] = {
        "analysis": examination.current_id,
        "revision": examination.revision,
        "corrects": corrected.id if corrected else "nothing",
        "text": source and source.text,
        "final_class": examination.final_class,
        "class_reason": (source and source.class_reason) or (corrected and corrected.class_reason),
        "reason": draft and draft.reason,
    }
    is_chosen = draft and (draft.final_class or draft.supersedes == corrected)
    if draft and is_chosen and not uncovered_warnings(examination.analysis.grounds, draft.analysis.grounds):
        initial["final_class"] = draft.final_class
    return ConclusionForm(posted(request) if bound else None, initial=initial, is_correction=bool(corrected))


@require_role(Role.PHYSICIAN)
@transaction.atomic
def write(request: StaffRequest, id: UUID) -> HttpResponse:
    examination = get_object_or_404(Examination.objects.visible_to(request.staff).select_for_update(), id=id)
    if examination.annulled_at or _was_written_for_another(request, examination):
        return redirect(examination)
    form = conclusion_form(request, examination, bound=True)
    corrects = str(form.initial["corrects"])
    if request.POST.get("corrects", corrects) != corrects:
        form.add_error(None, _("A conclusion was signed while you wrote. Read it, then go on: your text is kept."))
        held = {} if request.POST.get("final_class") else {name: form.initial[name] for name in WORDS[1:]}
        form.data = {**request.POST.dict(), "corrects": corrects, **held}
    elif form.is_valid():
        seen = form.cleaned_data["analysis"], form.cleaned_data["revision"] or 0
        if seen != (examination.current_id, examination.revision) or not examination.analysis.is_done:
            form.add_error(
                None, _("The examination changed while you wrote. Review it, then go on: your text is kept.")
            )
            form.data = {**request.POST.dict(), "analysis": examination.current_id, "revision": examination.revision}
        elif is_outdated(examination):
            form.add_error(None, _("The patient's card has changed. Analyse the examination again first."))
        else:
            words = {name: form.cleaned_data.get(name, "") for name in (*WORDS, "reason")}
            prepare = partial(issuing.prepare, examination, request.staff, **words)
            return redirect(translations.keeping_translation(issuing.own_draft(examination, request.staff), prepare))
    audit(request.staff, Action.VIEWED, examination)
    return _writing_page(request, examination, form)


def _writing_page(request: StaffRequest, examination: Examination, form: ConclusionForm) -> HttpResponse:
    context = {"examination": examination, "conclusion_form": form, "corrected": _corrected(examination)}
    return render(request, "conclusions/write.html", context)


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
    """Show a draft with its translation, if it has one, and sign what was shown with one passphrase."""
    if answer := leave_discarded_draft(request, id):
        return answer
    conclusion = _own_conclusion_or_404(request, id)
    if conclusion.signed_at:
        return redirect(translations.draft_translation(conclusion, request.staff) or conclusion.page_url)
    if not conclusion.original.signed_at and conclusion.translates:
        return redirect(conclusion.original)
    documents = _signed_together(conclusion)
    shown = revision_token(*(document.id for document in documents[1:]))
    key, form = active_key(request.staff), SignForm(posted(request))
    if key and form.is_valid():
        try:
            if request.POST.get("translation", "") != shown:
                raise issuing.NotSignableError(_("The translation has changed since you opened this page. Read it."))
            if documents[-1].needs_check:
                raise issuing.NotSignableError(issuing.obstacle_to_signing(documents[-1]))
            identity = unlock(key, form.cleaned_data["passphrase"])
            for document in documents:
                issuing.sign(document, key, identity)
        except (UnusableKeyError, issuing.NotSignableError) as error:
            if Conclusion.objects.filter(id=id, signed_at__isnull=False).exists():
                messages.error(request, f"{_('The original is signed, but its translation is not.')} {error}")
                return redirect("conclusion-sign", id)
            form.add_error(None, str(error))
        else:
            done = (
                _("The conclusion is signed.") if conclusion.kind == Kind.CONCLUSION else _("The document is signed.")
            )
            messages.success(request, _("Signed in both languages.") if shown else done)
            return redirect(conclusion.page_url)
    audit(request.staff, Action.VIEWED, conclusion)
    context = {
        "examination": conclusion.examination,
        "conclusion": conclusion,
        "key": key,
        "form": form,
        "obstacle": issuing.obstacle_to_signing(documents[-1]),
        "shown": shown,
        **_progress(documents),
    }
    return render(request, "conclusions/sign.html", context)


def leave_discarded_draft(request: StaffRequest, id: UUID) -> HttpResponse | None:
    """If the id is that of a discarded draft, say so and redirect to what has taken its place."""
    discarded = DiscardedDraft.objects.visible_to(request.staff).filter(id=id).first()
    if not discarded:
        return None
    messages.error(request, _("That draft was replaced or discarded, so nothing was signed from its page."))
    if discarded.examination.moves.exists():
        # The draft may have been about the record's former person, so neither the record nor its drafts replace it.
        return redirect("queue")
    drafts = discarded.examination.conclusions.filter(physician=request.staff, signed_at=None)
    return redirect(drafts.order_by("-touched_at").first() or discarded.examination)


def _signed_together(draft: Conclusion) -> list[Conclusion]:
    translation = translations.draft_translation(draft, draft.physician)
    return [draft, translation] if translation else [draft]


def _progress(documents: list[Conclusion]) -> dict[str, object]:
    """Return the context of the sign button: the documents, and the first of them that is not rendered."""
    return {"documents": documents, "unready": next((one for one in documents if not one.is_done), None)}


@require_role(Role.PHYSICIAN)
def progress(request: StaffRequest, id: UUID) -> HttpResponse:
    """Render the sign button, or the progress until the documents are rendered. POST retries a failed rendering."""
    if DiscardedDraft.objects.visible_to(request.staff).filter(id=id).exists():
        return HttpResponseClientRefresh()
    if request.method == "POST":
        for document in _signed_together(_own_conclusion_or_404(request, id)):
            document.retry()
    documents = _signed_together(_own_conclusion_or_404(request, id))
    return render(request, "conclusions/sign_button.html", _progress(documents))


@require_role(*CLINICAL)
def download(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download a signed document. A nurse gets only one that may be handed out."""
    conclusion = get_object_or_404(Conclusion.objects.visible_to(request.staff).exclude(signed_at=None), id=id)
    if refusal := refuse_invalid_to_nurse(request, conclusion):
        return refusal
    audit(request.staff, Action.EXPORTED, conclusion)
    return downloads.download(bytes(conclusion.file.content), plain_name(conclusion))


def refuse_invalid_to_nurse(request: StaffRequest, document: Conclusion) -> HttpResponse | None:
    """Unless the user is a physician or the document is valid, say so and redirect to the page that lists it."""
    if request.staff.is_physician or document.is_valid:
        return None
    messages.error(request, _("That document is no longer valid, so it must not be handed out."))
    return redirect(document.page_url)


@require_role(Role.PHYSICIAN)
def draft(request: StaffRequest, id: UUID) -> HttpResponse:
    """Download an unsigned PDF of the conclusion. A POST carries the text that is being typed."""
    examination = get_object_or_404(Examination.objects.visible_to(request.staff), id=id)
    is_ready = examination.analysis.is_done and not (is_outdated(examination) or examination.annulled_at)
    if not is_ready or _was_written_for_another(request, examination):
        return redirect(examination)
    form = conclusion_form(request, examination, bound=True)
    if form.errors.keys() & set(WORDS):
        return _writing_page(request, examination, form)
    words = {name: form.cleaned_data[name] for name in WORDS if form.is_bound}
    audit(request.staff, Action.EXPORTED, examination)
    return downloads.download(issuing.draft_pdf(examination, request.staff, **words), "draft.pdf")


def _own_conclusion_or_404(request: StaffRequest, id: UUID) -> Conclusion:
    conclusion: Conclusion = get_object_or_404(
        Conclusion.objects.visible_to(request.staff), id=id, physician=request.staff
    )
    return conclusion
