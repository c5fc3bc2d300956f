"""An examination from one file for each stage of a test."""

import io
import zipfile
from collections.abc import Sequence

from django.db import transaction

from analysis.dynamics.functional import Trial
from analysis.record import Record
from patients.audit import audit
from patients.models import Action, Staff
from screening.examinations.models import Examination, OriginalFile, Recording
from screening.examinations.uploads import keep_record, open_examination
from screening.jobs.models import Status

ARCHIVE_NAME = "stages.zip"


@transaction.atomic
def examine_stages(
    examination: Examination, files: Sequence[tuple[str, bytes]], record: Record, trial: Trial, staff: Staff
) -> Examination:
    """`record` is the files joined. They are kept, unchanged, as one archive."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for number, (name, content) in enumerate(files, 1):
            members.writestr(f"{number}-{name}", content)
    recording = Recording(patient=examination.patient, uploaded_by=staff, file_name=ARCHIVE_NAME, status=Status.DONE)
    keep_record(recording, record)
    recording.save()
    OriginalFile.objects.create(recording=recording, content=archive.getvalue())
    audit(staff, Action.CREATED, recording)
    return open_examination(examination, recording, staff, trial=trial)
