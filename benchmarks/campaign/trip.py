"""Merging a field laptop's week of 500 examinations through the page, while someone keeps opening a patient's."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from django.core.files.base import ContentFile
from django.urls import reverse
from django.utils import timezone

from benchmarks.campaign.bulk import upload
from benchmarks.campaign.site import Site, green_record
from benchmarks.load.stack import RITMSCREEN, ROOT, Stack
from patients.audit import audit
from patients.models import Action, Patient, Staff
from screening.examinations.models import Examination
from screening.examinations.uploads import open_examination, store_upload
from screening.history.models import Consent
from screening.jobs.sweep import run_queued_jobs
from screening.trips.models import Trip
from screening.trips.sending import write_outward

_ON_LAPTOP = "import django; django.setup(); from benchmarks.campaign.trip import work; work()"


def work() -> None:
    """Give everyone on the laptop a consent, an examination and the audit entries of five views."""
    staff, cards = Staff.objects.get(), list(Patient.objects.all())
    for seed, card in enumerate(cards, len(cards)):
        Consent.objects.create(patient=card, given=True, day=timezone.localdate(), recorded_by=staff)
        recording = store_upload(card, staff, {"rest.txt": green_record(seed)})
        run_queued_jobs()
        recording.refresh_from_db()
        open_examination(Examination(recorded_at=timezone.now()), recording, staff)
        for _view in range(5):
            audit(staff, Action.VIEWED, card)


def measure(stack: Stack, scale: float) -> bool:
    site, count = Site(stack), round(500 * scale)
    campaign, staff = upload(site, count)[0], site.staff
    trip = Trip.objects.create(
        organization=staff.organization, campaign=campaign, name="Laptop", created_by=staff, staff_ids=[str(staff.id)]
    )
    out, back = stack.folder / "out", stack.folder / "back"
    with out.open("w+b") as file:
        write_outward(trip, staff, file)
    laptop = stack.environment | {
        "RITMSCREEN_DATA_DIR": str(stack.folder / "laptop"),
        "DATABASE_URL": "",
        "BROKER_URL": "",
    }
    laptop["DJANGO_SETTINGS_MODULE"] = "screening.config.settings"
    for command in (
        [*RITMSCREEN, "trip", "open", str(out), "--code", trip.code],
        [sys.executable, "-c", _ON_LAPTOP],
        [*RITMSCREEN, "trip", "return", str(back)],
    ):
        subprocess.run(command, env=laptop, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    page, form = (
        Patient.objects.all()[0].get_absolute_url(),
        {"merge": "", "package": ContentFile(back.read_bytes(), "p")},
    )
    site.seconds_for(page)
    cpu_s, pages_s = stack.cpu_s("web"), []
    with ThreadPoolExecutor(1) as client:
        merge = client.submit(site.seconds_for, reverse("trips"), form)
        while not merge.done():
            with suppress(TimeoutError):
                merge.result(timeout=1)
            pages_s.append(site.seconds_for(page))
    print(f"{count} examinations in a package of {back.stat().st_size / 1e6:.0f} MB merged in {merge.result():.1f} s")
    print(f"The server's CPU {stack.cpu_s('web') - cpu_s:.1f} s; the slowest page meanwhile {max(pages_s):.1f} s")
    return Examination.objects.count() == 2 * count
