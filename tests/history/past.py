"""Short ways to a person's past."""

from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from tests.clinic.clinic import rr_file


def ago(days, hours=0):
    return timezone.now() - timedelta(days=days, hours=hours)


def visit(clinic, patient, days_ago, zone="green", rhythm=None, **details):
    content = rr_file(zone, seed=days_ago % 3, **rhythm or {})
    return clinic.examine(patient, content, **{"recorded_at": ago(days_ago), "posture": "supine"} | details)


def queries(client, url):
    """The page's reads of the clinic's data. Sessions, sign-in rules and the audit trail are not the page's own."""
    with CaptureQueriesContext(connection) as captured:
        assert client.get(url).status_code == 200
    reads = (query["sql"] for query in captured if query["sql"].startswith("SELECT"))
    tables = ("django_session", "patients_auditevent", "patients_staff", "patients_organization", "security_", "otp_")
    return [sql for sql in reads if not any(f'FROM "{table}' in sql for table in tables)]


def loads_whole_results(sql):
    return any(f'"examinations_analysis"."{column}", "' in sql for column in ("result", "packed_marks"))
