"""What goes out, what a laptop allows, which packages are refused, and the wipe."""

import io
import re
from collections import Counter
from datetime import timedelta

import pytest
from django.apps import apps
from django.db import IntegrityError, transaction
from django.db.models import AutoField
from django.test import Client
from django.urls import get_resolver, reverse
from django.utils import timezone

from patients.audit import check_chain
from patients.models import AuditEvent, Identifier, Organization, Patient, Staff
from patients.models.extra_fields import RecordedValue
from patients.roles import Role
from screening.cli import main
from screening.conclusions.models import Authority, SigningKey
from screening.examinations.models import ScoringPolicy
from screening.examinations.previous import last_comparable
from screening.live.models import LiveRecording
from screening.occupational.models import Decision
from screening.personal_data.personal_rows import links_from
from screening.trips import field_rules, package, rows, scope
from screening.trips.laptop import open_package
from screening.trips.merge.receiving import merge_package
from screening.trips.models import Laptop
from screening.trips.package import TripError
from screening.trips.wiping import wipe
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.clinic import PASSWORD, rr_file, text_of
from tests.clinic.test_access import route_of, url_names
from tests.history import everything
from tests.history.everything import NAME, models_that_mention, person_with_everything, whole_database
from tests.promises.tabs import Tab, page
from tests.trips.working import edit_card, move, register


def test_every_model_travels_or_is_listed_as_staying():
    models = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    missed = [model._meta.label for model in models if model not in scope.outward_models() and not scope.stays(model)]
    assert not missed, "List it in screening/trips/scope.py."


@pytest.mark.parametrize("model", scope.outward_models(), ids=lambda model: model._meta.label)
def test_a_model_that_travels_can_be_named_and_linked_in_another_database(model):
    assert all(column == field.attname for column, field in rows.fields_of(model).items())
    assert rows.key_columns(model)
    for link in links_from(model):
        assert link.null if scope.stays(link.related_model) else not isinstance(link.target_field, AutoField)


def test_every_route_that_the_laptops_rules_name_exists():
    assert field_rules.ALLOWED | set(field_rules.CLOSED) <= set(url_names(get_resolver()))


def test_a_laptop_gets_its_people_and_settings_and_nothing_else(trips, clinic, other_clinic):
    person_with_everything(clinic)
    stranger = enrol(clinic, new_campaign(clinic, name="Other"), NAME).patient
    other_clinic.register(NAME)
    worker = enrol(clinic, trips.campaign).patient
    misfiled = clinic.examine(stranger, rr_file(seed=2), name=f"{NAME}.txt")
    clinic.sign(misfiled, text=NAME)
    move(clinic, misfiled, worker)
    earlier = clinic.examine(worker, rr_file(seed=3), recorded_at=timezone.now() - timedelta(days=300))
    signed = clinic.sign(earlier)
    administrator = clinic.staff[Role.ADMINISTRATOR]
    ScoringPolicy.objects.create(organization=clinic.organization, version=7, settings={}, author=administrator)
    with trips.send(going=[Role.OPERATOR, Role.PHYSICIAN]) as laptop:
        assert not models_that_mention(NAME)
        assert (Patient.objects.get(), Organization.objects.get()) == (worker, clinic.organization)
        assert ScoringPolicy.objects.get().version == 7
        assert not Authority.objects.exists()
        assert not bytes(SigningKey.objects.get().sealed_key)
        assert not Staff.objects.get(id=administrator.id).has_usable_password()
        for staff, status in ((clinic.staff[Role.OPERATOR], 302), (administrator, 200)):
            typed = {"username": staff.username, "password": PASSWORD}
            assert Client().post(reverse("sign-in"), typed).status_code == status
        new = laptop.clinic.examine(worker, rr_file(seed=4), recorded_at=timezone.now() - timedelta(days=2))
        assert last_comparable(new).day == timezone.localdate(earlier.recorded_at)
        physician = laptop.clinic.physician
        assert list(physician.get(reverse("queue")).context["page"]) == [new]
        for row in (worker, earlier, misfiled, signed, trips.campaign):
            assert physician.get(row.get_absolute_url()).status_code == 200
        assert "Field laptop “Mine”" in text_of(physician.get(reverse("patients")))
    assert "Field laptop" not in text_of(clinic.physician.get(reverse("patients")))


