"""A month of a large depot. With RITMSCREEN_JOURNAL_CHECKS=6000 and `-s`, it also typesets, and prints the cost."""

import copy
import os
import resource
import time
from datetime import date, datetime, timedelta
from uuid import uuid4

from django.urls import reverse
from django.utils import timezone

from screening.examinations.models import Analysis, Examination, Recording
from screening.occupational.models import Decision, SignedJournal
from tests.clinic.clinic import text_of
from tests.occupational.shifts import decided, driver, open_depot, sign_day
from tests.promises.tabs import page

ASKED = int(os.environ.get("RITMSCREEN_JOURNAL_CHECKS", "0"))
COUNT, DAYS = (ASKED, 30) if ASKED else (510, 2)
FIRST = date(2025, 4, 1)


def fill_the_month(clinic):
    """Copies of one decided check, as many on each day."""
    model = decided(
        open_depot(clinic), driver(clinic, "Константинопольский", middle_name="Ильич", personnel_number="42")
    )
    rows, originals = [], (model.recording, model, model.analysis, model.decisions.get())
    for number in range(COUNT):
        recording, check, analysis, decision = copies = [copy.copy(row) for row in originals]
        for row in copies:
            row.id, row._state.fields_cache = uuid4(), {}
        at = timezone.make_aware(datetime.combine(FIRST + timedelta(number * DAYS // COUNT), datetime.min.time()))
        check.recording_id, check.current_id, check.recorded_at = recording.id, analysis.id, at
        analysis.examination_id = decision.examination_id = check.id
        decision.analysis_id, decision.recorded_at, decision.journal_number = analysis.id, at, number + 2
        rows.append(copies)
    for table, of_it in zip((Recording, Examination, Analysis, Decision), zip(*rows, strict=True), strict=True):
        table.objects.bulk_create(of_it, batch_size=200)


def measured(what, request):
    start = time.process_time()
    answer = request()
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"{what}: {time.process_time() - start:.1f} s of CPU; the process has peaked at {peak_mb} MB")
    return answer


def test_a_large_month_prints_whole_and_its_pdf_comes_in_parts(clinic, request):
    if not ASKED:
        request.getfixturevalue("blank_pdfs")
    measured("Set-up", lambda: fill_the_month(clinic))
    period = {"day": FIRST, "until": FIRST + timedelta(DAYS - 1)}
    sheet = measured("Page", lambda: clinic.physician.get(reverse("shift-journal-print"), period))
    assert text_of(sheet).count("Admitted to work") == COUNT
    workbook = measured("XLSX", lambda: clinic.physician.get(reverse("shift-journal-xlsx"), period))
    assert workbook.content.startswith(b"PK")
    parts = page(clinic.operator, "shift-journal-pdf", **period).tree.xpath("//*[@id='parts']//a/@href")
    assert len(parts) > 1
    assert measured(f"PDF, 1 of {len(parts)}", lambda: clinic.operator.get(parts[0])).content.startswith(b"%PDF")
    measured("Signing a day", lambda: sign_day(clinic, day=FIRST))
    assert SignedJournal.objects.get().lines.count() == COUNT // DAYS
