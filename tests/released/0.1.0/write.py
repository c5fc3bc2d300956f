"""Write the database, the backup and the facts in this folder with release 0.1.0, which is commit 25d66b8.

    python tests/released/0.1.0/write.py CHECKOUT

Every import, those from `tests` too, is served by that checkout, so the names here are the release's and stay so.
All people and records are simulated, and the secrets and passwords are for these tests alone.
"""

import io
import json
import lzma
import os
import shutil
import sys
import tempfile
import zipfile
from datetime import date, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

FOLDER = Path(__file__).resolve().parent
PRESS_S = 312
"""When the operator ends a guided test's baseline."""


def add_campaigns(clinic):
    """Add a released campaign with filed, waiting and refused files, and another with a list to import."""
    from django.core.files.uploadedfile import SimpleUploadedFile

    from screening.campaigns.models import BulkFile
    from screening.jobs.sweep import work_off
    from tests.campaigns.campaigning import new_campaign
    from tests.clinic.clinic import rr_file, settled

    rows = [
        f"Модельный {name} Ильич;02.03.{1980 + n};{101 + n:04};Цех 1;м"
        for n, name in enumerate(
            ["Антон", "Борис", "Вадим", "Глеб", "Денис", "Егор", "Захар", "Игорь", "Кирилл", "Лев", "Максим", "Никита"]
        )
    ]
    staff_list = "\n".join(["ФИО;Дата рождения;Таб. №;Цех;Пол", *rows]).encode()

    def preview(campaign):
        form = {"file": SimpleUploadedFile("simulated.csv", staff_list)}
        return clinic.administrator.post(f"/campaigns/{campaign.id}/roster/", form).url

    campaign = new_campaign(clinic, "Simulated, released")
    clinic.administrator.post(preview(campaign))
    with zipfile.ZipFile(day := io.BytesIO(), "w") as archive:
        for n, zone in enumerate(["green"] * 7 + ["yellow"] * 2 + ["red"]):
            archive.writestr(f"{101 + n:04}.txt", rr_file(zone, seed=10 + n))
        archive.writestr("rr.txt", rr_file(seed=30))
        archive.writestr("0112.txt", b"")
    form = {"recorded_on": campaign.starts_on, "files": [SimpleUploadedFile("simulated.zip", day.getvalue())]}
    clinic.operator.post(f"/campaigns/{campaign.id}/files/", form)
    for _ in range(3):
        work_off()
    absent = campaign.entries.get(patient__personnel_number="0112")
    clinic.operator.post(f"/roster-entries/{absent.id}/absent/")
    clinic.physician.post(f"/campaigns/{campaign.id}/release/")
    assert settled(campaign).released_totals["overall"]["examined"] == 10
    assert settled(absent).absent
    preview(new_campaign(clinic, "Simulated, planned", days_ago=-30))
    return {
        "id": campaign.id,
        "waiting_file": BulkFile.objects.get(path__endswith="rr.txt").id,
        "its_person": campaign.people.get(personnel_number="0111").id,
    }


def add_live_recordings(clinic):
    """Add a resting record and a guided test that are finished, and one of each that is open.

    Return the station of each open one, with the number of chunks that it has sent and those that it still holds.
    """
    from analysis.dynamics.functional import PROTOCOLS
    from analysis.dynamics.simulation import simulate_trial
    from tests.analysis.devices.streams import strap_reports
    from tests.clinic.clinic import settled
    from tests.live.station import Station, chunks_of

    def send(station, chunks, first, until_s, last=False):
        end = sum(chunk.reads[-1][0] <= 1000 * until_s for chunk in chunks)
        for start in range(first, end, 40):
            assert station.send(chunks[start : min(start + 40, end)], start).status_code == 200
        assert not last or station.send([], end, last=True).status_code == 200
        return end

    def resting(name, seconds, until_s):
        station = Station(clinic.operator, clinic.register(name))
        chunks = chunks_of(seconds=seconds, chunk_s=4)
        sent = send(station, chunks, 0, until_s, last=until_s == seconds)
        mark = {"key": "cough", "at_s": 12, "comment": "Simulated cough"}
        assert station.client.post(station.url("live-marks"), mark).status_code == 200
        return station, sent, chunks[sent:]

    def guided(name, key, until_s):
        strap = {"source": "bluetooth", "protocol": "ble-heart-rate"}
        station = Station(clinic.operator, clinic.register(name), test=key, cleared=key, **strap)
        record = simulate_trial(PROTOCOLS[key], baseline_s=PRESS_S + 3)[0]
        chunks = strap_reports(record)
        sent = send(station, chunks, 0, PRESS_S + 1)
        assert station.client.post(station.url("guide-next"), {"stage": "baseline", "at_s": PRESS_S}).status_code == 200
        sent = send(station, chunks, sent, until_s)
        return station, sent, chunks[sent:]

    assert resting("Simulated-Finished", 64, until_s=64)[0].live.examination
    station, sent, _ = guided("Simulated-Stopped", "breath_hold", 340)
    station.client.post(station.url("guide-abort"), {"reason": "dizziness"})
    station.send([], sent, last=True)
    clinic.sign(settled(station.live.examination), "A simulated test.")
    return [resting("Simulated-Open", 72, until_s=40), guided("Simulated-Standing", "orthostatic", 360)]


