"""Turning an upload call into an examination, at once or in a worker.

A small file takes one commit, and a refused one none.
"""

import hashlib
import json
from dataclasses import dataclass, fields
from datetime import datetime, time, timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import NON_FIELD_ERRORS
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from analysis.readers import Choices
from analysis.text import Text
from patients.audit import audit
from patients.extra_values import values_of
from patients.models import Action, Patient, Staff
from screening.api import field_values
from screening.api.models import Upload, WaitingFile
from screening.api.schemas import OpenQuestion, RefusedError, faults_of, in_one_line
from screening.examinations import uploads
from screening.examinations.forms.details import UploadForm
from screening.examinations.models import Examination, Purpose, Recording
from screening.formatting import localized
from screening.jobs.base_model import PENDING, Status
from screening.jobs.runner import JobError

REFUSAL_KEPT_FOR = timedelta(days=30)
_OWN_REPEAT = Text(
    "The patient has this recording already, as examination {id}. To analyse it again as a new examination, "
    "send it without `once`.",
    "У пациента уже есть эта запись: обследование {id}. Чтобы создать из неё новое обследование, "
    "отправьте её без `once`.",
)
_SOMEONE_ELSES = Text(
    "This recording is filed under another patient, as examination {id}. If that is the mistake, move it on its page. "
    "To file it again, send it without `once`.",
    "Эта запись уже есть у другого пациента: обследование {id}. Если ошибка там, перенесите её со страницы "
    "обследования. Чтобы загрузить её ещё раз, отправьте её без `once`.",
)


@dataclass(frozen=True)
class UploadRequest:
    patient: Patient
    staff: Staff
    name: str
    content: bytes
    fields: dict[str, Any]
    """The examination's details with its `values`, and the answers to a reader's questions."""


def digest_of(patient_id: UUID, files: dict[str, bytes], given: dict[str, Any]) -> str:
    """Return a hash of an upload call's patient, files and fields.

    The files' names are left out, since a client that tries again from a temporary file does not keep them.
    """
    hashes = sorted(hashlib.sha256(content).hexdigest() for content in files.values())
    return hashlib.sha256(json.dumps([str(patient_id), hashes, given], sort_keys=True).encode()).hexdigest()


def accept(sent: UploadRequest, key: str, digest: str) -> UUID:
    """Examine a small file or queue a large one, and return the id that the examination has or will have."""
    if earlier := _accepted_earlier(sent.staff, key, digest):
        return earlier
    upload = Upload(patient=sent.patient, staff=sent.staff, key=key, digest=digest)
    try:
        if uploads.is_read_at_once(sent.content):
            return _examine_now(upload, sent)
        return _leave_for_worker(upload, sent)
    except IntegrityError:
        if earlier := _accepted_earlier(sent.staff, key, digest):
            return earlier
        raise


def process_upload(upload: Upload) -> tuple[()]:
    """Run an upload's job: read its waiting file and make the examination.

    A run that was cut off after its commit finds the file gone, and has nothing left to do.
    """
    waiting = WaitingFile.objects.filter(upload=upload)
    if not (file := waiting.first()):
        return ()
    sent = UploadRequest(upload.patient, upload.staff, file.name, bytes(file.content), file.fields)
    read = _read(sent)
    form = _form(upload, sent, read.recording)
    if _faults(form, sent):
        raise JobError(Text(*(_faults_in(language, upload, sent, read.recording) for language in ("en", "ru"))))
    try:
        with transaction.atomic():
            if waiting.delete()[0]:
                _examine(sent, read, form.instance)
    except uploads.RepeatedRecordingError as repeated:
        raise JobError(_repeat_refusal(repeated)) from repeated
    return ()


def expired_failed_uploads() -> QuerySet[Upload]:
    unread: QuerySet[Upload] = Upload.objects.exclude(status=Status.DONE)
    return unread.filter(status=Status.FAILED, created_at__lt=timezone.now() - REFUSAL_KEPT_FOR)


def _accepted_earlier(staff: Staff, key: str, digest: str) -> UUID | None:
    # The second condition lets SQLite use the partial index.
    earlier = Upload.objects.filter(staff=staff, key=key).exclude(key="").first() if key else None
    if earlier and earlier.digest != digest:
        raise RefusedError(409, _("This Idempotency-Key was used for another upload. Give each upload its own."))
    return earlier.id if earlier else None


