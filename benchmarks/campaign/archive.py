"""10,000 five-minute files of 2,000 people: through the pages, through the command, and with the command killed."""

import hashlib
import re
import signal
import subprocess
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from random import Random
from statistics import median

from django.core.files.base import ContentFile
from django.urls import reverse
from django.utils import timezone

from benchmarks.campaign.site import Site, green_record
from benchmarks.load.stack import RITMSCREEN, Stack
from patients.models import Organization, Patient
from screening.archives.models import ArchiveImport
from screening.examinations.models import Examination

TARGET_S, TARGET_MB, GIVE_UP_S = 300, 500, 1800
VISITS = 5
_SYLLABLES = ("бо", "ва", "ге", "ду", "жи", "за", "ке", "ло", "ми", "ну", "пе", "ра", "си", "ту")
_GIVEN = ("Иван Петрович", "Анна Олеговна", "Олег Ильич", "Вера Львовна", "Юрий Борисович", "Нина Ивановна")
Expected = set[tuple[str, str, date]]


def write_archive(folder: Path, people: int) -> Expected:
    """Write simulated records of ten years, a manifest, and a zip of both. Return each file's hash, name and day."""
    random, today, expected = Random(1), timezone.localdate(), set()
    stems = random.sample(["".join(parts) for parts in product(_SYLLABLES, repeat=4)], people)
    lines = ["Файл;ФИО;Дата рождения;Дата;Положение;АД;Группа;Визит;Заключение"]
    for number, stem in enumerate(stems):
        surname = f"{stem.title()}нов{'а' * (number % 2)}"
        born = date(1955, 1, 1) + timedelta(days=random.randrange(35 * 365))
        (folder / "files" / str(number)).mkdir(parents=True)
        for visit, days_ago in enumerate(sorted(random.sample(range(1, 3653), VISITS), reverse=True), 1):
            path, day = f"{number}/visit{visit}.txt", today - timedelta(days=days_ago)
            content = green_record(number * VISITS + visit)
            (folder / "files" / path).write_bytes(content)
            person = f"{surname} {_GIVEN[number % len(_GIVEN)]};{born:%d.%m.%Y}"
            lines.append(f"{path};{person};{day:%d.%m.%Y};лёжа;120/80;группа {number % 3};визит {visit};Симуляция")
            expected.add((hashlib.sha256(content).hexdigest(), surname, day))
    (folder / "files" / "manifest.csv").write_text("\n".join(lines), encoding="utf-8")
    with zipfile.ZipFile(folder / "archive.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted((folder / "files").rglob("*.*")):
            archive.write(file, file.relative_to(folder / "files"))
    return expected


def is_all_in(organization: Organization, expected: Expected) -> bool:
    """Return whether the clinic has each record once, analysed, under its person and on its day."""
    analysed = Examination.objects.filter(organization=organization, current__status="done")
    rows = analysed.values_list("recording__original__content", "patient__last_name", "recorded_at")
    found = [(hashlib.sha256(content).hexdigest(), name, timezone.localdate(at)) for content, name, at in rows]
    counts = (
        len(found),
        *(model.objects.filter(organization=organization).count() for model in (Examination, Patient)),
    )
    return set(found) == expected and counts == (len(expected), len(expected), len(expected) // VISITS)


@dataclass
class Watch:
    """The clock, the peak memory of a role's processes, and how long other pages take meanwhile."""

    site: Site
    stack: Stack
    role: str
    start: float = field(default_factory=time.perf_counter)
    megabytes: float = 0
    pages: list[float] = field(default_factory=list)

    def until(self, has_ended: Callable[[], bool]) -> None:
        while not has_ended():
            if time.perf_counter() - self.start > GIVE_UP_S:
                raise SystemExit(f"The import did not end.\n{self.stack.log}")
            self.note_memory()
            self.pages.append(
                self.site.seconds_for(reverse(("patients", "examinations", "queue")[len(self.pages) % 3]))
            )
            time.sleep(0.5)

    def note_memory(self) -> None:
        """Add up the proportional set sizes, which count a page that forked processes share once."""
        sessions, kilobytes = {process.pid for process in self.stack.processes[self.role]}, 0
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError, IndexError):
                if int(stat.read_text().rpartition(")")[2].split()[3]) in sessions:
                    kilobytes += int(re.findall(r"\nPss: +(\d+)", stat.with_name("smaps_rollup").read_text())[0])
        self.megabytes = max(self.megabytes, kilobytes / 1024)

    def report(self, title: str, scale: float, *, is_right: Callable[[], bool]) -> bool:
        took_s, right = time.perf_counter() - self.start, is_right()
        print(
            f"{title}: {took_s:.0f} s (target {TARGET_S * scale:.0f}), {self.megabytes:.0f} MB (target {TARGET_MB}); "
            f"other pages: median {1000 * median(self.pages):.0f} ms, slowest {1000 * max(self.pages):.0f} ms; "
            f"each record once, with its person and day: {'yes' if right else 'NO'}",
            flush=True,
        )
        return right and took_s < TARGET_S * scale and self.megabytes < TARGET_MB


def through_pages(site: Site, stack: Stack, folder: Path, expected: Expected, scale: float) -> bool:
    watch = Watch(site, stack, "web")
    with ThreadPoolExecutor(1) as browser:
        clicks = browser.submit(_click_through, site, folder / "archive.zip")
        watch.until(clicks.done)
        clicks.result()
    print(f"The server's CPU: {stack.cpu_s('web'):.0f} s")
    return watch.report("Pages", scale, is_right=lambda: is_all_in(site.staff.organization, expected))


def _click_through(site: Site, file: Path) -> None:
    def wait() -> None:
        while archive.batches.exists():
            site.seconds_for(reverse("archive-progress", args=[archive.id]))
            time.sleep(1)

    sent_s = site.seconds_for(reverse("archives"), {"files": ContentFile(file.read_bytes(), file.name)})
    archive = ArchiveImport.objects.get()
    wait()
    preview_s = site.seconds_for(archive.get_absolute_url())
    digest = re.findall(r'name="seen" value="([0-9a-f]{64})"', site.content_of(archive.get_absolute_url()).decode())[0]
    start_s = site.seconds_for(reverse("archive-start", args=[archive.id]), {"seen": digest})
    wait()
    print(f"Sending took {sent_s:.1f} s, the preview's page {preview_s:.1f} s and the button {start_s:.1f} s")


def through_command(site: Site, stack: Stack, folder: Path, expected: Expected, scale: float, *, kills: bool) -> bool:
    """Run the command for a clinic of its own, beside the server. With `kills`, the first run dies half-way."""
    role = "killed" if kills else "command"
    organization = Organization.objects.create(name=f"Simulated {role}")
    filed = Examination.objects.filter(organization=organization)

    def start() -> subprocess.Popen[bytes]:
        stack.start(
            role,
            *RITMSCREEN,
            "import-archive",
            str(folder / "files" / "manifest.csv"),
            "--organization",
            organization.name,
        )
        return stack.processes[role][-1]

    watch, process = Watch(site, stack, role), start()
    if kills:
        watch.until(lambda: filed.count() >= len(expected) // 2 or process.poll() is not None)
        process.kill()
        if process.wait() != -signal.SIGKILL:
            raise SystemExit(f"The command ended before it could be killed.\n{stack.log}")
        print(f"Killed with {filed.count()} of {len(expected)} records in")
        process = start()
    watch.until(lambda: process.poll() is not None)
    title = "Command, killed and run again" if kills else "Command"
    return watch.report(title, scale, is_right=lambda: not process.returncode and is_all_in(organization, expected))


def measure(stack: Stack, scale: float) -> bool:
    folder, site = stack.folder / "archive", Site(stack)
    expected = write_archive(folder, round(2000 * scale))
    print(f"{len(expected)} simulated files of {len(expected) // VISITS} people", flush=True)
    pages = through_pages(site, stack, folder, expected, scale)
    commands = [through_command(site, stack, folder, expected, scale, kills=kills) for kills in (False, True)]
    return pages and all(commands)
