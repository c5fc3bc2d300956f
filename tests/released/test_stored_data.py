"""The database and the backup that release 0.1.0 wrote open whole. `0.1.0/write.py` says what they hold.

Expected values are the cells of the release's own SQLite file, and the release's answers in `facts.json.xz`.
The checks run in the installation's own processes, one after another, because an upgrade costs seconds.
"""

import hashlib
import json
import lzma
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from uuid import UUID

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from django_otp.oath import totp

from patients.latin_spelling import words_of
from patients.models import Organization, Patient, Staff
from screening.api.models import FeedEntry
from screening.cli.django_setup import open_database
from screening.conclusions.models import Conclusion
from screening.examinations.models import Analysis, Examination, Urgency
from screening.examinations.standing_rules import standing_of
from screening.jobs.sweep import run_queued_jobs
from screening.live.models import LiveRecording
from screening.occupational.models import Decision
from screening.review import batches
from screening.review.models import Batch, FollowUp
from screening.table.columns import catalogue, rows
from tests.clinic.clinic import PASSPHRASE as SIGNING_PASSPHRASE
from tests.clinic.clinic import PASSWORD, settled
from tests.operations.clinic import check_that_it_works
from tests.operations.commands import PASSPHRASE, ritmscreen, within
from tests.promises.test_what_is_signed import exported

pytestmark = pytest.mark.server
RELEASE = Path(__file__).parent / "0.1.0"
BACKUP = RELEASE / "clinic.backup"
PARTS = 4
"""The pages are opened in parts, so that a loaded machine keeps each process within its bound against hanging."""
GROWING = {"auth_permission", "django_content_type", "operations_backup", "patients_auditevent"}
"""Tables that gain rows from a backup, a restore or an upgrade."""
MENDED = {
    "examinations_examination.concluded": 4,  # Option counts as signed; Complaint, Reborn and Revoked no longer do.
    "examinations_analysis.urgency": 3,  # Day, Faint and Simulated-Stopped had no urgency of their own.
    "examinations_analysis.reason": 3,  # The reason for each of the three moves stays with the first person.
    "conclusions_conclusion lost a row": 1,  # The unsigned draft that had followed a moved record.
    "conclusions_conclusionfile lost a row": 1,
    "occupational_decision.examination_id": 1,  # The decision about DecidedFor, whose check was moved.
    "review_followup gained a row": 3,  # Day, Irregular and Simulated-Stopped.
    "review_followup.changed_at": 1,  # Corrected has a graver finding than its entry was opened for.
    "review_followup.revision": 1,
}
"""All that the upgrade changes in what was stored, with the number of rows. Each mends a fault of the release."""
STANDINGS = {
    "Green": ["green"],
    "Yellow": ["yellow follow_up"],
    "Unsigned": ["red signature"],
    "Option": ["green"],
    "Married": ["green"],
    "Complaint": ["green signature complaints"],
    "Reborn": ["green signature birth_date"],
    "Repeated": ["other", "green"],
    "Lowered": ["alert signature review"],
    "LoweredSigned": ["green"],
    "Corrected": ["alert follow_up"],
    "Day": ["red follow_up"],
    "Faint": ["alert signature"],
    "DraftMoved": ["green signature"],
    "SignedMoved": ["green signature person"],
    "CheckMoved": ["other decision"],
    "Admitted": ["other"],
    "Undecided": ["other decision"],
    "LateComplaint": ["other decision complaints"],
    "Referred": ["other follow_up"],
    "Irregular": ["rhythm", "rhythm", "rhythm review follow_up"],
    "Batched": ["green signature"],
    "Revoked": ["green signature key"],
}
"""By card: each examination's urgency, what it owes, and what has changed since it was signed or decided."""


def released_facts():
    return json.loads(lzma.decompress((RELEASE / "facts.json.xz").read_bytes()))


def unpack_database(path):
    path.write_bytes(lzma.decompress((RELEASE / "data" / "ritmscreen.sqlite3.xz").read_bytes()))
    return path


def install_database(installation):
    unpack_database(shutil.copytree(RELEASE / "data", installation.folder / "data") / "ritmscreen.sqlite3")


def signed_in(username, language="en"):
    client = Client(headers={"host": "localhost", "accept-language": language})
    answer = client.post("/sign-in/", {"username": username, "password": PASSWORD})
    assert answer.status_code == 302, username
    return client


def assert_equal(found, expected):
    """Say what differs: outside pytest's process a bare assertion would not."""
    if isinstance(found, dict) and found != expected:
        same = [key for key in found.keys() & expected.keys() if found[key] == expected[key]]
        found, expected = ({key: one[key] for key in one if key not in same} for one in (found, expected))
    assert found == expected, f"{str(found)[:1800]}\nis not\n{str(expected)[:1800]}"


