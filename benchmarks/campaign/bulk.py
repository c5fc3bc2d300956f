"""A zip of 1,000 five-minute records to 1,000 verdicts, while someone keeps opening the worklist."""

import io
import time
import zipfile

import numpy as np
from django.core.files.base import ContentFile
from django.urls import reverse

from benchmarks.campaign.site import Site, green_record
from benchmarks.load.stack import Stack
from screening.campaigns.models import Campaign
from screening.examinations.models import Analysis

TARGET_S, GIVE_UP_S = 60, 600


def upload(site: Site, count: int) -> tuple[Campaign, float, list[float]]:
    """The campaign, the seconds from sending to the last verdict, and how long each page took meanwhile."""
    campaign, buffer = site.campaign_of(count), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(count):
            archive.writestr(f"{number}.txt", green_record(number))
    form = {"recorded_on": campaign.ends_on, "files": ContentFile(buffer.getvalue(), "records.zip")}
    start, pages = time.perf_counter(), []
    site.seconds_for(reverse("bulk", args=[campaign.id]), form)
    while Analysis.objects.filter(score__isnull=False).count() < count:
        if time.perf_counter() - start > GIVE_UP_S:
            raise SystemExit("Not every file got its verdict.")
        pages.append(site.seconds_for(reverse("worklist", args=[campaign.id])))
        time.sleep(1)
    return campaign, time.perf_counter() - start, pages


def measure(stack: Stack, scale: float) -> bool:
    count = round(1000 * scale)
    _, took_s, pages = upload(Site(stack), count)
    print(
        f"{count} verdicts in {took_s:.1f} s (target: 1,000 in {TARGET_S} s); server's CPU {stack.cpu_s('web'):.0f} s"
    )
    print(f"The worklist meanwhile: median {1000 * np.median(pages):.0f} ms, slowest {1000 * max(pages):.0f} ms")
    return took_s < TARGET_S * scale
