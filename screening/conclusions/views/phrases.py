"""Listing, saving and removing saved phrases."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, AuditEvent
from patients.roles import Role
from patients.views.shortcuts import posted
from screening.conclusions.forms import PhraseForm
from screening.conclusions.phrases import phrases_of


@require_role(Role.PHYSICIAN)
@transaction.atomic
def phrases(request: StaffRequest, id: UUID | None = None) -> HttpResponse:
    """List the phrases, with a form for a new one or for the one of that id."""
    own = phrases_of(request.staff)
    if id and _was_removed(request, id):
        messages.error(request, _("That phrase has been removed. Save it as a new one if you need it."))
        form = PhraseForm(initial=request.POST.dict(), physician=request.staff)
        return render(request, "conclusions/phrases.html", {"phrases": own, "form": form})
    phrase = get_object_or_404(own, id=id) if id else None
    if phrase and "remove" in request.POST:
        audit(request.staff, Action.ERASED, phrase)
        phrase.delete()
        messages.success(request, _("The phrase is removed."))
        return redirect("phrases")
    form = PhraseForm(posted(request), instance=phrase, physician=request.staff)
    if form.is_valid() and form.claim():
        audit(request.staff, Action.CHANGED if phrase else Action.CREATED, form.save())
        messages.success(request, _("The phrase is saved."))
        return redirect("phrases")
    return render(request, "conclusions/phrases.html", {"phrases": own, "phrase": phrase, "form": form})


def _was_removed(request: StaffRequest, id: UUID) -> bool:
    removals = AuditEvent.objects.filter(organization=request.staff.organization_id, action=Action.ERASED)
    return removals.filter(subject_id=id).exists()
