"""The models of an archive's import: its files, the rows that wait, the cards that it made, and its jobs."""

from datetime import date, timedelta
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from analysis.reader_types import Question
from analysis.text import Text
from patients.models import Employer, Organization, Patient, Staff
from patients.ownership import Owned
from screening.campaigns.manifest import Entry, Manifest, NamedPerson
from screening.campaigns.roster.details import Details
from screening.examinations.dating import FileDates
from screening.examinations.models import Examination, Posture
from screening.jobs.base_model import Job
from screening.jobs.queue_names import Queue

KEPT_FOR = timedelta(days=30)
"""How long files that wait are kept after the last work on their import (ours)."""
ENTRY, PERSON, MANIFEST = TypeAdapter(Entry), TypeAdapter(NamedPerson), TypeAdapter(Manifest)
DATES, QUESTION = TypeAdapter(FileDates), TypeAdapter(Question)
DETAILS = TypeAdapter(Details)


class ArchiveImport(Owned):
    """One folder or zip on its way into the clinic. It outlives its waiting files, so that it can be undone."""

    audited_as = _("Import of an archive")

    organization = models.ForeignKey(Organization, models.PROTECT)
    created_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    touched_at = models.DateTimeField(default=timezone.now)
    revision = models.PositiveIntegerField(default=0)
    name = models.CharField(max_length=255, blank=True)
    source = models.CharField(max_length=64, blank=True)
    """A hash of the command's path, by which the command finds an import that it left unfinished."""
    manifest_name = models.TextField(blank=True)
    """The manifest's path among the files, or its name if it came beside them."""
    pattern = models.CharField(max_length=200, blank=True)
    """The pattern of file names. While there is one, the manifest is not read."""
    answers = models.JSONField(default=dict)
    """The fields of `ManifestAnswers`."""
    reading_json = models.JSONField(null=True)
    """The `Manifest` that was last read, without its entries. Null until one is."""
    employer = models.ForeignKey(Employer, models.PROTECT, null=True, blank=True, verbose_name=_("Employer"))
    posture = models.CharField(_("Posture"), max_length=10, choices=Posture, blank=True)
    """The employer and the posture of rows that name none."""
    made = models.JSONField(default=list)
    """The ids of the tags, memberships of groups and departments that it created.

    A tag or membership that several imports name is listed by each, and goes when the last of them is undone.
    """
    started_at = models.DateTimeField(null=True)
    discarded = models.PositiveIntegerField(default=0)
    """The number of files that were left waiting, and then deleted."""
    undone_at = models.DateTimeField(null=True)
    undone_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    manifest = models.BinaryField(default=b"")

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Import {self.id}"

    def get_absolute_url(self) -> str:
        return reverse("archive", args=[self.id])

    @classmethod
    def forget_person(cls, patient: Patient) -> None:
        from screening.archives.discarding import forget_person

        forget_person(patient)

    @property
    def reading(self) -> Manifest | None:
        return MANIFEST.validate_python(self.reading_json) if self.reading_json else None

    @property
    def kept_until(self) -> date:
        return timezone.localdate(self.touched_at + KEPT_FOR)

    def lock(self) -> bool:
        """Lock the import until the transaction ends and load it afresh. Return whether it still takes changes."""
        fresh = ArchiveImport.objects.select_for_update(no_key=True).filter(id=self.id)
        if not (state := fresh.values_list("revision", "started_at", "undone_at", "made").first()):
            return False
        self.revision, self.started_at, self.undone_at, self.made = state
        return not self.undone_at

    def made_by_others(self) -> set[str]:
        """Return the ids in `made` of the clinic's other imports that are not undone."""
        others = ArchiveImport.objects.filter(organization=self.organization_id, undone_at=None).exclude(id=self.id)
        return {id for made in others.values_list("made", flat=True) for id in made}

    def save_change(self, *fields: str) -> None:
        """Save these fields of a locked import, and count the change."""
        self.revision, self.touched_at = self.revision + 1, timezone.now()
        self.save(update_fields=["revision", "touched_at", *fields])


class FileState(models.TextChoices):
    UNREAD = "unread"
    READ = "read"
    REFUSED = "refused"
    QUEUED = "queued"
    """Its row was accepted, and a job is to file it."""
    FILED = "filed"
    REPEATED = "repeated"
    KEPT = "kept"
    """Its examination stayed when the import was undone."""
    ANNULLED = "annulled"
    """Its examination was annulled when the import was undone, so the recording may be imported again."""


WAITING = (FileState.UNREAD, FileState.READ, FileState.REFUSED)