def test_a_row_of_every_returning_model_comes_back(trips, clinic):
    with trips.send() as laptop:
        card = register(laptop.clinic, NAME)
        laptop.clinic.examine(card)
        made = {model: model._base_manager.first() for model in scope.outward_models()}
        made = {model: row for model, row in made.items() if row}
        for model in scope.returning_models():
            everything._row(model, made)
        LiveRecording.objects.update(ending="complete", closed=True)
        Decision.objects.update(journal_number=1)
        sent = {model: list(rows.read(query)) for model, query in scope.returning_rows()}
    merge_package(io.BytesIO(laptop.pack(finish_jobs=False)), trips.administrator)

    def state(model, cells):
        # A value or an identifier is merged by its content, into a row of the clinic's own.
        own = dict.fromkeys(("id", "folded")) if issubclass(model, RecordedValue | Identifier) else {}
        return rows.state_of(model, cells) | own

    for model, theirs in sent.items():
        ours = [state(model, cells) for cells in rows.read(model._base_manager.all())]
        assert theirs
        assert all(state(model, cells) in ours for cells in theirs), model


def test_no_page_breaks_on_a_laptop_for_what_stayed_behind(trips, clinic):
    worker = enrol(clinic, trips.campaign).patient
    signed = clinic.sign(clinic.examine(worker))
    rows_by_kind = {"patients": worker, "examinations": signed.examination, "campaigns": trips.campaign}
    rows_by_kind["conclusions"] = signed
    chief = clinic.staff["chief"] = clinic.hire(*Role, name="Chief")
    urls = [reverse("authority", args=[signed.code])]
    for route in map(route_of, (name for name in url_names(get_resolver()) if ":" not in name)):
        row = rows_by_kind.get(route.partition("/")[0])
        path = re.sub(r"\(\?P<id>[^)]*\)", str(row.id), route) if row else route
        if "<" not in path:
            urls.append("/" + path.removesuffix("\\Z").replace("\\", ""))
    with trips.send(going=["chief"]) as laptop:
        client = laptop.clinic.client(chief)
        statuses = Counter(client.get(url).status_code for url in urls)  # The client raises a view's error.
    assert statuses[200] > 50, statuses


def test_the_laptop_uses_the_clinics_time_zone(trips, settings):
    settings.TIME_ZONE = "Asia/Magadan"
    outward = trips.prepare()
    settings.TIME_ZONE = "Europe/Moscow"
    with trips.new_computer().open(trips.clinic, *outward) as laptop:
        laptop.clinic.operator.get(reverse("patients"))
        assert timezone.localtime().utcoffset() == timedelta(hours=11)


def test_what_cannot_travel_back_is_refused_with_a_reason(trips, clinic):
    one, other = (enrol(clinic, trips.campaign, name).patient for name in ("Первый", "Второй"))
    old = clinic.examine(one)
    with trips.send(going=list(Role)[:3]) as laptop:
        here = laptop.clinic
        for client, method, name, arguments, reason in (
            (here.physician, "get", "conclusion-write", [old.id], "signed at the clinic"),
            (here.physician, "post", "merge-confirm", [one.id, other.id], "merged, exported and erased at the clinic"),
            (here.physician, "get", "examination-move", [old.id], "Move it to the right person there"),
            (here.administrator, "post", "personal-data-person", [one.id], "erased at the clinic"),
            (here.physician, "get", "table-export", [], "exported at the clinic"),
            (here.physician, "get", "table-pseudonym", [], "key to their pseudonyms"),
            (here.administrator, "post", "scoring", [], "do not travel back"),
            (here.administrator, "post", "roster", [trips.campaign.id], "imported at the clinic"),
        ):
            answer = getattr(client, method)(reverse(name, args=arguments))
            assert (answer.status_code, reason in text_of(answer)) == (409, True), name
        new = here.examine(one, rr_file(seed=1))
        assert here.operator.get(reverse("examination-move", args=[new.id])).status_code == 200
        move(here, new, other)
    trips.merge(laptop)
    assert (other.examinations.get(), new.moves.get().taken_from) == (new, one)