def add_faults():
    """Add a second clinic, with the faults that 0.1.0 allowed. Each card is named for its case; its PDFs are blank."""
    import weasyprint
    from django.utils import timezone

    from analysis.dynamics.functional import PROTOCOLS, Trial
    from analysis.indices.options import Options
    from analysis.record import Mark
    from analysis.simulation import simulate_day, simulate_fibrillation
    from patients.models import Patient
    from screening.conclusions import issuing
    from screening.conclusions.keys import issue_key, revoke_key, unlock
    from screening.dynamics.guiding import REASONS
    from screening.examinations.analyses import request_analysis
    from screening.examinations.models import Cause, Examination
    from screening.examinations.recipe import Corrections, UserMark
    from screening.occupational.deciding import decide
    from screening.occupational.judging import ShiftCheck
    from screening.review import batches
    from screening.review.moving import move
    from tests.clinic.clinic import PASSPHRASE, Clinic, as_file, rr_file, settled

    blank = weasyprint.HTML(string="<p>Simulated</p>").write_pdf()
    issuing.render_pdf = lambda *parts: blank
    clinic = Clinic("Simulated faults")
    nurse, doctor, long_ago = clinic.staff["operator"], clinic.staff["physician"], timezone.now() - timedelta(days=400)

    def examine(name, content=None, **details):
        card = Patient.objects.filter(last_name=name).first() or clinic.register(name, employer=clinic.employer)
        return clinic.examine(card, content, **{"recorded_at": long_ago} | details)

    def signed(name, content=None, text="", **details):
        clinic.sign(examination := examine(name, content, **details), text)
        return settled(examination)

    def again(examination, cause, author, **changes):
        request_analysis(settled(examination), cause, author, **changes)
        return settled(examination)

    def decided(name, content=None, outcome="admitted", note="", purpose="pre_shift"):
        check = examine(name, content or rr_file(duration_s=70), purpose=purpose, posture="seated")
        check.systolic_mmhg, check.diastolic_mmhg = 120, 80
        decide(ShiftCheck(check), nurse, outcome, note)
        return settled(check)

    def change(row, **fields):
        type(row).objects.filter(id=row.id).update(revision=settled(row).revision + 1, **fields)

    def moved(examination, name):
        right = clinic.register(name)
        move(settled(examination), right, doctor, "Reason that names a person", str(settled(examination).current_id))

    signed("Green"), signed("Yellow", rr_file("yellow")), examine("Unsigned", rr_file("red"))
    again(signed("Option"), Cause.OPTIONS, nurse, options=Options(on_request=True))
    change(signed("Married").patient, middle_name="Another")
    change(signed("Complaint"), complaints="Chest pain")
    change(signed("Reborn").patient, birth_date=date(1950, 1, 1))
    examine("Repeated", rr_file(duration_s=70)), signed("Repeated")

    calm = [float(value) for value in rr_file().split()]
    run, start_s = as_file([*calm[:30], 510, 490, 500, 505, 1300, *calm[30:]]), sum(calm[:30]) / 1000
    dismissed = Corrections(marks=(UserMark(start_s, start_s + 3.305, Mark.ARTEFACT),))
    again(examine("Lowered", run), Cause.EDITED, nurse, corrections=dismissed)
    clinic.sign(again(examine("LoweredSigned", run), Cause.EDITED, nurse, corrections=dismissed))
    corrected = again(examine("Corrected", run), Cause.EDITED, doctor, corrections=dismissed)
    with patch("screening.examinations.analyses._urgency", return_value=3):
        clinic.sign(again(corrected, Cause.REPEATED, doctor))
    clinic.sign(again(corrected, Cause.EDITED, doctor, corrections=Corrections()), reason="A real run")

    day = simulate_day(hr=55, vlf=40, lf=20, hf=10, recorded_at=datetime(2026, 1, 1, 9), duration_s=20 * 3600)  # noqa: DTZ001
    signed("Day", as_file(1100 + (day.intervals - day.intervals.mean()) * 33 / day.intervals.std()))
    trial = Trial(PROTOCOLS["orthostatic"], {}, REASONS["dizziness"])
    again(examine("Faint"), Cause.STAGES, nurse, trial=trial)

    clinic.prepare(drafted := examine("DraftedFor"), "Words about another person")
    moved(drafted, "DraftMoved")
    moved(signed("SignedFor", text="Words about another person"), "SignedMoved")
    moved(decided("DecidedFor", outcome="not_admitted", note="Words about another person"), "CheckMoved")
    decided("Admitted"), examine("Undecided", rr_file(duration_s=70), purpose="pre_shift")
    change(decided("LateComplaint"), complaints="Chest pain")
    decided("Referred", outcome="referred", purpose="post_shift")
    for seed in range(3):
        decided("Irregular", as_file(simulate_fibrillation(hr=90, duration_s=70, seed=seed).intervals))

    waiting = examine("Batched")
    batches.prepare(doctor, {waiting.current_id: 0}, "Text of the batch")
    late, identity = clinic.prepare(examine("Revoked")), unlock(clinic.key, PASSPHRASE)
    revoke_key(clinic.key, doctor)
    issuing.sign(late, clinic.key, identity)
    issue_key(doctor, PASSPHRASE)
    assert Examination.objects.filter(current__status="done").count() == Examination.objects.count()


