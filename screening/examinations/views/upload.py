"""The upload page, and its box that shows how the file was understood."""

from dataclasses import fields
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from pydantic import TypeAdapter

from analysis.readers import MAX_FILE_BYTES, Choices, Question
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action, Patient
from patients.roles import CLINICAL
from patients.views.shortcuts import posted
from screening.charts.intervals import raw_rhythmogram
from screening.charts.svg import Size
from screening.examinations.dating import UnclearDateError, stated_time
from screening.examinations.forms.details import UNCONFIRMED_REPEAT, UploadForm, date_question
from screening.examinations.models import Examination, Purpose, Recording
from screening.examinations.uploads import (
    RepeatedRecordingError,
    earlier_examinations,
    open_examination,
    read_again,
    require_new,
    store_upload,
)
from screening.personal_data.merging import card_or_404

QUESTION = TypeAdapter(Question)


@require_role(*CLINICAL)
def upload(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = card_or_404(request.staff, id)
    if patient.id != id:
        messages.info(request, _("The card that you opened has been merged into that of %(name)s.") % {"name": patient})
        if request.method != "POST":
            return redirect(reverse("upload", args=[patient.id], query=request.GET))
    recording = _receive_posted_files(request, patient) or _posted_recording(request, patient)
    purpose = request.GET.get("purpose", "")
    examination = Examination(patient=patient, purpose=purpose if purpose in Purpose.values else Purpose.SCREENING)
    form = UploadForm(posted(request), instance=examination, recording=recording)
    if not examination.is_shift_check:
        form.carry_over(patient)
    if form.is_valid() and recording:
        try:
            with transaction.atomic():
                if not request.POST.get("repeat_confirmed"):
                    require_new(recording)
                return redirect(open_examination(examination, recording, request.staff))
        except RepeatedRecordingError:
            form.add_error(None, UNCONFIRMED_REPEAT)
    audit(request.staff, Action.VIEWED, patient)
    return render(request, "examinations/upload.html", {"form": form, **_file_box_context(request, patient, recording)})


@require_role(*CLINICAL)
@require_POST
def receive_file(request: StaffRequest, id: UUID) -> HttpResponse:
    patient = card_or_404(request.staff, id)
    return render(
        request,
        "examinations/file_box.html",
        _file_box_context(request, patient, _receive_posted_files(request, patient)),
    )


@require_role(*CLINICAL)
def reading(request: StaffRequest, id: UUID) -> HttpResponse:
    """Render the file box with the state of the reading. A POST first reads the file again with the new answer."""
    recording = get_object_or_404(Recording.objects.visible_to(request.staff), id=id)
    if request.method == "POST":
        recording = read_again(recording, _posted_choices(request, recording))
    return render(request, "examinations/file_box.html", _file_box_context(request, recording.patient, recording))


def _posted_choices(request: StaffRequest, recording: Recording) -> Choices:
    """Return the posted answer with the earlier ones, less those that depend on it: another sheet has other columns."""
    names = [field.name for field in fields(Choices)]
    for position, name in enumerate(names):
        if answer := request.POST.get(f"choice-{name}", "").replace("\0", ""):
            kept = names[:position] if name in ("member", "sheet", "column") else names
            return Choices(**{key: recording.choices.get(key) for key in kept} | {name: answer})
    return Choices()


def _receive_posted_files(request: StaffRequest, patient: Patient) -> Recording | None:
    """Store the posted files as a recording, if there are any."""
    # One byte over the limit is enough for the reader to refuse the file.
    files = {file.name or "": file.read(MAX_FILE_BYTES + 1) for file in request.FILES.getlist("file")}
    return store_upload(patient, request.staff, files) if files else None


def _posted_recording(request: StaffRequest, patient: Patient) -> Recording | None:
    """Return the recording, uploaded earlier, whose id the form carries."""
    try:
        id = forms.UUIDField().clean(request.POST.get("recording"))
    except ValidationError:
        return None
    return Recording.objects.visible_to(request.staff).filter(patient=patient, id=id).first()


def _file_box_context(request: StaffRequest, patient: Patient, recording: Recording | None) -> dict[str, Any]:
    box: dict[str, Any] = {"patient": patient, "recording": recording, "earlier": [], "limit_bytes": MAX_FILE_BYTES}
    if not recording or not recording.is_done:
        asked = recording.question if recording and not recording.is_pending else None
        return box | {"questions": [QUESTION.validate_python(asked)] if asked else []}
    record = recording.record
    try:
        box["stated"] = stated_time(recording)
    except UnclearDateError as error:
        box["date_question"] = date_question(error)
    return box | {
        "record": record,
        "questions": record.reading.questions if record.reading else (),
        "rhythmogram": raw_rhythmogram(record, Size(720, 150)),
        "earlier": earlier_examinations(recording)[-5:],
    }
