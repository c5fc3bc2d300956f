"""The daily pages with 100,000 patients and 1,000,000 examinations in one clinic, on PostgreSQL."""

import random
from collections.abc import Callable
from datetime import timedelta

import numpy as np
from django.urls import reverse
from django.utils import timezone

from benchmarks.campaign.million import WITH_RESULTS, fill
from benchmarks.campaign.people import searches
from benchmarks.campaign.site import Site
from benchmarks.load.stack import Stack
from patients.models import Employer, Patient
from screening.campaigns.models import Campaign
from screening.examinations.models import Examination

TARGET_MS, REQUESTS = 200, 60


def measure(stack: Stack, scale: float) -> bool:
    site, chance = Site(stack), random.Random(0)
    if not Examination.objects.exists():
        fill(site, round(100_000 * scale))
    campaign = Campaign.objects.latest("starts_on")
    followed = list(Patient.objects.filter(personnel_number__in=[f"P{n}" for n in range(WITH_RESULTS)]))
    worklist = reverse("worklist", args=[campaign.id])
    largest = Employer.objects.get(name="Works 0").id

    def search(draw: Callable[[], str]) -> Callable[[], str]:
        return lambda: reverse("patients", query={"q": draw()})

    def journal(name: str, days: int) -> str:
        first = timezone.localdate() - timedelta(days=chance.randrange(30, 300))
        return reverse(name, query={"employer": largest, "day": first, "until": first + timedelta(days=days - 1)})

    pages: dict[str, Callable[[], str]] = {
        **{f"search: {kind}": search(draw) for kind, draw in searches(chance, Patient.objects.count()).items()},
        "worklist": lambda: f"{worklist}?state={chance.choice(['waiting', 'done'])}",
        "queue": lambda: reverse("queue"),
        "history": lambda: chance.choice(followed).get_absolute_url(),
        "dashboard": campaign.get_absolute_url,
        "dashboard by hazard": lambda: f"{campaign.get_absolute_url()}?by=hazards",
        "day's journal": lambda: journal("shift-journal", 1),
    }
    print(f"{Patient.objects.count():,} patients, {Examination.objects.count():,} examinations")
    slowest_ms = 0.0
    for name, address in pages.items():
        took_ms = [1000 * site.seconds_for(address()) for _ in range(REQUESTS + 4)][4:]
        median, high = np.percentile(took_ms, [50, 95])
        print(f"{name:<19} median {median:4.0f} ms   95th percentile {high:4.0f} ms (target: {TARGET_MS} ms)")
        slowest_ms = max(slowest_ms, high)
    month_ms = np.median([1000 * site.seconds_for(journal("shift-journal-print", 30)) for _ in range(5)])
    print(f"A month's journal of the largest employer, to print: median {month_ms:.0f} ms (no target)")
    return slowest_ms < TARGET_MS
