"""Operations that upload a recording, read examinations and export one as FHIR."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from typing import Annotated, Any, Literal, Self
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from ninja import Field, File, Form, Header, Query, Router, Schema, Status, UploadedFile
from pydantic import BaseModel, ConfigDict

from analysis.readers import MAX_FILE_BYTES
from patients.access import StaffRequest
from patients.audit import audit
from patients.extra_values import as_json, values_of
from patients.models import Action, Staff
from patients.roles import CLINICAL, Role
from screening.api import fhir
from screening.api.access import for_roles
from screening.api.correcting import correct_values
from screening.api.field_values import WITH_VALUES, JsonValue, SentValues
from screening.api.models import Upload
from screening.api.revisions import STALE_ANSWERS, if_match_header, require_revision, revision_of
from screening.api.schemas import Counted, Moment, OpenQuestion, Problem, RefusedError, Slice, TextWithoutNul
from screening.api.uploading import UploadRequest, accept, digest_of
from screening.conclusions.issuing import valid_conclusion
from screening.conclusions.models import Conclusion
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Examination, Urgency
from screening.examinations.sorting import Sorting, SortKey
from screening.examinations.standing import Debt
from screening.examinations.uploads import as_one_file
from screening.formatting import localized
from screening.jobs.base_model import Status as JobStatus
from screening.personal_data.merging import card_or_404, current_patient_id

router = Router(tags=["Examinations"])

Progress = Literal["queued", "running", "done", "failed"]
Answer = Annotated[TextWithoutNul, Field(max_length=255, description="Answers the `question` of an earlier refusal.")]


class Details(Schema):
    recorded_at: Moment | None = Field(
        None,
        description="Without an offset, in the clinic's time. By default the date in the file or its name, "
        "or else today. A day alone, or the clinic's midnight, leaves the time unknown.",
    )
    purpose: Literal["screening", "pre_shift", "post_shift"] = "screening"
    posture: Literal["supine", "seated", "standing"] | None = None
    device: TextWithoutNul = Field("", max_length=100)
    complaints: TextWithoutNul = Field("", max_length=1000)
    medication: TextWithoutNul = Field("", max_length=1000)
    systolic_mmhg: int | None = None
    diastolic_mmhg: int | None = None
    height_cm: float | None = Field(None, allow_inf_nan=False)
    weight_kg: float | None = Field(None, allow_inf_nan=False)
    values: str = Field(
        "",
        max_length=100_000,
        description='The examination\'s extra fields by key, as the text of a JSON object: `{"temperature": 36.6}`.',
    )
    once: bool = Field(
        False,
        description="Make no second examination of a recording that the clinic has: answer with the patient's own, "
        "or with 409 if it is another patient's or a detail differs.",
    )
    member: Answer = ""
    sheet: Answer = ""
    column: Answer = ""
    unit: Answer = ""
    channel: Answer = ""
    signal: Answer = ""
    rate: Answer = ""
    reading: Answer = ""


class Accepted(Schema):
    id: UUID = Field(description="The examination's. Ask for it until its `status` is `done` or `failed`.")


class ExaminationSummary(Schema):
    id: UUID
    patient_id: UUID
    status: Progress
    created_at: datetime
    recorded_at: datetime | None = Field(None, description="Null until the file is read.")
    purpose: str | None = None
    simulated: bool | None = None
    score: int | None = Field(None, description="PARS on the leading scale. Null when it is withheld.")
    zone: Literal["green", "yellow", "red"] | None = Field(None, description="As computed, whatever `final_class` is.")
    final_class: Literal["green", "yellow", "red"] | None = Field(
        None, description="The class that a physician signed in place of `zone`, while it holds."
    )
    class_reason: str = Field("", description="Why the physician set that class.")
    scale: Literal["adjusted", "fixed", "provisional", "own"] | None = Field(
        None, description="What set the zone: `provisional` is the scale for children, `own` the clinic's reference."
    )
    strain: float | None = Field(None, description="A percentile for age and sex. Null where there is no profile.")
    reserve: float | None = Field(None, description="A percentile, as `strain` is: the result's `profile.reserve`.")
    has_alert: bool = Field(False, description="The record shows something that a physician should see at once.")
    concluded: bool = Field(False, description="A conclusion is signed, and nothing that it rests on has changed.")
    annulled: bool = Field(False, description="A physician has annulled it as a mistake: do not rely on it.")
    urgency: Literal["alert", "rhythm", "red", "yellow", "other", "green"] | None = Field(
        None, description="Weighs every finding and `final_class`, where `zone` speaks of rest alone."
    )
    grounds: list[str] = Field([], description="The findings, gravest first, such as `alert:pause` or `red`.")
    lowered: list[str] = Field(
        [], description="Findings that an edit or a new algorithm removed, and that still count."
    )
    owed: list[Debt] = Field([], description="What the examination still needs.")
    error: str | None = Field(None, description="Why the status is `failed`.")
    question: OpenQuestion | None = None
    values: dict[str, JsonValue] = Field({}, description="The extra fields that are filled, by key.")
    unusual: list[str] = Field([], description="The keys of those that were out of the usual range when recorded.")
    revision: str = Field("", description="Opaque. Send it in If-Match to change `values`.")

    @classmethod
    def of(cls, examination: Examination, **more: Any) -> Self:
        analysis, recorded = examination.analysis, values_of(examination)
        values = {row.field.key: as_json(row.value) for row in recorded}
        own = ("id", "patient_id", "created_at", "recorded_at", "purpose", "simulated", "concluded")
        outcome: dict[str, object] = {
            "status": analysis.status,
            "score": analysis.score,
            "zone": analysis.zone or None,
            "final_class": examination.final_class or None,
            "scale": analysis.scale or None,
            "strain": analysis.strain,
            "reserve": analysis.reserve,
            "has_alert": examination.urgency == Urgency.ALERT,
            "error": localized(analysis.failure_text) or None,
            "annulled": bool(examination.annulled_at),
            "urgency": Urgency(examination.urgency).name.lower(),
            "grounds": examination.standing.grounds,
            "owed": examination.standing.owed,
            "lowered": examination.standing.earlier,
            "values": values,
            "unusual": [row.field.key for row in recorded if row.is_unusual],
            "revision": revision_of(examination.id, examination.revision, sorted(values.items())),
        }
        return cls.model_validate({name: getattr(examination, name) for name in own} | outcome | more)

    @classmethod
    def of_unread(cls, upload: Upload) -> Self:
        own = {name: getattr(upload, name) for name in ("id", "patient_id", "created_at", "status")}
        refusal = {"error": localized(upload.failure_text) or None, "question": OpenQuestion.of(upload.question)}
        return cls.model_validate(own | refusal)


class ExaminationResult(ExaminationSummary):
    outdated: bool = Field(False, description="The patient's card has changed in a way that bears on the result.")
    result: dict[str, Any] | None = Field(
        None, description="What `ritmscreen analyze --json` prints. Null until the status is `done`."
    )


class ValuesChange(BaseModel):
    model_config = ConfigDict(extra="forbid")

    values: SentValues = Field(description="Extra fields by key. What is left out stays, and null empties.")


class Examinations(Counted):
    items: list[ExaminationSummary]


class ExaminationSearch(Slice):
    status: Progress | None = None
    patient_id: UUID | None = None
    created_since: Moment | None = None
    sort: SortKey | None = Field(
        None, description="A minus puts the highest first. What is annulled or has no profile comes last."
    )


@router.post("/patients/{id}/examinations", **for_roles(*CLINICAL, answers={202: Accepted, 409: Problem}))
def upload_examination(
    request: StaffRequest,
    response: HttpResponse,
    id: UUID,
    file: File[UploadedFile],
    details: Form[Details],
    key: str = Header(  # type: ignore[type-arg]
        "",
        alias="Idempotency-Key",
        pattern="^[ -~]{0,255}$",
        description="Repeating the call with the same key gives the same examination, not a second one.",
    ),
) -> Status[Accepted]:
    """Upload a recording and queue its analysis.

    Takes any format that the upload page does. Repeat `file` for a record of several files, as WFDB's are.

    A small file is read at once, and a 422 says why it was refused. A large one is read by a worker, and a refusal
    shows as the examination's status `failed`.
    """
    patient = card_or_404(request.staff, id)
    # One byte over the limit is enough for the reader to refuse the file.
    files = {part.name or "": part.read(MAX_FILE_BYTES + 1) for part in request.FILES.getlist("file")}
    name, content = as_one_file(files)
    given = details.model_dump(mode="json", exclude_defaults=True, exclude={"values"})
    if values := _json_object(details.values):
        given["values"] = values
    accepted = accept(
        UploadRequest(patient, request.staff, name[-255:], content, given), key, digest_of(id, files, given)
    )
    response["Location"] = reverse("api:get_examination", args=[accepted])
    return Status(202, Accepted(id=accepted))


@router.get("/examinations", **for_roles(*CLINICAL, answers={200: Examinations}))
def list_examinations(request: StaffRequest, search: Query[ExaminationSearch]) -> Examinations:
    """List the examinations, from the latest recording back. Large files that are unread or refused come first.

    In a list with `sort` they come last.
    """
    wanted = {"patient": current_patient_id(request.staff, search.patient_id), "created_at__gte": search.created_since}
    wanted = {lookup: value for lookup, value in wanted.items() if value}
    unread = _unread(request.staff).filter(**wanted).order_by("-created_at", "id")
    found = Examination.objects.visible_to(request.staff).filter(**wanted).for_list().prefetch_related(WITH_VALUES)
    if search.status:
        unread, found = unread.filter(status=search.status), found.filter(current__status=search.status)
    found = Sorting(search.sort or "").apply(found.order_by("-recorded_at", "-created_at", "id"))
    parts: list[tuple[QuerySet[Any], Callable[[Any], ExaminationSummary]]] = [
        (unread, ExaminationSummary.of_unread),
        (found, ExaminationSummary.of),
    ]
    items: list[ExaminationSummary] = []
    count = 0
    for rows, summarize in reversed(parts) if search.sort else parts:
        if length := rows.count():
            items += map(summarize, search.of(rows, after=count))
            count += length
    _add_class_reasons(items)
    audit(request.staff, Action.LISTED, Examination)
    return Examinations(count=count, items=items)


@router.get("/examinations/{id}", **for_roles(*CLINICAL, answers={200: ExaminationResult}, has_etag=True))
def get_examination(request: StaffRequest, id: UUID) -> ExaminationResult:
    found = _examination_or_upload(request.staff, id)
    if isinstance(found, Upload):
        return ExaminationResult.of_unread(found)
    answer = ExaminationResult.of(found, class_reason=found.class_reason)
    if found.analysis.is_done:
        answer.result, answer.outdated = dict(found.analysis.whole_result()), is_outdated(found)
    if answer.result or answer.class_reason or answer.values:
        audit(request.staff, Action.VIEWED, found)
    return answer


@router.patch(
    "/examinations/{id}", **for_roles(*CLINICAL, answers={200: ExaminationSummary} | STALE_ANSWERS, has_etag=True)
)
def correct_examination(
    request: StaffRequest, id: UUID, change: ValuesChange, if_match: str = if_match_header()
) -> ExaminationSummary:
    """Change an examination's extra fields. A signature or a decision that rests on one goes out of date.

    Without If-Match the answer is 428, and 412 if the examination's details have changed since they were read.
    """
    with transaction.atomic():
        examination = get_object_or_404(Examination.objects.visible_to(request.staff).select_for_update(), id=id)
        require_revision(if_match, ExaminationSummary.of(examination).revision)
        if examination.annulled_at:
            raise RefusedError(409, _("This examination is annulled."))
        correct_values(examination, request.staff, change.values)
        return ExaminationSummary.of(examination, class_reason=examination.class_reason)


@router.get(
    "/examinations/{id}/fhir", **for_roles(Role.PHYSICIAN, answers={200: None, 409: Problem}, file_type=fhir.MEDIA_TYPE)
)
def export_fhir(request: StaffRequest, id: UUID) -> HttpResponse:
    """A FHIR R4 Bundle: a DiagnosticReport with the signed PDF, its Observations, people, orders and medication."""
    found = _examination_or_upload(request.staff, id)
    if isinstance(found, Upload) or not found.analysis.is_done:
        raise RefusedError(409, _("This examination has no result. Ask again once its status is done."))
    if found.annulled_at:
        raise RefusedError(409, _("This examination is annulled."))
    if is_outdated(found) and not valid_conclusion(found):
        raise RefusedError(409, _("The patient's card has changed. Analyse the examination again first."))
    audit(request.staff, Action.EXPORTED, found)
    return JsonResponse(fhir.bundle(found), content_type=fhir.MEDIA_TYPE)


def _json_object(text: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(parsed := json.loads(text or "{}"), dict):
            return parsed
    raise RefusedError.for_fields({"values": _("Send the text of a JSON object, with the fields' keys.")})


def _add_class_reasons(items: Iterable[ExaminationSummary]) -> None:
    """Give a reason to each item that has a final class, in one query at most."""
    classed = {item.id: item for item in items if item.final_class}
    conclusions = Conclusion.objects.filter(examination__in=list(classed)).not_superseded()
    for id, reason in conclusions.values_list("examination", "class_reason"):
        classed[id].class_reason = reason


def _unread(staff: Staff) -> QuerySet[Upload]:
    return Upload.objects.visible_to(staff).exclude(status=JobStatus.DONE).filter(file__isnull=False)


def _examination_or_upload(staff: Staff, id: UUID) -> Examination | Upload:
    examinations = Examination.objects.visible_to(staff).select_related("current", "patient").filter(id=id)
    # The third query is for a worker that has turned the one into the other between the first two.
    return examinations.first() or _unread(staff).filter(id=id).first() or get_object_or_404(examinations)