def comparable(cell):
    """Return a cell in one form, whether SQLite's file or either of Django's backends gave it."""
    if isinstance(cell, datetime):
        return str(cell.astimezone(UTC).replace(tzinfo=None) if cell.tzinfo else cell)
    if isinstance(cell, date):
        return str(cell)
    if isinstance(cell, UUID):
        return cell.hex
    if isinstance(cell, str) and cell.startswith(("{", "[")):
        return json.loads(cell)
    return cell


def check_rows(released):
    """Every cell of every table is as the release left it, and so are the bytes of recordings, chunks and PDFs."""
    changes = []
    tables = {name for (name,) in released.execute("SELECT name FROM sqlite_schema WHERE type = 'table'")}
    # A restore writes these two anew.
    for table in tables - {"django_migrations", "sqlite_sequence"}:
        # The primary key comes first.
        columns = [
            name for (name,) in released.execute("SELECT name FROM pragma_table_info(?) ORDER BY pk DESC", [table])
        ]
        query = f"SELECT {', '.join(map(connection.ops.quote_name, columns))} FROM {table}"
        with connection.cursor() as cursor:
            before, after = (
                {comparable(row[0]): list(map(comparable, row)) for row in rows.fetchall()}
                for rows in (released.execute(query), cursor.execute(query))
            )
        changes += [f"{table} lost a row" for _ in before.keys() - after.keys()]
        changes += [f"{table} gained a row" for _ in after.keys() - before.keys() if table not in GROWING]
        for key in before.keys() & after.keys():
            cells = zip(columns, before[key], after[key], strict=True)
            changes += [f"{table}.{column}" for column, old, new in cells if old != new]
    counts = Counter(changes)
    assert counts.pop("review_followup.due_on", 0) <= 1  # That of Corrected comes forward, unless it is near or past.
    assert_equal(dict(counts), MENDED)


def check_examinations(facts, released):
    found = {
        str(examination.id): {
            "patient": examination.patient.full_name,
            "complaints": examination.complaints,
            "intervals": len(examination.recording.record),
            "zone": examination.analysis.zone,
            "hr": examination.analysis.result["indices"].get("hr"),
        }
        for examination in Examination.objects.all()
    }
    assert_equal(found, facts["examinations"])
    assert all(analysis.whole_result()["marks"] and analysis.recipe for analysis in Analysis.objects.all())
    query = "SELECT id, json_extract(result, '$.pars.scale') FROM examinations_analysis"
    scales = {id: scale or "" for id, scale in released.execute(query)}
    assert {"", "adjusted"} <= set(scales.values())
    assert_equal({id.hex: scale for id, scale in Analysis.objects.values_list("id", "scale")}, scales)
    assert not Analysis.objects.exclude(strain=None, reserve=None).exists()
    known = catalogue(Organization.objects.all()[0])
    table = {
        row[0]: dict(zip(known, row[1:], strict=True))
        for row in rows(Examination.objects.all(), [known["examination_id"], *known.values()])
    }
    assert_equal({id: row["hr"] for id, row in table.items()}, {id: one["hr"] for id, one in found.items()})
    assert {row["strain"] for row in table.values()} == {row["tone"] for row in table.values()} == {None}
    assert all(row["sensor"] and row["age"] for row in table.values())
    physician = signed_in("simulated clinic physician")
    for examination in Examination.objects.filter(organization__name="Simulated clinic"):
        query = "SELECT content FROM examinations_originalfile WHERE recording_id = ?"
        (original,) = released.execute(query, [examination.recording_id.hex]).fetchone()
        assert physician.get(f"/examinations/{examination.id}/export/original/").content == original


def check_standings():
    """The clinic with the faults gets its right standings, and no flood of old work."""
    physician, found = Staff.objects.get(username="simulated faults physician"), {}
    client = signed_in(physician.username)
    for examination in Examination.objects.filter(organization=physician.organization).order_by("created_at"):
        standing = examination.standing
        assert standing == standing_of(examination)
        changes = (*standing.changed_since_signing, *standing.changed_since_decision)
        words = (Urgency(examination.urgency).name.lower(), *standing.owed, *changes)
        found.setdefault(examination.patient.last_name, []).append(" ".join(words))
        assert b"Words about another" not in client.get(examination.get_absolute_url()).content
    assert_equal(found, STANDINGS)
    for name in ("queue", "greens", "follow-up", "shift-journal", "examinations"):
        assert client.get(reverse(name)).status_code == 200
    for patient in Patient.objects.filter(organization=physician.organization):
        assert client.get(patient.get_absolute_url()).status_code == 200
        if patient.last_name.endswith("Moved"):
            assert not any(words in exported(patient) for words in ("Words about another", "Reason that names"))

    recent = batches.physician_queue(physician).exclude(batches.is_backlog())
    assert sorted(recent.values_list("patient__last_name", flat=True)) == ["Faint", "Irregular", "Lowered", "Unsigned"]
    assert (FollowUp.objects.get(patient__last_name="Corrected").due_on - timezone.localdate()).days <= 3
    assert Decision.objects.get(examination=None).patient.last_name == "DecidedFor"
    signed = Conclusion.objects.filter(physician=physician).exclude(signed_at=None)
    assert (signed.count(), Decision.objects.count()) == (13, 7)
    assert Batch.objects.get().text == "Text of the batch"


