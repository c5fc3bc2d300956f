"""The pages of the letterhead and of the clinic's advice."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from patients.views.organization import locked_organization
from patients.views.shortcuts import posted
from screening.conclusions.document import render_in_frame
from screening.conclusions.particulars import Particulars
from screening.downloads import download
from screening.stationery.forms import AdviceForm, LetterheadForm
from screening.stationery.letterheads import letterhead_of, logo_of
from screening.stationery.models import MAX_ADVICE_LENGTH, ClinicAdvice, ClinicLetterhead
from screening.typesetting import typeset


@require_role(Role.ADMINISTRATOR)
@transaction.atomic
def letterhead(request: StaffRequest) -> HttpResponse:
    own = locked_organization(request)
    row = ClinicLetterhead.objects.visible_to(request.staff).first() or ClinicLetterhead(organization=own)
    form = LetterheadForm(posted(request), request.FILES or None, instance=row)
    if form.is_valid():
        audit(request.staff, Action.CHANGED, form.save())
        messages.success(request, _("Saved. New documents bear this letterhead; signed ones keep theirs."))
        return redirect("letterhead")
    return render(request, "stationery/letterhead.html", {"form": form, "logo": logo_of(letterhead_of(own.id))})


@require_role(Role.ADMINISTRATOR)
def sample(request: StaffRequest) -> HttpResponse:
    """Return a page with the saved letterhead, in the language that the query names."""
    organization = request.staff.organization
    language = "en" if request.GET.get("language", organization.language) == "en" else "ru"
    about = Particulars(language, organization.name, letterhead=letterhead_of(organization.id))
    html = render_in_frame("stationery/sample.html", about, logo_of(about.letterhead), dict)
    return download(typeset(html), f"letterhead-{language}.pdf")


@require_role(Role.PHYSICIAN, Role.ADMINISTRATOR)
@transaction.atomic
def advice(request: StaffRequest) -> HttpResponse:
    own = locked_organization(request)
    row = ClinicAdvice.objects.visible_to(request.staff).first() or ClinicAdvice(organization=own)
    form = AdviceForm(posted(request), instance=row)
    if form.is_valid():
        audit(request.staff, Action.CHANGED, form.save())
        messages.success(request, _("Saved. New conclusions give this advice; signed ones keep theirs."))
        return redirect("advice")
    return render(request, "stationery/advice.html", {"form": form, "limit": MAX_ADVICE_LENGTH})
