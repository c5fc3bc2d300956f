"""Creating an examination from one file for each stage of a test."""

import io
import zipfile
from collections.abc import Sequence

from django.db import transaction

from analysis.dynamics.functional import Trial
from analysis.record import Record
from patients.audit import audit
from patients.models import Action, Staff
from screening.examinations.models import Examination
from screening.examinations.uploads import ParsedFile

ARCHIVE_NAME = "stages.zip"


@transaction.atomic
def examine_stages(
    examination: Examination, files: Sequence[tuple[str, bytes]], record: Record, trial: Trial, staff: Staff
) -> Examination:
    """Save the files as one recording, and create its examination.

    `record` is the files joined. They are kept, unchanged, as one archive.

    Raises `RepeatedRecordingError` if the clinic has an examination of the same files.
    """
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for number, (name, content) in enumerate(files, 1):
            members.writestr(f"{number}-{name}", content)
    file = ParsedFile.of(
        record, archive.getvalue(), patient=examination.patient, uploaded_by=staff, file_name=ARCHIVE_NAME
    )
    examined = file.examine_once(examination, staff, trial=trial)
    audit(staff, Action.CREATED, file.recording)
    return examined
