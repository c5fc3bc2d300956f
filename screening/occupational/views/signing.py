"""The page that signs a day of the journal and lists its signed files, and the download of one."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import CLINICAL, Role
from patients.views.shortcuts import posted
from screening.conclusions.certificates import UnusableKeyError
from screening.conclusions.forms import SignForm
from screening.conclusions.issuing import NotSignableError
from screening.conclusions.keys import active_key, unlock
from screening.downloads import download
from screening.examinations.models import Examination
from screening.occupational import journal_signing
from screening.occupational.filters import JournalFilter
from screening.occupational.journal_changes import SignedDay
from screening.occupational.models import SignedJournal
from screening.occupational.period import is_for_trips


@sensitive_post_parameters()
@require_role(Role.PHYSICIAN)
def sign(request: StaffRequest) -> HttpResponse:
    """Show what is unsigned of a day, for the chosen employer or for all, and sign just that on POST."""
    asked = {name: request.GET.get(name, "") for name in ("day", "employer")}
    chosen = JournalFilter.of(asked, request.staff, timezone.localdate())
    sheets = journal_signing.unsigned_sheets(request.staff, chosen.day, chosen.employer)
    key, form = active_key(request.staff), SignForm(posted(request))
    if sheets and key and form.is_valid():
        try:
            journal_signing.require_as_seen(sheets, request.POST.get("seen", ""))
            journal_signing.sign(sheets, chosen.employer, key, unlock(key, form.cleaned_data["passphrase"]))
        except (UnusableKeyError, NotSignableError) as error:
            form.add_error(None, str(error))
            sheets = journal_signing.unsigned_sheets(request.staff, chosen.day, chosen.employer)
        else:
            messages.success(request, _("The journal is signed."))
            return redirect(f"{reverse('shift-journal-sign')}?{chosen.query}")
    audit(request.staff, Action.LISTED, Examination)
    context = {
        **_signed_files(request, chosen),
        "sheets": sheets,
        "seen": journal_signing.seen_token(sheets),
        "obstacle": journal_signing.obstacle_to_signing(sheets),
        "key": key,
        "form": form,
    }
    return render(request, "occupational/journal_sign.html", context)


@require_role(*CLINICAL)
def signed_files(request: StaffRequest) -> HttpResponse:
    """List a day's signed files, the superseded ones too, with what has changed since."""
    chosen = JournalFilter.of(request.GET.dict(), request.staff, timezone.localdate())
    audit(request.staff, Action.LISTED, Examination)
    return render(request, "occupational/journal_signed.html", _signed_files(request, chosen))


@require_role(*CLINICAL)
def signed_pdf(request: StaffRequest, id: UUID) -> HttpResponse:
    journal = get_object_or_404(SignedJournal.objects.visible_to(request.staff), id=id)
    if not hasattr(journal, "file"):
        return redirect(reverse("shift-journal-signatures", query={"day": journal.day}))
    audit(request.staff, Action.EXPORTED, journal)
    return download(bytes(journal.file.content), f"journal-{journal.day}-{journal.printed_code}.pdf")


def _signed_files(request: StaffRequest, chosen: JournalFilter) -> dict[str, object]:
    signed = SignedJournal.objects.visible_to(request.staff).filter(day=chosen.day).select_related("employer")
    signed = signed.filter(employer=chosen.employer) if chosen.employer else signed
    return {
        "chosen": chosen,
        "first": chosen.day,
        "for_trips": is_for_trips(request.staff.organization),
        "files": [SignedDay(one) for one in signed.reverse()],
    }
