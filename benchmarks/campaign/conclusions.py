"""The processor time that a batch of 80 conclusions takes to render and to sign."""

import time

from django.urls import reverse

from benchmarks.campaign.bulk import GIVE_UP_S, upload
from benchmarks.campaign.site import Site
from benchmarks.load.stack import Stack
from screening.conclusions.keys import issue_key
from screening.conclusions.models import Conclusion
from screening.examinations.models import Analysis
from screening.jobs.base_model import PENDING
from screening.review.models import Batch

TARGET_S = 0.7
PASSPHRASE = "only for this benchmark"


def measure(stack: Stack, scale: float) -> bool:
    site, count = Site(stack), round(80 * scale)
    upload(site, count)
    issue_key(site.staff, PASSPHRASE)

    def cpu_s() -> float:
        return stack.cpu_s("web") + stack.cpu_s("worker")

    before, start = cpu_s(), time.perf_counter()
    site.seconds_for(reverse("greens"), {"reviewed": list(Analysis.objects.values_list("id", flat=True))})
    while Conclusion.objects.filter(status__in=PENDING).exists() and time.perf_counter() - start < GIVE_UP_S:
        time.sleep(0.2)
    rendered, rendering_s = cpu_s(), time.perf_counter() - start
    signing_s = site.seconds_for(Batch.objects.get().get_absolute_url(), {"passphrase": PASSPHRASE})
    signed = Conclusion.objects.exclude(signed_at=None).count()
    each_s = (cpu_s() - before) / signed
    print(f"{signed} conclusions: rendered in {rendering_s:.1f} s, signed in {signing_s:.1f} s")
    print(
        f"CPU for each: {each_s:.2f} s (target: {TARGET_S} s), of which rendering {(rendered - before) / signed:.2f} s"
    )
    return signed == count and each_s < TARGET_S
