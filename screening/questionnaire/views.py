"""The nurse's questionnaire, turning a device into a tablet, and the page that the tablet shows."""

from http import HTTPStatus
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth import logout
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django_htmx.http import HttpResponseClientRedirect, retarget

from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.concurrency import lock_row
from patients.models import Action, Patient, Staff
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.examinations.models import Examination, Purpose
from screening.personal_data.merging import card_or_404
from screening.questionnaire.answers import ClosedError, answers_of, questions_for, save_answers
from screening.questionnaire.forms import TabletForm
from screening.questionnaire.models import Questionnaire
from screening.questionnaire.panel import current_questionnaire, last_answered, panel_context
from screening.questionnaire.tablet import nurse_of, on_tablet_of, pair, send_to_tablet

_PANEL = "#questionnaire"


class _Sitting(forms.Form):
    """Which questionnaire a page is about. With no id, it is the one for the person's next recording."""

    purpose = forms.ChoiceField(choices=Purpose, required=False)
    examination = forms.UUIDField(required=False)
    sitting = forms.UUIDField(required=False)
    live = forms.UUIDField(required=False)
    """The recording on the same page. It may have become an examination before the first answer arrives."""


@require_role(*CLINICAL)
def questionnaire(request: StaffRequest, id: UUID) -> HttpResponse:
    """Show the questions, or save those that changed. With `waiting`, answer nothing until the tablet has."""
    patient = card_or_404(request.staff, id)
    if request.method == "POST":
        return _save(request, patient)
    sitting = _sitting_of(request, patient)
    if "waiting" in request.GET and sitting.tablet_of_id:
        return HttpResponse(status=HTTPStatus.NO_CONTENT)
    audit(request.staff, Action.VIEWED, patient)
    return _show(request, patient, panel_context(sitting))


@transaction.atomic
def _save(request: StaffRequest, patient: Patient) -> HttpResponse:
    lock_row(Patient, patient.id, no_key=True)
    sitting = _sitting_of(request, patient)
    if lock_row(Questionnaire, sitting.id):
        sitting.refresh_from_db()
    if not (context := panel_context(sitting, request.POST)):
        return _show(request, patient, context)
    context["questions"].is_valid()
    try:
        save_answers(sitting, context["questions"].changes, request.staff)
        if _act(request, sitting):
            return _show(request, patient, panel_context(sitting))
    except ClosedError:
        return _leave(request, patient, _("The examination has been annulled or moved, so the answers were not saved."))
    # The page would otherwise go on showing answers that no recording will get.
    if context["questions"].shows_other_than(sitting):
        return _show(request, patient, panel_context(sitting) | {"has_lapsed": True})
    if "HX-Request" in request.headers and not context["questions"].has_other_questions:
        return render(request, "questionnaire/state.html", context | {"is_saved": True})
    return _show(request, patient, context | {"is_saved": True})


def _show(request: StaffRequest, patient: Patient, context: dict[str, Any]) -> HttpResponse:
    if not context:
        return _leave(request, patient, _("No questionnaire is asked at this examination."))
    if "HX-Request" in request.headers:
        return retarget(render(request, "questionnaire/panel.html", context), _PANEL)
    return render(request, "questionnaire/page.html", context | {"patient": patient})


def _leave(request: StaffRequest, patient: Patient, reason: str) -> HttpResponse:
    """Give the reason on the person's page, or in the panel's place: the monitor around it may be recording."""
    if "HX-Request" in request.headers:
        return retarget(render(request, "questionnaire/panel.html", {"refusal": reason}), _PANEL)
    messages.error(request, reason)
    return redirect(patient)


