"""The settings of an installation with an https address, in a process of its own."""

import json
import sys

PROBE = """
import json
from screening.cli.django_setup import set_up_django, without_garbage_collection
set_up_django()
with without_garbage_collection():
    import screening.config.urls
from django.core.management import call_command
from django.test import Client
call_command("check", "--deploy", "--fail-level", "DEBUG")
client = Client(headers={"Host": "clinic.example"})
plain, health = client.get("/verify/"), client.get("/healthz")
forwarded = client.get("/verify/", headers={"X-Forwarded-Proto": "https", "X-Forwarded-Host": "other.example"})
stranger = client.get("/", headers={"X-Forwarded-Proto": "https", "Host": "other.example"})
print(json.dumps({
    "redirect": plain["Location"],
    "statuses": [health.status_code, forwarded.status_code, stranger.status_code],
    "hsts": forwarded["Strict-Transport-Security"],
    "secure cookie": forwarded.cookies["csrftoken"]["secure"],
}))
"""


def test_the_deployment_checks_pass_and_only_the_scheme_is_taken_from_the_proxy(installation):
    installation.environment["RITMSCREEN_PUBLIC_URL"] = "https://clinic.example"
    process = installation.launch([sys.executable, "-c", PROBE])
    assert process.popen.wait(120) == 0, process.output
    assert "no issues" in process.output
    assert json.loads(next(line for line in process.output.splitlines() if line.startswith('{"redirect"'))) == {
        "redirect": "https://clinic.example/verify/",
        "statuses": [200, 200, 400],
        "hsts": "max-age=31536000; includeSubDomains; preload",
        "secure cookie": True,
    }


def test_without_an_https_address_the_header_is_ignored(client):
    assert not client.get("/verify/", headers={"X-Forwarded-Proto": "https"}).wsgi_request.is_secure()
