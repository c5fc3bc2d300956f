"""The filtered list of examinations, with 100,000 patients and 1,000,000 examinations in one clinic, on PostgreSQL."""

import random
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any, TypeAlias
from urllib.parse import unquote

import numpy as np
from django.urls import reverse
from django.utils import timezone

from benchmarks.campaign.extra_fields import FIELDS, filters_of_fields
from benchmarks.campaign.million import DEVICES, fill
from benchmarks.campaign.people import SYLLABLES, searches
from benchmarks.campaign.site import Site
from benchmarks.load.stack import Stack
from patients.models import Department, Employer, Patient
from screening.campaigns.models import Campaign
from screening.examinations.models import Examination
from screening.table.selection import SelectionForm
from screening.tags.models import Tag

Parameters: TypeAlias = dict[str, Any]
TARGET_MS, REQUESTS = 200, 60
CONTRADICTIONS: list[Parameters] = [
    {"q": "nobody"},
    {"age_from": 90},
    {"device": "Unknown"},
    {"date_to": "1999-12-31"},
    {"zone": "green", "urgency": "red"},
    {"purpose": "pre_shift", "standing": "signed"},
    {"standing": "review"},
    {"age_to": 20, "date_from": f"{timezone.localdate().year}-01-01"},
]
"""Filters that match nothing. Some look common to the planner, which takes their parts to be independent."""


def filters(chance: random.Random) -> dict[str, Callable[[], Parameters]]:
    """Each filter, as a function that draws its value. A rare value is drawn as often as a common one."""

    def one_of(name: str, values: Any) -> Callable[[], Parameters]:
        drawn_from = list(values)
        return lambda: {name: chance.choice(drawn_from)}

    def dates() -> Parameters:
        last = timezone.localdate() - timedelta(days=chance.randrange(3600))
        return {"date_from": last - timedelta(days=chance.choice([0, 30, 365, 1800])), "date_to": last}

    def ages() -> Parameters:
        youngest = chance.randrange(18, 70)
        return {"age_from": youngest, "age_to": youngest + chance.choice([0, 9, 30])}

    rows = {
        "person": Patient.objects.order_by("id")[:100],
        "employer": Employer.objects.all(),
        "department": Department.objects.all(),
        "campaign": Campaign.objects.all(),
        **{kind: Tag.objects.filter(kind=kind) for kind in ("group", "visit")},
    }
    fixed = {
        name: getattr(field, "choices", None) for name, field in SelectionForm.base_fields.items() if name not in rows
    }
    return {
        "q": lambda: {"q": "".join(chance.choices(SYLLABLES, k=chance.randint(1, 3)))},
        "dates": dates,
        "age": ages,
        "device": one_of("device", filter(None, DEVICES)),
        **{name: one_of(name, (row.pk for row in found)) for name, found in rows.items()},
        **{name: one_of(name, dict(choices)) for name, choices in fixed.items() if choices},
    }


def mix(chance: random.Random) -> Iterator[tuple[str, Parameters]]:
    """Yield requests, each with the name of its kind."""
    draws = filters(chance)

    def some(fewest: int, most: int) -> Parameters:
        chosen = chance.sample(list(draws.values()), chance.randint(fewest, most))
        return {name: value for draw in chosen for name, value in draw().items()}

    pilot = Tag.objects.get(name="pilot").id
    for _ in range(4):
        yield from (("one filter", draw()) for draw in draws.values())
    for _ in range(REQUESTS):
        yield "two filters", some(2, 2)
        yield "three to five", some(3, 5)
        yield "pages 2 to 40", some(0, 2) | {"page": chance.randint(2, 40)}
        yield (
            "sorted",
            some(0, 2) | {"sort": chance.choice(["recorded_at", "strain", "-strain", "reserve", "-reserve"])},
        )
    for _ in range(3):
        yield from (("nothing found", one) for one in CONTRADICTIONS)
        yield from (
            ("chosen columns", {"group": pilot, "columns": "hr,sdnn,si,rmssd_percentile,tone"} | draws[name]())
            for name in ("sex", "posture", "sensor", "zone")
        )


def mix_with_fields(chance: random.Random) -> Iterator[tuple[str, Parameters]]:
    """Yield requests that filter by an extra field, show all ten, or search by more than a part of a name."""
    built_in, extra = list(filters(chance).values()), list(filters_of_fields(chance).values())
    every_field = {"columns": ",".join(["phone", "snils", *(f"x_{key}" for key in FIELDS)])}
    for _ in range(8):
        yield from (("one field", draw()) for draw in extra)
    for _ in range(REQUESTS // 2):
        first, second = chance.sample(extra, 2)
        yield "two fields", first() | second()
        yield "field and other", chance.choice(extra)() | chance.choice(built_in)()
        yield "field, sorted", chance.choice(extra)() | {"sort": chance.choice(["recorded_at", "-strain", "reserve"])}
        yield "ten columns", chance.choice(built_in)() | every_field
    for _ in range(6):
        yield from (("searches", {"q": draw()}) for draw in searches(chance, Patient.objects.count()).values())
        yield "filters' panel", chance.choice(extra)() | {"panel": "filters"}


def _report(timed: list[tuple[float, str, Parameters]]) -> bool:
    """Print the times of each kind of request, and return whether all together meet the target."""
    for name in (*dict.fromkeys(kind for _, kind, _ in timed), "all"):
        times = [ms for ms, kind, _ in timed if name in (kind, "all")]
        median, high = np.percentile(times, [50, 95])
        print(f"{name:<16}{len(times):4} requests   median {median:4.0f} ms   95th percentile {high:4.0f} ms")
    print(f"Target: {TARGET_MS} ms at the 95th percentile of all. The slowest:")
    for ms, _kind, parameters in sorted(timed, key=lambda one: -one[0])[:5]:
        print(f"{ms:6.0f} ms  {unquote(reverse('examinations', query=parameters))}")
    return bool(high < TARGET_MS)


def measure(stack: Stack, scale: float) -> bool:
    site = Site(stack)
    if not Examination.objects.exists():
        fill(site, round(100_000 * scale))
    print(f"{Patient.objects.count():,} patients, {Examination.objects.count():,} examinations")

    def took_ms(parameters: Parameters) -> float:
        return 1000 * site.seconds_for(reverse("examinations", query=parameters))

    met = True
    for title, requests in (("The built-in filters:", mix), ("With extra fields:", mix_with_fields)):
        for _kind, parameters in list(requests(random.Random(1)))[::5]:  # Other requests warm the server up.
            took_ms(parameters)
        print(title)
        met &= _report([(took_ms(parameters), kind, parameters) for kind, parameters in requests(random.Random(0))])
    print("Sorted by a column with no index, which has no target:")
    for group in Tag.objects.filter(kind="group").order_by("-name"):
        size = Examination.objects.filter(patient__tags__tag=group).count()
        by_name, by_sdnn = (
            np.median([took_ms({"group": group.id, "sort": key}) for _ in range(3)]) for key in ("name", "sdnn")
        )
        print(f"{size:8,} examinations   by name {by_name:4.0f} ms   by SDNN {by_sdnn:4.0f} ms")
    return met
