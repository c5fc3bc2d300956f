"""The daily pages with 100,000 patients and 1,000,000 examinations in one clinic, on PostgreSQL."""

import random
from collections.abc import Callable

import numpy as np
from django.db import connection
from django.db.models import Model
from django.urls import reverse

from benchmarks.campaign.bulk import upload
from benchmarks.campaign.site import Site
from benchmarks.load.stack import Stack
from patients.models import Patient
from screening.campaigns.models import Campaign, Entry
from screening.examinations.models import Examination

TARGET_MS, REQUESTS = 200, 60
VISITS, ON_A_ROSTER, UNSIGNED, WITH_RESULTS = 10, 3000, 2000, 200
SYLLABLES = "ба ве го ду же зи ка ло ми не по ру са те фи ха це чу ша юр".split()  # noqa: SIM905


def _copies(row: Model, count: int, **columns: str) -> None:
    """Insert copies of a row, with SQL over the copy's number `n` for the columns that differ."""
    names = [str(field.column) for field in row._meta.concrete_fields]
    values = ", ".join(columns.get(name, f'"{name}"') for name in names)
    table, listed = row._meta.db_table, ", ".join(f'"{name}"' for name in names)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({listed}) SELECT {values} FROM {table}, generate_series(0, {count - 1}) n "
            f"WHERE id = '{row.pk}'"
        )


def _id(kind: str, number: str = "n") -> str:
    return f"md5('{kind}' || ({number}))::uuid"


def _fill(site: Site, people: int) -> Campaign:
    """Everybody has a visit a year. Results, which PostgreSQL keeps apart from the rows, go only where read."""
    campaign = upload(site, 20)[0]
    model, entry = Examination.objects.all()[0], Entry.objects.all()[0]
    visits, person, years_ago = people * VISITS, f"n % {people}", f"n / {people}"
    surname = " || ".join(f"(ARRAY{SYLLABLES})[1 + n / {20**power} % 20]" for power in range(3))
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")  # The copies' references are right as they are made.
    _copies(
        *(model.patient, people),
        id=_id("p"),
        last_name=surname,
        personnel_number="'P' || n",
        search_text=f"{surname} || ' person p' || n",
        birth_date="date '1960-01-01' + n * 7919 % 13000",
        sex="(ARRAY['F', 'M'])[1 + n % 2]",
    )
    _copies(
        model.recording,
        visits,
        id=_id("r"),
        patient_id=_id("p", person),
        fingerprint="md5(n::text)",
        packed=f"CASE WHEN {person} < {WITH_RESULTS} THEN packed ELSE '' END",
    )
    _copies(
        *(model, visits),
        id=_id("e"),
        patient_id=_id("p", person),
        recording_id=_id("r"),
        current_id=_id("a"),
        concluded=f"n >= {UNSIGNED}",
        awaits_physician=f"n < {UNSIGNED}",
        urgency="CASE WHEN n % 9 = 0 THEN 3 ELSE urgency END",
        recorded_at=f"recorded_at - ({years_ago}) * interval '365 days' - n % 999 * interval '30 minutes'",
    )
    _copies(
        *(model.analysis, visits),
        id=_id("a"),
        examination_id=_id("e"),
        zone="CASE WHEN n % 9 = 0 THEN 'yellow' ELSE zone END",
        urgency="CASE WHEN n % 9 = 0 THEN 3 ELSE urgency END",
        result=f"CASE WHEN {person} < {WITH_RESULTS} THEN result END",
    )
    earlier = Campaign.objects.get(id=campaign.id)
    earlier.pk, earlier.starts_on = None, campaign.starts_on - 13 * Campaign.USUAL_LENGTH
    earlier.ends_on = campaign.ends_on - 12 * Campaign.USUAL_LENGTH
    earlier.save()
    shop = "(SELECT array_agg(id) FROM patients_department)[1 + n % 20]"
    for each in (campaign, earlier):
        same = {"patient_id": _id("p"), "campaign_id": f"'{each.id}'", "department_id": shop}
        _copies(entry, min(people, ON_A_ROSTER), id="gen_random_uuid()", **same)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")  # Or the pages would be timed while the filling is still being written out.
    return campaign


def measure(stack: Stack, scale: float) -> bool:
    site, chance = Site(stack), random.Random(0)
    campaign = _fill(site, round(100_000 * scale))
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
