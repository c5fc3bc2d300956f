"""Errands of the property test: importing an archive, sending an old record to the queue, and undoing an import."""

from datetime import timedelta

from django.utils import timezone

from screening.archives.models import ArchiveImport
from screening.examinations.models import Examination
from screening.jobs.sweep import run_queued_jobs
from tests.archives.importing import send
from tests.promises.machine import FILES, check, errand
from tests.promises.tabs import page


@errand(2)
def import_an_archive(machine):
    """Its recordings are those of the other errands, so some are repeats, annulled or another person's."""
    rows, files = ["Файл;Табельный номер;Дата;Заключение"], {}
    for name in ("a.txt", "b.txt"):
        person, days_ago = machine.person(), machine.random.choice([1, 400, 3000])
        day, files[name] = timezone.localdate() - timedelta(days=days_ago), machine.random.choice(FILES)
        # The machine's last names hold digits, so the manifest knows its people by number.
        number = person.personnel_number or f"n{person.id.int % 10**9}"
        type(person).objects.filter(id=person.id).update(personnel_number=number)
        rows.append(f"{name};{number};{day};{machine.ledger.word(person.id)}")
    _archive, tab = send(machine.clinic, files | {"опись.csv": "\n".join(rows).encode()})
    yield
    machine.press(tab, "Import the ready records")


@errand()
def send_an_old_record_to_the_queue(machine):
    tab = machine.open(machine.anyone(), "examination", machine.examination(archived=True))
    yield
    machine.press(tab, "Send it to the physician's queue")


@errand()
def undo_an_import(machine):
    """Only a record that nobody has used may go. Errands that were left open may be about it, so they end."""
    if not (archive := ArchiveImport.objects.filter(undone_at=None).exclude(started_at=None).last()):
        return
    tab = page(machine.physician(), "archive-undo", archive)
    yield
    run_queued_jobs()
    brought = Examination.objects.filter(archive_files__archive=archive, archive_files__state="filed")
    unused = brought.filter(revision=0, annulled_at=None, conclusions=None, moves=None, follow_up=None, decisions=None)
    removable = set(unused.exclude(analyses__cause="edited").values_list("id", flat=True))
    machine.press(tab, "Undo the import", **machine.random.choice([{}, {"annul": "on"}]))
    run_queued_jobs()
    machine.ledger.rows[Examination] -= removable
    if Examination.objects.filter(id__in=removable).count() < len(removable):
        machine.paused.clear()


@check
def old_records_hide_nothing(machine):
    for examination in Examination.objects.in_force().filter(archive_files__state="filed"):
        words = examination.old_conclusion
        assert not machine.ledger.strangers_words(words, examination.patient_id), "Promise 5: an old conclusion moved"
        if examination.standing.is_archived:
            assert timezone.now() - examination.recorded_at > timedelta(days=90), "Promise 1: a recent record is hidden"
            is_findable = Examination.objects.grave_in_archive().filter(id=examination.id).exists()
            assert examination.urgency > 1 or is_findable or examination.awaits_physician, "Promise 1: an old alert"