class ArchiveFile(Owned):
    """A file of an import, and what became of it."""

    owner = "archive__organization"

    archive = models.ForeignKey(ArchiveImport, models.CASCADE, related_name="files", db_index=False)
    path = models.TextField()
    """Its place in the folder or zip. Empty once it is settled and another file has been sent under that path."""
    file_name = models.CharField(max_length=255)
    """The name under which it is read and stored. It differs from the path's for the packed files of a WFDB record."""
    size = models.PositiveBigIntegerField(default=0)
    digest = models.CharField(max_length=64, blank=True)
    """A hash of its bytes, so that sending it again changes nothing."""
    state = models.CharField(max_length=10, choices=FileState, default=FileState.UNREAD)
    choices = models.JSONField(default=dict)
    """The answers to the reader's questions, as the fields of `Choices`."""
    fingerprint = models.CharField(max_length=64, blank=True)
    dates_json = models.JSONField(null=True)
    failure = models.JSONField(null=True)
    question_json = models.JSONField(null=True)
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="+")
    """The person whose examination it is to be, once its row is accepted."""
    examination = models.ForeignKey(Examination, models.CASCADE, null=True, related_name="archive_files")
    """The examination that it became, or the one that it repeats."""

    class Meta:
        indexes = [models.Index(fields=["archive", "state"])]
        constraints = [
            models.UniqueConstraint(fields=["archive", "path"], condition=~models.Q(path=""), name="one_file_at_a_path")
        ]

    def __str__(self) -> str:
        return f"Archive file {self.id}"

    @property
    def dates(self) -> FileDates:
        return DATES.validate_python(self.dates_json or {})

    @property
    def failure_text(self) -> Text | None:
        return Text(**self.failure) if self.failure else None

    @property
    def question(self) -> Question | None:
        return QUESTION.validate_python(self.question_json) if self.question_json else None


class ArchiveContent(models.Model):
    """A file's bytes, kept until they become an examination's original."""

    file = models.OneToOneField(ArchiveFile, models.CASCADE, primary_key=True, related_name="stored")
    packed = models.BinaryField(default=b"")
    """The record that was read from it, so that it is not read twice. Empty for one with waves, which this omits."""
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Content of archive file {self.file_id}"


class ArchiveRow(Owned):
    """An entry of the manifest whose record is not in the clinic yet, with the user's answers about it."""

    owner = "archive__organization"

    archive = models.ForeignKey(ArchiveImport, models.CASCADE, related_name="rows")
    position = models.PositiveIntegerField()
    path = models.TextField(blank=True)
    """The path of its `ArchiveFile`, if it has one."""
    entry_json = models.JSONField()
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="+")
    """The card that a user chose, or that the person's other records went to."""
    person_json = models.JSONField(null=True)
    """The person as a user completed them for a new card."""
    day = models.DateField(null=True)
    """The day that a user gave."""

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return f"Archive row {self.id}"

    @cached_property
    def entry(self) -> Entry:
        return ENTRY.validate_python(self.entry_json)

    @property
    def person(self) -> NamedPerson:
        return PERSON.validate_python(self.person_json) if self.person_json else self.entry.person


class ImportedCard(Owned):
    """A card that an import created. Undoing the import removes it, unless it has been used since."""

    owner = "archive__organization"

    archive = models.ForeignKey(ArchiveImport, models.CASCADE, related_name="cards")
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="imported_cards")

    def __str__(self) -> str:
        return f"Imported card {self.patient_id}"


class AddedDetails(Owned):
    """The identifiers, contacts and values that an import put on a card which existed. Undoing it takes them off."""

    owner = "archive__organization"

    archive = models.ForeignKey(ArchiveImport, models.CASCADE, related_name="added_details")
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="added_details")
    details_json = models.JSONField()
    """Empty once they are taken back."""
    revisions = models.PositiveSmallIntegerField(default=1)
    """How many of the card's revisions were this addition and its undoing, and so were nobody's edit."""

    def __str__(self) -> str:
        return f"Added details {self.id}"

    @property
    def details(self) -> Details:
        return DETAILS.validate_python(self.details_json)


class BatchKind(models.TextChoices):
    READ = "read"
    FILE = "file"
    UNDO = "undo"


class ArchiveBatch(Job):
    """A job on many files of an import. It is deleted when done, and doing it twice changes nothing."""

    owner = "archive__organization"
    task_name = "run_archive_batch"

    archive = models.ForeignKey(ArchiveImport, models.CASCADE, related_name="batches")
    kind = models.CharField(max_length=10, choices=BatchKind)
    author = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    items = models.JSONField(default=list)
    """The ids of the files to read, or of the examinations to annul. To file, each item is a `filing.Item`."""
    is_long = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Archive batch {self.id}"

    @property
    def queue(self) -> Queue:
        return Queue.LONG if self.is_long else Queue.BULK
