"""Archives for tests, and short ways through the pages of an import."""

import io
import zipfile

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import resolve, reverse

from screening.archives.models import ArchiveImport
from screening.examinations.models import Examination
from screening.jobs.sweep import run_queued_jobs
from tests.clinic.clinic import rr_file
from tests.promises.tabs import Tab, page

HEADER = "Файл;ФИО;Дата рождения;Пол;Дата"
IVANOV = "Иванов Иван Петрович;17.05.1980;м"
PETROVA = "Петрова Анна Ильинична;02.11.1975;ж"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def listed(*rows, header=HEADER, seed=100):
    """A manifest of these rows, and a different simulated record for each file that they name."""
    files = {row.partition(";")[0]: rr_file(seed=seed + at) for at, row in enumerate(rows)}
    return files | {"опись.csv": "\n".join([header, *rows]).encode()}


def send(clinic, files, name="old.zip", **fields):
    """Send a zip, and return its import and its page once the files are read."""
    data = {"files": SimpleUploadedFile(name, zipped(files)), **fields}
    location = clinic.operator.post(reverse("archives"), data)["Location"]
    run_queued_jobs()
    archive = ArchiveImport.objects.filter(id=resolve(location).kwargs.get("id")).first()
    return archive, Tab(clinic.operator, location)


def press(tab, label, **typed):
    """Press a button, and return the page that it leads to once the workers are idle."""
    after = tab.press(label, **typed)
    is_working = after.tree.xpath("//*[@id='archive-progress']")
    run_queued_jobs()
    return after.reload() if is_working else after


def imported(clinic, files, **fields):
    archive, tab = send(clinic, files, **fields)
    press(tab, "Import the ready records")
    return archive


def shown(clinic, archive, name):
    return page(clinic.operator, "archive", archive, show=name)


def counts(tab):
    return {each.get("data-count"): int(each.text) for each in tab.tree.xpath("//*[@data-count]")}


def records():
    """Each examination's file, person and day."""
    found = Examination.objects.select_related("patient", "recording")
    return sorted((each.recording.file_name, each.patient.last_name, str(each.recorded)[:10]) for each in found)


def examination_of(name):
    return Examination.objects.get(recording__file_name=name)