def _examine(sent: UploadRequest, read: uploads.ParsedFile, examination: Examination) -> UUID:
    """Make the examination and return its id, checking for a repeated recording only with `once`.

    Released programs rely on each call making a new examination.
    """
    examine = read.examine_once if sent.fields.get("once") else read.examine
    return examine(examination, sent.staff).id


def _repeat_refusal(repeated: uploads.RepeatedRecordingError) -> Text:
    if repeated.own:
        return _OWN_REPEAT.format(id=repeated.own.id)
    return _SOMEONE_ELSES.format(id=repeated.earlier[0].id)


def _examine_now(upload: Upload, sent: UploadRequest) -> UUID:
    try:
        read = _read(sent)
    except JobError as error:
        raise RefusedError(
            422, localized(error.text), question=OpenQuestion.of(error.fields.get("question"))
        ) from error
    form = _form(upload, sent, read.recording)
    if faults := _faults(form, sent):
        raise RefusedError.for_fields(faults)
    try:
        with transaction.atomic():
            if upload.key:
                upload.status = Status.DONE
                upload.save()
            return _examine(sent, read, form.instance)
    except uploads.RepeatedRecordingError as repeated:
        # Answering with the earlier examination would drop any detail that it lacks, such as a complaint.
        if (own := repeated.own) and _has_details(own, form, sent):
            return own.id
        raise RefusedError(409, localized(_repeat_refusal(repeated))) from repeated


def _has_details(examination: Examination, form: UploadForm, sent: UploadRequest) -> bool:
    """Return whether the examination has every detail and value that was sent."""
    recorded = {row.field: row.value for row in values_of(examination)}
    given = sent.fields.keys() & form.fields.keys()
    has_values = all(recorded.get(field) == value for field, value in form.typed_values.items())
    return has_values and all(_detail(examination, name) == _detail(form.instance, name) for name in given)


def _detail(examination: Examination, name: str) -> object:
    is_a_day = name == "recorded_at" and not examination.time_is_known
    return timezone.localdate(examination.recorded_at) if is_a_day else getattr(examination, name)


def _leave_for_worker(upload: Upload, sent: UploadRequest) -> UUID:
    faults = _faults(_form(upload, sent, None), sent)
    faults.pop(NON_FIELD_ERRORS, None)  # That the file is not read yet.
    if faults:
        raise RefusedError.for_fields(faults)
    # A worker could only refuse a call that is sent again, as its own id would by then be promised.
    standing = Q(status__in=PENDING) | Q(id__in=sent.patient.examinations.in_force().values("id"))
    earlier = Upload.objects.filter(standing, patient=sent.patient, digest=upload.digest)
    if sent.fields.get("once") and (same := earlier.first()):
        return same.id
    with transaction.atomic():
        upload.save()
        WaitingFile.objects.create(upload=upload, name=sent.name, fields=sent.fields, content=sent.content)
        audit(sent.staff, Action.CREATED, upload)
        upload.send()
    return upload.id


def _read(sent: UploadRequest) -> uploads.ParsedFile:
    choices = {field.name: sent.fields[field.name] for field in fields(Choices) if sent.fields.get(field.name)}
    record = uploads.read_record(sent.content, sent.name, Choices(**choices))
    return uploads.ParsedFile.of(
        record, sent.content, patient=sent.patient, uploaded_by=sent.staff, file_name=sent.name, choices=choices
    )


def _form(upload: Upload, sent: UploadRequest, recording: Recording | None) -> UploadForm:
    examination = Examination(id=upload.id, patient=sent.patient)
    given = sent.fields | field_values.form_data(sent.fields.get("values", {}))
    # A day that is sent with no time arrives here as the clinic's midnight.
    if "recorded_at" in given:
        moment = datetime.fromisoformat(given["recorded_at"])
        if moment == datetime.combine(moment, time(), timezone.get_current_timezone()):
            given["recorded_at"] = moment.date().isoformat()
    form = UploadForm(given, instance=examination, recording=recording)
    form.shift_check_needs_posture = False
    return form


def _faults(form: UploadForm, sent: UploadRequest) -> dict[str, str]:
    purpose = sent.fields.get("purpose", Purpose.SCREENING)
    asked = (field for field in form.asked if field.is_asked(purpose, sent.patient.employer_id))
    return field_values.faults_in(sent.fields.get("values", {}), asked) or faults_of(form)


def _faults_in(language: str, upload: Upload, sent: UploadRequest, recording: Recording) -> str:
    with translation.override(language):
        return in_one_line(_faults(_form(upload, sent, recording), sent))
