"""A clinic in which every name, comment and file name is markup and a formula, read through every link."""

import csv
import io
import subprocess
from collections import deque
from datetime import timedelta
from html.parser import HTMLParser
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

import openpyxl
import pypdf
import pytest
from django.urls import resolve, reverse
from django.utils import timezone

from patients.roles import Role
from screening.api.tokens import issue_token
from screening.campaigns.models import BulkFile, UploadedList
from screening.live.models import LiveRecording
from screening.review.models import FollowUp, Move
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import Clinic, rr_file, text_of
from tests.clinic.test_access import PAGES, route_of

HOSTILE = """=1+1'"></textarea></title></text><evil evil=1>&lt;"""
FILE_NAME = f"{HOSTILE.replace('/', '')}\r\nEvil: 1;.html"
LOADED_FROM = {"src", "action", "formaction", "hx-get", "hx-post"}


class Page(HTMLParser):
    """Notes whatever the hostile text became other than text, and whatever the content security policy would block."""

    def __init__(self, html):
        super().__init__()
        self.links, self.faults, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        is_inline_script = tag == "script" and "src" not in given and given.get("type") != "application/json"
        if tag in ("evil", "style") or is_inline_script:
            self.faults.append(tag)
        self.faults += [name for name in given if name in ("evil", "style") or name.startswith(("on", "hx-on"))]
        loaded = [given[name] or "" for name in (LOADED_FROM | {"href"} if tag == "link" else LOADED_FROM) & set(given)]
        self.faults += [address for address in loaded if urlsplit(address).netloc]
        if tag == "a" and given.get("href"):
            self.links.append(given["href"])

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def hostile(db):
    """Someone signed in with every role, and the ids of the clinic's objects."""
    clinic = Clinic(HOSTILE)
    person = clinic.hire(*Role, name=HOSTILE)
    person.position = HOSTILE
    person.save()
    clinic.staff = dict.fromkeys(Role, person)
    issue_token(person, HOSTILE)
    campaign = new_campaign(clinic, HOSTILE)
    entry = enrol(clinic, campaign, HOSTILE, HOSTILE, HOSTILE, middle_name=HOSTILE, personnel_number=HOSTILE[:40])
    patient = entry.patient
    patient.department = entry.department
    patient.save()
    typed = dict.fromkeys(("device", "complaints", "medication"), HOSTILE)
    clinic.examine(patient, rr_file(seed=1), recorded_at=timezone.now() - timedelta(days=1), **typed)
    clinic.examine(patient, rr_file(seed=2), purpose="pre_shift", **typed)
    examination = clinic.examine(patient, name=FILE_NAME, **typed)
    conclusion = clinic.sign(examination, HOSTILE)
    live = LiveRecording.objects.create(patient=patient, started_by=person, protocol="berry")
    live.marks.create(key="a", at_s=1, comment=HOSTILE)
    today = timezone.localdate()
    FollowUp.objects.create(examination=examination, referred_to=HOSTILE, note=HOSTILE, due_on=today, changed_by=person)
    Move.objects.create(examination=examination, reason=HOSTILE, moved_by=person)
    roster = f"name;born;department\nA B;1.1.80;{HOSTILE}\n{HOSTILE};?;".encode()
    objects = [
        *(person, clinic.employer, clinic.key, campaign, patient, examination, examination.recording, conclusion, live),
        clinic.prepare(examination, HOSTILE, HOSTILE),
        UploadedList.objects.create(campaign=campaign, file_name=FILE_NAME, content=roster),
        BulkFile.objects.create(campaign=campaign, uploaded_by=person, recorded_on=today, path=FILE_NAME),
    ]
    return clinic.client(person), [one.id for one in objects]


def walk(client, ids):
    """Each kind of page once: those that the rules name, and all that their links lead to."""
    echoed = urlencode(dict.fromkeys(("q", "code", "next"), HOSTILE))
    waiting, seen = deque(), set()
    for name in (name for name, rule in PAGES.items() if rule.method == "get" and ":" not in name):
        if "<" not in route_of(name):
            waiting += [reverse(name), f"{reverse(name)}?{echoed}"]
        elif route_of(name).count("(?P<") == route_of(name).count("(?P<id>") == 1:
            waiting += [reverse(name, args=[id]) for id in ids]
    while waiting:
        url = urlsplit(address := waiting.popleft())
        route = resolve(url.path)
        kind = (route.view_name, route.kwargs.get("kind"), *sorted(parse_qs(url.query)))
        if kind in seen or route.namespace or (response := client.get(address)).status_code != 200:
            continue
        seen.add(kind)
        page = Page(text_of(response)) if response["Content-Type"].startswith("text/html") else None
        links = [urljoin(address, link) for link in page.links] if page else []
        waiting += [link for link in links if link.startswith("/") and not link.startswith("/static/")]
        yield route.view_name, response, page


def strings_in(response):
    """What a reader of the file sees as text. On the way, nothing in it may be a formula, a link or a script."""
    content, kind = io.BytesIO(response.getvalue()), response["Content-Type"]
    if "spreadsheetml" in kind:
        cells = [cell for sheet in openpyxl.load_workbook(content) for row in sheet.iter_rows() for cell in row]
        assert not any(cell.data_type == "f" for cell in cells)
        return [str(cell.value) for cell in cells]
    if "csv" in kind:
        cells = [cell for row in csv.reader(io.TextIOWrapper(content, "utf-8-sig")) for cell in row]
        assert not any(cell.startswith("=") for cell in cells)
        return cells
    if "pdf" in kind:
        pages = pypdf.PdfReader(content).pages
        assert not any(note.get_object()["/Subtype"] != "/Widget" for page in pages for note in page.get("/Annots", ()))
        text = subprocess.run(["pdftotext", "-raw", "-", "-"], input=content.getvalue(), capture_output=True).stdout
        return [text.decode().replace("\n", "")]
    return []


def test_hostile_text_stays_text_in_pages_charts_files_and_headers(hostile):
    shown_in = set()
    for name, response, page in walk(*hostile):
        assert "frame-ancestors 'none'" in response["Content-Security-Policy"], name
        assert response["X-Content-Type-Options"] == "nosniff", name
        assert not any("\n" in value for value in response.headers.values()), name
        if page:
            assert (name, page.faults) == (name, [])
            assert "default-src 'none'" in response["Content-Security-Policy"], name
            assert "Content-Disposition" not in response, name
        if any("<evil" in text for text in ([page.text] if page else strings_in(response))):
            shown_in.add(name if page else response["Content-Type"].split(";")[0].rpartition(".")[2])
        if "Evil" in (disposition := response.get("Content-Disposition", "")):
            assert (disposition[:11], response["Content-Type"]) == ("attachment;", "application/octet-stream")
            shown_in.add("header")
    assert shown_in >= {"examination", "patient", "campaign", "audit", "application/pdf", "text/csv", "sheet", "header"}