def stored_facts():
    """Return what this release says of each examination and signed conclusion."""
    from screening.conclusions.models import Conclusion
    from screening.config.data_folder import data_folder
    from screening.examinations.models import Examination
    from tests.operations.commands import ritmscreen

    def verdict(conclusion):
        (pdf := data_folder() / "conclusion.pdf").write_bytes(conclusion.file.content)
        return ritmscreen("verify", pdf)[1].splitlines()

    return {
        "examinations": {
            str(examination.id): {
                "patient": examination.patient.full_name,
                "complaints": examination.complaints,
                "intervals": len(examination.recording.record),
                "zone": examination.analysis.zone,
                "hr": examination.analysis.result["indices"].get("hr"),
            }
            for examination in Examination.objects.all()
        },
        "conclusions": {
            str(one.id): {"code": one.code, "sha256": one.sha256, "verify": verdict(one)}
            for one in Conclusion.objects.exclude(signed_at=None)
        },
    }


def pages_that_open(organization):
    """Return the addresses that answer 200, under the first of the clinic's accounts that may open each."""
    from django.apps import apps
    from django.test import Client

    from patients.models import Staff

    models = {
        "examinations": "examinations.Examination",
        "patients": "patients.Patient",
        "personal-data": "patients.Patient",
        "campaigns": "campaigns.Campaign",
        "bulk-files": "campaigns.BulkFile",
        "staff-lists": "campaigns.UploadedList",
        "live": "live.LiveRecording",
        "batches": "review.Batch",
        "conclusions": "conclusions.Conclusion",
    }
    lines = (FOLDER / "inventory.txt").read_text().splitlines()
    routes = [line.split()[1] for line in lines if line.startswith("route ") and " /api/" not in line]
    addresses = [route for route in routes if "<" not in route and route != "/live/simulated-device/"]
    for route in routes:
        if (subject := route.split("/")[1]) not in models or "<uuid:id>" not in route or "duplicate_id" in route:
            continue
        ids = list(apps.get_model(models[subject]).objects.values_list("id", flat=True))
        if route.endswith("draft.pdf"):  # Typesetting is slow, so only two are drafted.
            ids = (
                apps.get_model("live.LiveRecording")
                .objects.exclude(examination=None)
                .values_list("examination", flat=True)
            )
        kinds = ("intervals", "json", "csv", "xlsx") if "/export/" in route else ("zip", "pdf")
        addresses += {route.replace("<uuid:id>", str(id)).replace("<slug:kind>", kind) for id in ids for kind in kinds}

    opened, left = {}, sorted(addresses)
    for role in ("viewer", "physician", "administrator"):
        member, client = Staff.objects.get(username=f"{organization} {role}"), Client()
        client.force_login(member)
        opened[member.username] = [address for address in left if client.get(address).status_code == 200]
        if role == "physician":
            left = [address for address in left if address not in opened[member.username]]
    return opened


