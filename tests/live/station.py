"""A station that talks to the server as the page does."""

from datetime import timedelta

from django.db.models import F
from django.test import Client
from django.urls import reverse

from screening.jobs.sweep import run_queued_jobs
from screening.live.models import LiveRecording
from tests.analysis.devices.streams import played

START = {"source": "serial", "protocol": "contec-v7", "length_s": 300, "settling_s": 0, "window": 20}


def chunks_of(name="contec-v7", seconds=60, chunk_s=2, **options):
    return list(played(name, seconds, **options).chunks(chunk_s))


def start(client, patient, **fields):
    return client.post(reverse("live-start", args=[patient.id]), START | fields)


def pass_time(**span):
    earlier = {name: F(name) - timedelta(**span) for name in ("started_at", "heard_at")}
    LiveRecording.objects.update(**earlier)


class Station:
    def __init__(self, client, patient, **fields):
        self.client, self.headers = client, {}
        response = start(client, patient, **fields)
        assert response.status_code == 200, response.content
        self.id, self.ticket = response.json()["id"], response.json()["ticket"]

    def on_ticket(self, ticket=None):
        """Go on without the sign-in."""
        self.client = Client(enforce_csrf_checks=True)
        self.headers = {"Authorization": f"Recording {ticket or self.ticket}"}
        return self

    @property
    def live(self):
        """As it stands once the workers have closed it, if it has ended."""
        run_queued_jobs()
        return LiveRecording.objects.get(id=self.id)

    def url(self, name):
        return reverse(name, args=[self.id])

    def post(self, body):
        return self.client.post(self.url("live-chunks"), body, "application/json", headers=self.headers)

    def send(self, chunks, first=0, last=False):
        return self.post({"first": first, "chunks": [chunk.to_plain() for chunk in chunks], "last": last})
