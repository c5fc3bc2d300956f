"""Exporting 100,000 examinations with every column, in each format and both layouts, from a running server."""

import argparse
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from datetime import timedelta
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from uuid import uuid4

import django

from benchmarks.load.stack import Stack, running

TARGET_S, TARGET_MB = 60, 300
EXAMINATIONS, DISTINCT_RESULTS, PEOPLE_IN_A_BATCH = 100_000, 100, 250
VISITS = ("до", "после", "через месяц", "через год")
FORMATS, VARIANTS = ("csv", "xlsx", "sav"), ("layout=examinations", "layout=people", "sort=-sdnn")


def _like(row: Any, **changes: object) -> Any:
    """Return an unsaved copy of a row, with a new id."""
    twin = copy(row)
    twin._state.fields_cache = {}
    vars(twin).update(id=uuid4(), **changes)
    return twin


def _fill(site: Any, count: int) -> None:
    """Analyse some records, and copy their whole results to people who have four tagged visits each."""
    from django.db import connection, transaction

    from benchmarks.campaign.bulk import upload
    from screening.examinations.models import Examination
    from screening.tags.models import ExaminationTag, TagKind
    from screening.tags.tagging import tag_named

    upload(site, DISTINCT_RESULTS)
    models = list(Examination.objects.select_related("patient", "recording", "current"))
    tags = [tag_named(site.staff.organization_id, TagKind.VISIT, name) for name in VISITS]
    ExaminationTag.objects.bulk_create(ExaminationTag(tag=tags[0], examination=model) for model in models)
    people = (count - len(models)) // len(VISITS)
    for first in range(0, people, PEOPLE_IN_A_BATCH):
        rows: list[Any] = []
        for number in range(first, min(first + PEOPLE_IN_A_BATCH, people)):
            rows.append(card := _like(models[number % len(models)].patient, personnel_number=f"P{number}"))
            for visit, tag in enumerate(tags):
                model = models[(number * len(tags) + visit) % len(models)]
                recording = _like(model.recording, patient_id=card.id, fingerprint=uuid4().hex, packed=b"")
                at = model.recorded_at - timedelta(days=100 * (len(tags) - visit), minutes=number)
                examination = _like(model, patient_id=card.id, recording_id=recording.id, recorded_at=at)
                analysis = _like(model.analysis, examination_id=examination.id)
                examination.current_id, examination.time_is_known = analysis.id, True
                rows += [recording, examination, analysis, ExaminationTag(tag=tag, examination_id=examination.id)]
        with transaction.atomic():
            for kind in dict.fromkeys(row._meta.model for row in rows):
                kind.objects.bulk_create(row for row in rows if type(row) is kind)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE" if connection.vendor == "postgresql" else "PRAGMA wal_checkpoint(TRUNCATE)")


def _peak_mb(stack: Stack) -> float:
    """Return the highest peak of resident memory among the server's processes, since their start. Needs Linux."""
    session, peaks = stack.processes["web"][0].pid, []
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if os.getsid(int(status.parent.name)) == session and "VmHWM:" in (text := status.read_text()):
                peaks.append(int(text.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6)
    return max(peaks)


def _download(stack: Stack, query: str) -> tuple[float, int]:
    """Return the seconds until the file's last byte, and its size."""
    connection, start = HTTPConnection("127.0.0.1", stack.port, timeout=600), time.perf_counter()
    headers = {"Authorization": f"Bearer {stack.token}", "Accept-Language": "ru"}
    connection.request("GET", f"/api/v1/examinations/table?{query}", headers=headers)
    response = connection.getresponse()
    size = sum(map(len, iter(lambda: response.read(2**20), b"")))
    connection.close()
    if response.status != 200 or size != int(response.headers["Content-Length"]):
        raise SystemExit(f"{query} answered {response.status}, with {size} bytes.\n{stack.log}")
    return time.perf_counter() - start, size


def measure(stack: Stack, scale: float, formats: list[str]) -> bool:
    from benchmarks.campaign.site import Site
    from screening.examinations.models import Examination
    from screening.table.columns import catalogue

    site = Site(stack)
    _fill(site, round(EXAMINATIONS * scale))
    page = Examination.objects.all()[0].patient.get_absolute_url()
    site.seconds_for(page)
    print(f"{Examination.objects.count():,} examinations, {len(catalogue(site.staff.organization))} columns, names")
    print(f"The server's peak before the first export: {_peak_mb(stack):.0f} MB")
    met = True
    with ThreadPoolExecutor(1) as client:
        for query in (f"format={kind}&{variant}" for kind in formats for variant in VARIANTS):
            cpu_s, pages_s = stack.cpu_s("web"), []
            export = client.submit(_download, stack, f"{query}&names=true")
            while not export.done():
                with suppress(TimeoutError):
                    export.result(timeout=5)
                pages_s.append(site.seconds_for(page))
            (took_s, size), peak_mb = export.result(), _peak_mb(stack)
            print(
                f"{query:<32} {took_s:5.1f} s, server's CPU {stack.cpu_s('web') - cpu_s:5.1f} s, "
                f"peak {peak_mb:3.0f} MB, file {size / 1e6:3.0f} MB, slowest page {1000 * max(pages_s):4.0f} ms",
                flush=True,
            )
            met &= took_s < TARGET_S * scale and peak_mb < TARGET_MB
    print(f"Target: {EXAMINATIONS:,} in {TARGET_S} s and {TARGET_MB} MB")
    return met


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.export")
    parser.add_argument("--scale", type=float, default=1, help="a share of the full size, for a quick try")
    parser.add_argument("--formats", nargs="+", default=FORMATS, choices=(*FORMATS, "excel_csv"))
    parser.add_argument("--workers", type=int, default=0, help="on gunicorn and PostgreSQL; 0 is the embedded default")
    parser.add_argument("--postgresql", default="postgres://postgres@127.0.0.1:5432", metavar="URL")
    arguments = parser.parse_args()
    with running(arguments.workers, arguments.postgresql) as stack:
        # This process joins the installation to fill its database, so the models are imported only now.
        os.environ.update(stack.environment, DJANGO_SETTINGS_MODULE="screening.config.settings")
        django.setup()
        return int(not measure(stack, arguments.scale, arguments.formats))


if __name__ == "__main__":
    sys.exit(main())
