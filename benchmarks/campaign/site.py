"""The installation's pages, as a signed-in person's browser asks for them."""

import time
from collections.abc import Mapping
from datetime import date, timedelta
from http.client import HTTPConnection

from django.conf import settings
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils import timezone

from analysis.simulation import control_file, simulate_rest
from benchmarks.load.stack import Stack
from patients.models import Employer, Staff
from patients.roles import Role
from screening.campaigns.importing import import_people
from screening.campaigns.models import Campaign
from screening.campaigns.roster import Line, ListedPerson

CSRF = "b" * 32


class Site:
    def __init__(self, stack: Stack) -> None:
        self.staff = Staff.objects.get()
        self.staff.roles = [Role.OPERATOR, Role.PHYSICIAN, Role.ADMINISTRATOR]
        self.staff.save()
        (client := Client()).force_login(self.staff)
        cookies = f"{settings.SESSION_COOKIE_NAME}={client.session.session_key}; {settings.CSRF_COOKIE_NAME}={CSRF}"
        self.headers = {"Cookie": cookies, "X-CSRFToken": CSRF, "Content-Type": MULTIPART_CONTENT}
        self.stack = stack

    def seconds_for(self, path: str, form: Mapping[str, object] | None = None) -> float:
        start = time.perf_counter()
        self.content_of(path, form)
        return time.perf_counter() - start

    def content_of(self, path: str, form: Mapping[str, object] | None = None) -> bytes:
        connection = HTTPConnection("127.0.0.1", self.stack.port, timeout=300)
        body = encode_multipart(BOUNDARY, dict(form)) if form else None
        connection.request("POST" if form else "GET", path, body, self.headers)
        response = connection.getresponse()
        content = response.read()
        connection.close()
        if response.status != (302 if form else 200):
            raise SystemExit(f"{path} answered {response.status}.\n{self.stack.log[-3000:]}")
        return content

    def campaign_of(self, people: int) -> Campaign:
        """Its people have the numbers from 0."""
        organization, today = self.staff.organization, timezone.localdate()
        campaign = Campaign.objects.create(
            organization=organization,
            employer=Employer.named(organization, "Simulated"),
            name="Simulated",
            starts_on=today - timedelta(days=30),
            ends_on=today,
        )
        roster = (
            ListedPerson("Simulated", "Person", "", date(1986, 1, 1), "FM"[n % 2], str(n), f"Shop {n % 20}")
            for n in range(people)
        )
        import_people([Line(n, "", person) for n, person in enumerate(roster)], campaign.employer, campaign, self.staff)
        return campaign


def green_record(seed: int) -> bytes:
    return control_file(simulate_rest(hr=66, vlf=520, lf=560, hf=460, seed=seed), "intervals")