def _sitting_of(request: StaffRequest, patient: Patient) -> Questionnaire:
    asked = _Sitting(request.POST if request.method == "POST" else request.GET)
    if not asked.is_valid():
        raise Http404
    # A page keeps to its questionnaire after an examination has taken it, so that a late answer goes there too.
    if taken := patient.questionnaires.filter(id=asked.cleaned_data["sitting"], examination__isnull=False).first():
        return taken
    if id := asked.cleaned_data["examination"]:
        examination = get_object_or_404(Examination.objects.visible_to(request.staff), id=id)
        return current_questionnaire(patient, examination.purpose, examination)
    if recorded := patient.examinations.filter(live__id__in=[asked.cleaned_data["live"]]).first():
        return current_questionnaire(patient, recorded.purpose, recorded)
    return current_questionnaire(patient, asked.cleaned_data["purpose"] or Purpose.SCREENING)


def _act(request: StaffRequest, sitting: Questionnaire) -> bool:
    """Do what the pressed button asks, and return whether one was pressed."""
    fields = questions_for(sitting.patient, sitting.purpose)
    match request.POST.get("action"):
        case "tablet":
            send_to_tablet(sitting, request.staff)
        case "recall":
            sitting.tablet_of = None
            sitting.save()
        case "clear":
            sitting.tablet_of, sitting.answered_on_tablet = None, False
            save_answers(sitting, dict.fromkeys(fields), request.staff)
        case "copy" if earlier := last_answered(sitting):
            save_answers(sitting, answers_of(earlier, fields) | answers_of(sitting, fields), request.staff)
        case _:
            return False
    return True


@require_role(*CLINICAL)
def make_tablet(request: StaffRequest) -> HttpResponse:
    """Explain the tablet, and on a POST sign the user out and make this browser theirs."""
    if request.method != "POST":
        return render(request, "questionnaire/make_tablet.html")
    response = redirect("tablet")
    pair(response, request.staff)
    logout(request)
    return response


@never_cache
def tablet(request: HttpRequest) -> HttpResponse:
    """Show the questions that the tablet's nurse has sent, or wait for them. It asks by `showing` if that changed."""
    nurse = None if request.user.is_authenticated else nurse_of(request)
    sitting = on_tablet_of(nurse) if nurse else None
    showing = str(sitting.id) if sitting else "nothing" if nurse else "unpaired"
    if "showing" in request.GET:
        is_current = request.GET["showing"] == showing
        return (
            HttpResponse(status=HTTPStatus.NO_CONTENT) if is_current else HttpResponseClientRedirect(reverse("tablet"))
        )
    if request.user.is_authenticated:
        return redirect("make-tablet")
    if request.method == "POST" and not (sitting and request.POST.get("sitting") == showing):
        return _after_sending(request)
    context: dict[str, object] = {"nurse": nurse, "showing": showing, "sent": request.GET.get("sent")}
    if not (nurse and sitting):
        return render(request, "questionnaire/tablet.html", context)
    with translation.override(sitting.patient.language):
        fields = questions_for(sitting.patient, sitting.purpose)
        answered = answers_of(sitting, fields)
        form = TabletForm(posted(request), [field for field in fields if field not in answered])
        if form.is_valid():
            _take_from_tablet(nurse, sitting, form)
            return _after_sending(request)
        return render(request, "questionnaire/tablet.html", context | {"form": form, "patient": sitting.patient})


@transaction.atomic
def _take_from_tablet(nurse: Staff, sitting: Questionnaire, form: TabletForm) -> None:
    """Save the person's answers to the questions that have none yet, if the questionnaire is still on the tablet."""
    if (locked := on_tablet_of(nurse, lock=True)) and locked == sitting:
        answered = answers_of(locked, list(form.asked))
        given = {field: value for field, value in form.typed_values.items() if field not in answered}
        locked.tablet_of, locked.answered_on_tablet = None, True
        try:
            save_answers(locked, given, nurse)
        except ClosedError:
            Questionnaire.objects.filter(id=locked.id).update(tablet_of=None)


def _after_sending(request: HttpRequest) -> HttpResponse:
    """Redirect to the page that says whether the answers were taken, now or at the first press of a double one."""
    sent = _Sitting(request.POST)
    taken = Questionnaire.objects.filter(answered_on_tablet=True)
    is_taken = sent.is_valid() and taken.filter(id=sent.cleaned_data["sitting"]).exists()
    return redirect(reverse("tablet", query={"sent": "yes" if is_taken else "no"}))
