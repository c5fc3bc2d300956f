"""The deployed arrangement as plain processes: gunicorn, two workers, and a Redis and a database of their own."""

import sys
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlencode

import psycopg
from django.urls import reverse

from benchmarks.load.client import Api, ApiError
from benchmarks.load.stack import GUNICORN, free_port
from tests.clinic.clinic import PASSPHRASE, rr_file
from tests.servers.installation import PATIENCE_S, Installation, wait_for

FAULTY = [sys.executable, "-m", "tests.operations.faulty"]
OTHERS = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
PREPARE = """
from screening.api.tokens import issue_token
from screening.conclusions import issuing, key_encryption
from tests.clinic.clinic import Clinic, settled
from tests.servers.installation import wait_for
key_encryption.COST_LOG2 = 4
clinic = Clinic("North")
examination, key = clinic.examine(), clinic.key
wait_for(lambda: settled(examination).analysis.is_done)  # A worker may have claimed it first.
draft = issuing.prepare(settled(examination), clinic.staff["physician"])
answer = issue_token(clinic.staff["operator"], "Test"), clinic.physician.session.session_key, draft.id
"""


class Region(Installation):
    def __init__(self, folder, database_url):
        self.port, self.broker_port, self.database_url = free_port(), free_port(), database_url
        super().__init__(folder, RITMSCREEN_LOG_LEVEL="INFO")
        for name, url in {"DATABASE_URL": database_url, "BROKER_URL": f"redis://127.0.0.1:{self.broker_port}"}.items():
            (folder / name).write_text(url + "\n")
            del self.environment[name]
            self.environment[f"{name}_FILE"] = str(folder / name)
        self.accepted = set()

    def open(self):
        """All start together on an empty database, so each tries to migrate it."""
        self.start_broker()
        self.workers = [self.start_worker(), self.start_worker()]
        self.start_web()
        self.token, self.session, self.draft = self.query(PREPARE)

    def start_broker(self):
        self.broker = self.launch(
            ["redis-server", "--bind", "127.0.0.1", "--port", str(self.broker_port), "--save", ""]
        )
        self.broker.says("Ready")

    def start_worker(self):
        return self.launch([*FAULTY, "worker", "--concurrency", "1"])

    def start_web(self):
        self.web = self.launch([*GUNICORN, "--bind", f"127.0.0.1:{self.port}", "--workers", "2"])
        wait_for(self._is_healthy, "gunicorn")

    def _is_healthy(self):
        assert self.web.popen.poll() is None, self.web.output
        with suppress(OSError):
            return self._request("GET", "/healthz") == 200

    def api(self):
        return closing(Api(self.port, self.token))

    def register(self, name):
        with self.api() as api:
            return api.register(name)

    def upload(self, patient, key):
        """The examination's id, or None if the server did not say that it was accepted."""
        with self.api() as api, suppress(OSError, HTTPException):
            try:
                self.accepted.add(id := api.upload(patient, rr_file(), key))
            except ApiError as error:
                assert error.status == 503, error  # noqa: PT017
                return None
            return id

    def sign(self):
        csrf = "a" * 32
        headers = {
            "Cookie": f"ritmscreen={self.session}; csrftoken={csrf}",
            "Content-Type": "application/x-www-form-urlencoded",
        }
        form = urlencode({"passphrase": PASSPHRASE, "csrfmiddlewaretoken": csrf})
        with suppress(OSError, HTTPException):
            return self._request("POST", reverse("conclusion-sign", args=[self.draft]), form, headers)

    def _request(self, *request):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)) as connection:
            connection.request(*request)
            return connection.getresponse().status

    def sql(self, statement, *values):
        with psycopg.connect(self.database_url) as database:
            return database.execute(statement, values or None).fetchall()

    def analysis_of(self, examination):
        (row,) = self.sql(
            "SELECT status, attempts, failure ->> 'en' FROM examinations_analysis WHERE examination_id = %s",
            examination,
        )
        return row

    def settle(self):
        jobs = "SELECT status FROM examinations_analysis UNION SELECT status FROM conclusions_conclusion"
        pending = f"SELECT 1 FROM ({jobs}) jobs WHERE status IN ('queued', 'running')"
        wait_for(lambda: not self.sql(pending), "every analysis")

    @contextmanager
    def stalled(self):
        """Hold each request at its audit entry, the last write before its commit. Gives a wait for that many."""
        writing = f"SELECT count(*) {OTHERS} AND wait_event_type = 'Lock' AND backend_xid IS NOT NULL"
        with psycopg.connect(self.database_url, application_name="the test") as holder:
            holder.execute("LOCK TABLE patients_auditevent IN SHARE MODE")
            yield lambda count: wait_for(lambda: self.sql(writing)[0][0] >= count, "the requests to stall")

    def cut_connections(self):
        """Those to this test's own database, and no other."""
        return len(self.sql(f"SELECT pg_terminate_backend(pid) {OTHERS} AND application_name <> 'the test'"))
