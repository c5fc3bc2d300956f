"""Adding a translation to a draft or to a signed document."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.shortcuts import posted
from screening.conclusions import issuing, translations
from screening.conclusions.forms import TranslationForm
from screening.conclusions.models import Conclusion
from screening.conclusions.views.signing import leave_discarded_draft
from screening.examinations.models import Examination


@require_role(Role.PHYSICIAN)
@transaction.atomic
def translate(request: StaffRequest, id: UUID) -> HttpResponse:
    """Edit the translation of a document. A POST with `add` takes the words as they are, and `drop` discards it."""
    Examination.objects.visible_to(request.staff).filter(conclusions=id).select_for_update(of=("self",)).exists()
    if answer := leave_discarded_draft(request, id):
        return answer
    readable = Conclusion.objects.visible_to(request.staff).filter(Q(physician=request.staff) | ~Q(signed_at=None))
    original = get_object_or_404(readable, id=id, translates=None)
    if "drop" in request.POST:
        issuing.discard(original.translations.filter(physician=request.staff))
        return redirect(original.page_url if original.signed_at else original)
    if original.signed_at and not original.is_valid:
        messages.error(request, _("The original is no longer valid, so it cannot be translated."))
        return redirect(original.page_url)
    draft = translations.draft_translation(original, request.staff)
    signed = original.translation
    source = draft or signed
    words = source.typed_words if source else translations.suggested_words(original, request.staff)
    if "add" in request.POST:
        if signed:
            return redirect(original.page_url)
        if draft and draft.needs_check:
            return redirect(draft.edit_url)
        return redirect(translations.prepare_translation(original, request.staff, words))
    form = TranslationForm(posted(request), initial=words, original=original)
    if form.is_valid():
        return redirect(translations.prepare_translation(original, request.staff, form.cleaned_data))
    audit(request.staff, Action.VIEWED, original)
    context = {"examination": original.examination, "original": original, "form": form}
    return render(request, "conclusions/translate.html", context)
