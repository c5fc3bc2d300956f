"""The daily pages with 100,000 patients and 1,000,000 examinations in one clinic, on PostgreSQL."""

import random
from collections.abc import Callable

import numpy as np
from django.urls import reverse

from benchmarks.campaign.million import SYLLABLES, WITH_RESULTS, fill
from benchmarks.campaign.site import Site
from benchmarks.load.stack import Stack
from patients.models import Patient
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
    pages: dict[str, Callable[[], str]] = {
        "search": lambda: reverse("patients", query={"q": "".join(chance.choices(SYLLABLES, k=chance.randint(1, 3)))}),
        "worklist": lambda: f"{worklist}?state={chance.choice(['waiting', 'done'])}",
        "queue": lambda: reverse("queue"),
        "history": lambda: chance.choice(followed).get_absolute_url(),
        "dashboard": campaign.get_absolute_url,
    }
    print(f"{Patient.objects.count():,} patients, {Examination.objects.count():,} examinations")
    slowest_ms = 0.0
    for name, address in pages.items():
        took_ms = [1000 * site.seconds_for(address()) for _ in range(REQUESTS + 4)][4:]
        median, high = np.percentile(took_ms, [50, 95])
        print(f"{name:<10} median {median:4.0f} ms   95th percentile {high:4.0f} ms (target: {TARGET_MS} ms)")
        slowest_ms = max(slowest_ms, high)
    return slowest_ms < TARGET_MS