def check_feed():
    """Every conclusion that the release signed is told as signed, and then as it stands."""
    told = {}
    for entry in FeedEntry.objects.order_by("id"):
        assert (entry.event == "signed") == (entry.conclusion_id not in told)
        told[entry.conclusion_id] = entry.cause or entry.state
    signed = Conclusion.objects.exclude(signed_at=None)
    causes = {"not_valid": "key_revoked", "withdrawn": "moved"}
    assert_equal(told, {one.id: causes.get(one.state, one.state) for one in signed})
    assert_equal(set(told.values()), {"valid", "out_of_date", "superseded", "moved", "key_revoked"})


def check_pages(part, language):
    """The pages and exports that the release opened still open, to the same account, but for the dropped draft's."""
    query = "SELECT id FROM conclusions_conclusion WHERE signed_at IS NULL AND text = 'Words about another person'"
    with closing(sqlite3.connect(settings.DATA_DIR / "as-released")) as released:
        ((dropped,),) = released.execute(query)
    refused = {}
    for username, addresses in released_facts()["pages"].items():
        client = signed_in(username, language)
        answers = {address: client.get(address).status_code for address in addresses[part::PARTS]}
        refused |= {f"{username} {address}": status for address, status in answers.items() if status != 200}
    assert_equal(
        {page: status for page, status in refused.items() if status != 404 or str(UUID(dropped)) not in page}, {}
    )


def verify(pdf):
    (path := settings.DATA_DIR / "conclusion.pdf").write_bytes(pdf)
    status, output = ritmscreen("verify", path)
    return status, output.splitlines()


def check_signed_pdfs(facts):
    """Each downloads unchanged, is known by its code and its file, and is as intact and as trusted as it was."""
    signed = Conclusion.objects.exclude(signed_at=None)
    assert {str(one.id) for one in signed} == facts["conclusions"].keys()
    clients = {name: signed_in(name) for name in set(signed.values_list("physician__username", flat=True))}
    stranger = Client(headers={"host": "localhost"})
    for conclusion in signed:
        expected = facts["conclusions"][str(conclusion.id)]
        pdf = clients[conclusion.physician.username].get(f"/conclusions/{conclusion.id}.pdf").content
        assert hashlib.sha256(pdf).hexdigest() == expected["sha256"] == conclusion.sha256
        assert conclusion.code == expected["code"]
        assert_equal(verify(pdf)[1][:2], expected["verify"][:2])
        by_code = stranger.get("/verify/", {"code": expected["code"]})
        by_file = stranger.post("/verify/", {"file": SimpleUploadedFile("conclusion.pdf", pdf)})
        assert all(conclusion.physician.full_name in page.text for page in (by_code, by_file))


def check_two_step_sign_in(facts):
    client = signed_in("simulated two-step")
    assert client.get("/patients/").status_code == 302
    client.post("/sign-in/code/", {"code": f"{totp(bytes.fromhex(facts['two_step_secret'])):06}"})
    assert client.get("/patients/").status_code == 200


def check_campaign(facts):
    """The waiting file can be filed, and the employer's token still reads the totals as they were released."""
    campaign, operator = facts["campaign"], signed_in("simulated clinic operator")
    operator.post(f"/bulk-files/{campaign['waiting_file']}/", {"patient": campaign["its_person"]})
    for _ in range(3):
        run_queued_jobs()
    assert Examination.objects.get(patient=campaign["its_person"]).analysis.zone == "green"
    viewer = Client(headers={"host": "localhost", "authorization": f"Bearer {facts['token']}"})
    totals = viewer.get(f"/api/v1/campaigns/{campaign['id']}/totals").json()
    assert totals["overall"]["zones"] == {"green": 7, "yellow": 2, "red": 1}
    assert_equal({key: totals[key] for key in campaign["totals"]}, campaign["totals"])