def finish(station, sent, chunks):
    """Send the rest of an open recording, and return that rest with what this release makes of it."""
    from tests.clinic.clinic import settled

    plain = [chunk.to_plain() for chunk in chunks]
    for start in range(0, len(chunks), 40):
        assert station.send(chunks[start : start + 40], sent + start, last=start + 40 >= len(chunks)).status_code == 200
    examination = settled(station.live.examination)
    test = examination.analysis.result.get("functional_test")
    outcome = {
        "ending": station.live.ending,
        "intervals_ms": examination.recording.record.intervals.tolist(),
        "hr_rise": test and test["hr_rise"],
    }
    return {"id": station.id, "ticket": station.ticket, "first": sent, "chunks": plain, **outcome}


def write():
    from django.conf import settings
    from django.contrib.auth.hashers import PBKDF2PasswordHasher
    from django.db import connection

    from patients.audit import check_chain
    from patients.roles import Role
    from screening.api.tokens import issue_token
    from screening.conclusions import certificates, issuing, vault
    from screening.config.data_folder import SECRET_NAMES, data_folder
    from screening.operations.backup import archive
    from screening.security.second_step import new_device
    from tests.operations.clinic import fill
    from tests.operations.commands import PASSPHRASE, ritmscreen

    settings.ALLOWED_HOSTS.append("testserver")
    vault.COST_LOG2 = archive.COST_LOG2 = 4
    PBKDF2PasswordHasher.iterations = 1
    certificates.PHYSICIAN_LIFE = certificates.AUTHORITY_LIFE  # The tests sign with this key for years to come.
    with patch.object(issuing, "render_pdf"):  # Puts back the renderer, which add_faults replaces.
        add_faults()
    clinic = fill()
    facts = {"campaign": add_campaigns(clinic), "token": issue_token(clinic.staff["viewer"], "Simulated reader")}
    stations = add_live_recordings(clinic)
    device = new_device(clinic.hire(Role.OPERATOR, name="Simulated two-step"))
    device.confirmed = True
    device.save()
    head = check_chain()
    facts |= {"two_step_secret": device.bin_key.hex(), "audit_head": f"{head.position}:{head.digest}"}

    (FOLDER / "data").mkdir(exist_ok=True)
    connection.connection.execute("VACUUM INTO ?", [str(compact := data_folder() / "compact")])
    (FOLDER / "data/ritmscreen.sqlite3.xz").write_bytes(lzma.compress(compact.read_bytes()))
    for name in SECRET_NAMES:
        shutil.copy(data_folder() / name, FOLDER / "data")
    os.environ["RITMSCREEN_BACKUP_PASSPHRASE"] = PASSPHRASE
    status, output = ritmscreen("backup", FOLDER / "clinic.backup")
    assert status == 0, output

    # From here on the release only shows how it answers: neither file holds what follows.
    facts |= stored_facts()
    facts["pages"] = pages_that_open("simulated clinic") | pages_that_open("simulated faults")
    bearer = {"Authorization": f"Bearer {facts['token']}"}
    facts["campaign"]["totals"] = clinic.viewer.get(
        f"/api/v1/campaigns/{facts['campaign']['id']}/totals", headers=bearer
    ).json()
    facts["open_recordings"] = [finish(*station) for station in stations]
    (FOLDER / "facts.json.xz").write_bytes(lzma.compress(json.dumps(facts, default=str).encode()))


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "screening").is_dir():
        sys.exit(__doc__)
    if (FOLDER / "clinic.backup").exists():
        sys.exit(f"{FOLDER} is already written. To write it again, delete clinic.backup.")
    sys.path[0] = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith("RITMSCREEN_")]:
            del os.environ[name]
        os.environ.update(
            RITMSCREEN_DATA_DIR=scratch, RITMSCREEN_TIME_ZONE="Europe/Moscow", DATABASE_URL="", BROKER_URL=""
        )
        from screening.cli.project import open_database

        open_database()
        write()