def flipped(content, position):
    return content[:position] + bytes([content[position] ^ 1]) + content[position + 1 :]


def test_a_bad_return_package_changes_nothing_and_says_why(trips, clinic, other_clinic, monkeypatch):
    enrol(clinic, trips.campaign)
    trip, outward = trips.prepare()
    with trips.new_computer().open(clinic, trip, outward) as laptop:
        register(laptop.clinic, "Поздний")
    first, good = laptop.pack(), laptop.pack()
    ids = good[len(package.MAGIC) :][:33]
    resealed = io.BytesIO(flipped(good, len(good) - 40))  # Someone who knows the format mends the plain digest.
    digest = package._digest(ids, resealed)
    resealed.seek(package._LABEL_BYTES - len(digest))
    resealed.write(digest)

    def refused(content, reason, staff=trips.administrator):
        before = whole_database()
        with pytest.raises(TripError, match=reason):
            merge_package(io.BytesIO(content), staff)
        assert whole_database() == before

    for length in (5, 60, 200, len(good) - 1):
        refused(good[:length], "cut short")
    for position in (22, 30, 50, 58, 70, 90, 120, len(good) // 2, len(good) - 1):
        refused(flipped(good, position), "altered")
    refused(good + b"x", "altered")
    refused(resealed.getvalue(), "altered")
    refused(b"", "not a field trip's package")
    refused(b"RitmScreen backup 1\n", "is a backup")
    refused(outward, "package for a laptop")
    refused(good, "another clinic", other_clinic.staff[Role.ADMINISTRATOR])
    with monkeypatch.context() as patch:
        patch.setattr(package, "this_release", lambda: "9.9")
        refused(good, "this is 9.9. Install the later version")
    page(clinic.administrator, "trip", trip).press("Cancel the trip")
    refused(good, "cancelled")
    page(clinic.administrator, "trip", trip).press("Resume the trip")
    before = whole_database()
    assert ("New cards", 1) in trips.merge(good, is_preview=True).counts
    assert whole_database() == before
    receipt = trips.merge(good).trip.receipt
    refused(good, f"merged already. Its receipt is {receipt}")
    refused(first, "a later one")


def test_a_laptop_refuses_what_it_cannot_open(trips, monkeypatch):
    trip, outward = trips.prepare()
    returned = trips.new_computer().open(trips.clinic, trip, outward).pack()
    with trips.new_computer():
        for content, code, reason in (
            (outward, "0000", "not the code"),
            (outward[:-1], trip.code, "cut short"),
            (returned, trip.code, "is a return package"),
        ):
            with pytest.raises(TripError, match=reason):
                open_package(io.BytesIO(content), code)
        with monkeypatch.context() as patch, pytest.raises(TripError, match="Set the clock"):  # noqa: PT012
            yesterday = timezone.now() - timedelta(days=1)
            patch.setattr(timezone, "now", lambda: yesterday)
            open_package(io.BytesIO(outward), trip.code)
        assert not Organization.objects.exists()
        open_package(io.BytesIO(outward), trip.code)
        with pytest.raises(TripError, match="in use"):
            open_package(io.BytesIO(outward), trip.code)


def test_no_package_is_made_during_a_recording(trips, clinic):
    worker = enrol(clinic, trips.campaign).patient
    with trips.send() as laptop:
        LiveRecording.objects.create(patient=worker, started_by=clinic.staff[Role.OPERATOR])
        assert "Finish or stop it first" in page(laptop.clinic.operator, "laptop").press("Save the return").text


def test_the_wipe_needs_the_receipt_for_everything_and_leaves_no_trace(trips, clinic):
    worker = enrol(clinic, trips.campaign, NAME).patient
    laptop = trips.send()
    early = trips.merge(laptop).trip.receipt

    def try_wipe(receipt):
        with laptop:
            return page(laptop.clinic.operator, "laptop-wipe").press("Wipe the laptop", receipt=receipt).text

    with laptop:
        edit_card(laptop.clinic, worker, first_name="Павел")
    assert "in no return package yet" in try_wipe(early)
    latest = laptop.pack()
    assert "for an earlier package" in try_wipe(early)
    assert "not a receipt for this laptop" in try_wipe("1234-5678")
    receipt = trips.merge(latest).trip.receipt
    laptop.pack()  # It holds nothing new, so it need not be merged.
    (laptop.folder / "before-upgrade").mkdir()
    (laptop.folder / "before-upgrade" / "old.sqlite3").write_text(NAME)
    (laptop.folder / "monday").write_text(f"RitmScreen backup 1\n{NAME}")

    def traces():
        return [path.name for path in laptop.folder.rglob("*") if path.is_file() and NAME.encode() in path.read_bytes()]

    assert len(traces()) >= 3
    assert "The laptop is wiped" in try_wipe(receipt.lower())
    assert traces() == []
    with laptop:
        assert {model._meta.app_label for model, _key in whole_database()} <= {"auth", "contenttypes", "patients"}
        assert not Staff.objects.exists()
    with laptop.open(clinic, *trips.prepare()):
        assert Patient.objects.get().first_name == "Павел"
        assert check_chain().position == 1
        with pytest.raises(IntegrityError), transaction.atomic():
            AuditEvent.objects.all().delete()


def test_an_export_after_the_last_package_is_not_lost_from_the_audit_trail(trips):
    laptop = trips.send()
    receipt = trips.merge(laptop).trip.receipt
    with laptop:
        assert laptop.clinic.operator.get(reverse("campaign-xlsx", args=[trips.campaign.id])).status_code == 200
        with pytest.raises(TripError, match="in no return package yet"):
            wipe(receipt)
    receipt = trips.merge(laptop).trip.receipt
    assert AuditEvent.objects.filter(trip_id=laptop.trip.id, action="exported", subject="campaign").count() == 1
    with laptop:
        wipe(receipt)


def test_a_wipe_without_a_receipt_needs_a_tick_and_the_password(trips):
    with trips.send() as laptop:
        tab = page(laptop.clinic.operator, "laptop-wipe")
        tab.press("Wipe without", password=PASSWORD)
        tab.press("Wipe without", password="another", understood="on")
        assert Laptop.objects.exists()
        assert "Open a field trip's package" in tab.press("Wipe without", password=PASSWORD, understood="on").text
        assert not Organization.objects.exists()


def test_a_clinic_is_never_wiped(clinic):
    with pytest.raises(TripError, match="not a field laptop"):
        wipe(None)
    assert Tab(clinic.operator, reverse("laptop-wipe")).button("Wipe") is None


def test_the_commands_open_save_merge_and_wipe(trips, clinic, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("screening.operations.schema.upgrade", lambda: None)
    trip, outward = trips.prepare()
    (tmp_path / "out").write_bytes(outward)

    def command(*words):
        status = main([*map(str, words)])
        return status, "".join(capsys.readouterr())

    with trips.new_computer() as laptop:
        assert command("trip", "open", tmp_path / "none", "--code", trip.code)[0] == 2
        assert command("trip", "open", tmp_path / "out", "--code", trip.printed_code)[0] == 0
        clinic.register("Поздний")
        assert "This is a field laptop" in command("reanalyze")[1]
        assert command("trip", "return", tmp_path / "back")[0] == 0
        assert command("trip", "return", tmp_path / "back") == (2, f"{tmp_path / 'back'}: File exists.\n")
    merge = ("trip", "merge", tmp_path / "back", "--as")
    assert command(*merge, "north operator") == (2, "No administrator signs in as north operator.\n")
    assert "New cards: 1" in command(*merge, "north administrator", "--dry-run")[1]
    assert not Patient.objects.exists()
    receipt = command(*merge, "north administrator")[1].split()[-1]
    assert trips.campaign.people.get().last_name == "Поздний"
    with laptop:
        assert command("trip", "wipe", "--receipt", receipt)[0] == 0
        assert not Patient.objects.exists()