def finish_open_recording(expected):
    """Send the rest on the release's ticket, and return the examination, which is what the release made of the same."""
    live = LiveRecording.objects.filter(id=expected["id"])
    # A ticket lasts a week, so the recording is moved up to the present.
    live.update(started_at=timezone.now() - timedelta(minutes=7), heard_at=timezone.now())
    station, chunks = (
        Client(headers={"host": "localhost", "authorization": f"Recording {expected['ticket']}"}),
        expected["chunks"],
    )
    for start in range(0, len(chunks), 40):
        body = {
            "first": expected["first"] + start,
            "chunks": chunks[start : start + 40],
            "last": start + 40 >= len(chunks),
        }
        answer = station.post(f"/live/{expected['id']}/chunks/", body, "application/json")
        assert answer.status_code == 200, answer.text
    examination = settled(settled(live.get()).examination)
    assert_equal(live.get().ending, expected["ending"])
    assert examination.recording.record.intervals.tolist() == pytest.approx(expected["intervals_ms"], abs=0.01)
    test = examination.analysis.result.get("functional_test")
    assert_equal(test and test["hr_rise"], pytest.approx(expected["hr_rise"], abs=0.01))
    return examination


def sign_with_the_old_key(examination):
    physician = signed_in("simulated clinic physician")
    form = {"analysis": examination.current_id, "revision": examination.revision, "text": "Signed after the upgrade."}
    page = physician.post(f"/examinations/{examination.id}/conclusion/", form).url
    run_queued_jobs()
    physician.post(page, {"passphrase": SIGNING_PASSPHRASE})
    conclusion = examination.conclusions.get()
    assert conclusion.key_id == Conclusion.objects.filter(physician=conclusion.physician).earliest("signed_at").key_id
    status, lines = verify(physician.get(f"/conclusions/{conclusion.id}.pdf").content)
    assert status == 0, lines


def check_audit_chain(facts):
    (anchor := settings.DATA_DIR / "anchor").write_text(facts["audit_head"])
    status, output = ritmscreen("check-audit", "--anchor", anchor)
    assert status == 0, output


def upgrade_and_compare(from_backup):
    if from_backup:
        status, output = ritmscreen("restore", BACKUP)
        assert status == 0, output
    open_database()
    with closing(sqlite3.connect(unpack_database(settings.DATA_DIR / "as-released"))) as released:
        check_rows(released)
        check_examinations(released_facts(), released)
    check_standings()
    for card in Patient.objects.all():
        assert card in Patient.objects.matching(" ".join(words_of(card.last_name))), "Found in Latin letters"
    check_feed()


def go_on_working():
    facts = released_facts()
    check_signed_pdfs(facts)
    check_two_step_sign_in(facts)
    check_campaign(facts)
    _resting, guided = map(finish_open_recording, facts["open_recordings"])
    sign_with_the_old_key(guided)
    check_that_it_works()
    check_audit_chain(facts)


def assert_opens_whole(installation, from_backup):
    within(installation, upgrade_and_compare, from_backup)
    # A backup gives the same rows as the database, on which every page is opened, so one part is enough for it.
    for part in range(1 if from_backup else PARTS):
        within(installation, check_pages, part, "en" if from_backup else "ru")
    within(installation, go_on_working)


def test_the_database_opens_whole(new_installation):
    laptop = new_installation("laptop")
    install_database(laptop)
    assert_opens_whole(laptop, from_backup=False)


def test_the_backup_restores_whole_into_sqlite(new_installation):
    assert_opens_whole(new_installation("laptop"), from_backup=True)


@pytest.mark.services
def test_the_backup_restores_whole_into_postgresql(new_installation, database_url):
    assert_opens_whole(new_installation("server", DATABASE_URL=database_url), from_backup=True)


def test_a_stranger_verifies_a_conclusion_and_reads_the_backup(new_installation, tmp_path, monkeypatch):
    query = """
        SELECT file.content, authority.certificate_pem
        FROM conclusions_conclusionfile AS file, conclusions_conclusion AS conclusion,
             examinations_examination AS examination, conclusions_authority AS authority
        WHERE file.conclusion_id = conclusion.id AND conclusion.examination_id = examination.id
          AND examination.organization_id = authority.organization_id
          AND conclusion.text = 'Заключение по смоделированной записи.'
    """
    with closing(sqlite3.connect(unpack_database(tmp_path / "as-released"))) as released:
        ((pdf, authority),) = released.execute(query)
    (tmp_path / "conclusion.pdf").write_bytes(pdf)
    (tmp_path / "authority.pem").write_text(authority)
    verified = new_installation("stranger").run(
        "verify", tmp_path / "conclusion.pdf", "--trust", tmp_path / "authority.pem"
    )
    assert verified.returncode == 0, verified.stdout + verified.stderr
    monkeypatch.setenv("RITMSCREEN_BACKUP_PASSPHRASE", PASSPHRASE)
    assert "The archive is whole" in ritmscreen("restore", "--check", BACKUP)[1]
