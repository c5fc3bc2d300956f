"""Signing a day of the journal, what outdates the signature, its verification, and erasure."""

import io
import zipfile

import pytest
from django.conf import settings
from django.db import DatabaseError, transaction
from django.test import Client
from django.urls import reverse

from patients.models import Employer, ExtraField
from patients.roles import Role
from screening.conclusions.keys import revoke_key
from screening.examinations.analyses import reanalyze
from screening.occupational import journal_signing
from screening.occupational.models import SignedJournal, SignedJournalFile
from screening.personal_data.export import write_archive
from tests.clinic.clinic import PASSPHRASE, settled
from tests.history.everything import models_that_mention
from tests.occupational.shifts import DRUNK, SOBER, check, decide, decided, driver, open_depot, pdf_text, sign_day
from tests.promises.tabs import Tab, page
from tests.promises.test_what_is_signed import move


@pytest.fixture
def depot(clinic):
    open_depot(clinic)
    clinic.sober = decided(clinic, driver(clinic, "Sobolev"))
    clinic.drunk = decided(clinic, driver(clinic, "Pyanov"), "not_admitted", **DRUNK)
    assert clinic.key
    return clinic


@pytest.fixture
def signed(depot):
    sign_day(depot)
    return SignedJournal.objects.get()


def public_answer(journal):
    return page(Client(), "verify", code=journal.printed_code).tree.xpath("string(//section/h2)")


def file_of(clinic, journal):
    return clinic.operator.get(journal.get_absolute_url()).content


def test_each_employer_gets_a_file_of_its_own_people_with_one_passphrase_and_a_double_click_signs_once(depot):
    taxi = Employer.objects.create(organization=depot.organization, name="Taxi")
    decided(depot, driver(depot, "Cabman", employer=taxi))
    decided(depot, depot.register("Alone"))
    tab, second = (page(depot.physician, "shift-journal").follow("Sign the day") for _tab in range(2))
    assert all(name in tab.text for name in ("Sobolev", "Pyanov", "Cabman", "Alone", "0.4 mg/L"))
    for one in (tab, tab, second):
        assert "Nothing of this day is left to sign" in one.sign().text
    texts = {str(one.employer): pdf_text(file_of(depot, one)) for one in SignedJournal.objects.all()}
    found = {whose: [name for name in ("Pyanov", "Cabman", "Alone") if name in text] for whose, text in texts.items()}
    assert (found, SignedJournal.objects.count()) == (
        {"North works": ["Pyanov"], "Taxi": ["Cabman"], "None": ["Alone"]},
        3,
    )
    own = SignedJournal.objects.get(employer=depot.employer)
    assert all(words in texts["North works"] for words in ("! 0.4 mg/L", "North physician", own.printed_code))
    with pytest.raises(DatabaseError), transaction.atomic():
        SignedJournalFile.objects.update(content=b"")


def test_the_public_check_knows_the_file_and_the_code_and_names_nobody(depot, signed):
    pdf = file_of(depot, signed)
    by_file = page(Client(), "verify").press("Check the file", file=pdf)
    assert ("byte for byte" in by_file.text, public_answer(signed)) == (True, "Valid")
    assert not any(words in by_file.text for words in ("Pyanov", "North works"))
    assert b"BEGIN CERTIFICATE" in by_file.follow("The clinic's certificate").response.content
    assert "Unknown" in page(Client(), "verify").press("Check the file", file=pdf + b" ").text


@pytest.mark.usefixtures("blank_pdfs")
class TestWhatIsSigned:
    @pytest.mark.parametrize("change", ["decision", "language"])
    def test_a_page_that_is_no_longer_true_signs_nothing(self, depot, change):
        stale = page(depot.physician, "shift-journal-sign")
        if change == "decision":
            decided(depot, driver(depot, "Late"))
        else:
            depot.physician.cookies[settings.LANGUAGE_COOKIE_NAME] = "ru"
        fresh = stale.sign()
        assert not SignedJournal.objects.exists()
        fresh.press("Sign" if change == "decision" else "Подписать", passphrase=PASSPHRASE)
        journal = SignedJournal.objects.get()
        assert (journal.lines.count(), journal.language) == ((3, "en") if change == "decision" else (2, "ru"))

    @pytest.mark.parametrize("change", ["decision", "erasure", "revocation"])
    def test_a_change_while_the_file_is_rendered_signs_nothing(self, depot, monkeypatch, change):
        real = journal_signing.sign_pdf

        def slowly(*arguments, **options):
            if change == "decision":
                decide(depot, depot.drunk, note="Mouthwash", **SOBER)
            elif change == "erasure":
                page(depot.administrator, "personal-data-person", depot.drunk.patient).press(
                    "Erase", last_name="Pyanov"
                )
            else:
                revoke_key(depot.key, depot.staff[Role.ADMINISTRATOR])
            return real(*arguments, **options)

        monkeypatch.setattr(journal_signing, "sign_pdf", slowly)
        assert ("key was revoked" if change == "revocation" else "has changed since") in sign_day(depot).text
        assert not SignedJournal.objects.exists()

    def test_a_wrong_passphrase_or_an_undecided_check_signs_nothing(self, depot):
        tab = page(depot.physician, "shift-journal-sign")
        assert "The passphrase is wrong" in tab.press("Sign", passphrase="guess").text
        check(depot, driver(depot, "Waiting"))
        assert "Decide or annul these checks first: Waiting Пётр." in tab.reload().text
        assert (tab.reload().button("Sign"), SignedJournal.objects.count()) == (None, 0)

    @pytest.mark.parametrize(
        ("change", "said"),
        [
            (lambda depot: decided(depot, driver(depot, "Late")), "№ 3, Late Пётр: a new entry"),
            (lambda depot: decide(depot, depot.drunk, "repeat", note="Wait"), "№ 2, Pyanov Пётр: the decision"),
            (
                lambda depot: page(depot.operator, "examination-details", depot.drunk).press(
                    "Save", x_breath_alcohol=0
                ),
                "№ 2, Pyanov Пётр: the field “Breath alcohol”",
            ),
            (
                lambda depot: page(depot.physician, "examination-annul", depot.sober).press("Annul", reason="Drill"),
                "№ 1, Sobolev Пётр: the annulment",
            ),
            (
                lambda depot: page(depot.operator, "patient-edit", depot.sober.patient).press(
                    "Save", last_name="Sokol"
                ),
                "№ 1, Sokol Пётр: the name",
            ),
            (
                lambda depot: move(depot, depot.drunk, depot.register("True")),
                "Pyanov Пётр: is no longer in this journal",
            ),
        ],
    )
    def test_a_later_change_outdates_the_day_says_what_and_returns_it_to_its_signer(self, depot, signed, change, said):
        assert "Journals to sign anew" not in page(depot.physician, "queue").text
        change(depot)
        settled(depot.sober)
        desk = page(depot.operator, "shift-journal")
        assert "Out of date" in desk.text
        assert said in desk.follow("Signed journal").text
        assert public_answer(signed) == "Out of date"
        assert "Journals to sign anew" in page(depot.physician, "queue").text

    def test_a_married_name_a_transfer_a_new_algorithm_or_a_renamed_field_does_not(self, depot, signed):
        taxi = Employer.objects.create(organization=depot.organization, name="Taxi")
        card = page(depot.operator, "patient-edit", depot.sober.patient)
        card.press("Save", last_name="Married", employer=taxi.id, corrects="no")
        reanalyze(depot.drunk.id)
        ExtraField.objects.filter(key="breath_alcohol").update(name_en="Ethanol", usual_high=1, retired=True)
        decided(depot, driver(depot, "Yesterday"), days_ago=1)
        assert (settled(depot.sober).patient.last_name, public_answer(signed)) == ("Married", "Valid")

    def test_a_corrected_name_is_noticed_when_only_a_withdrawn_decision_is_left_of_the_person(self, depot):
        first = depot.drunk.patient
        decide(depot, move(depot, depot.drunk, driver(depot, "True")), "not_admitted", **DRUNK)
        settled(depot.drunk)
        sign_day(depot)
        assert "Out of date" not in page(depot.operator, "shift-journal").text
        page(depot.operator, "patient-edit", first).press("Save", last_name="Pyankov")
        assert "Out of date" in page(depot.operator, "shift-journal").text

    def test_undoing_a_change_restores_the_signature(self, depot, signed):
        for typed, answer in (("36.9", "Out of date"), ("36.6", "Valid")):
            page(depot.operator, "examination-details", settled(depot.sober)).press("Save", x_temperature=typed)
            assert public_answer(signed) == answer


def test_a_day_is_signed_anew_and_the_earlier_file_is_kept(depot, signed):
    first = file_of(depot, signed)
    decided(depot, driver(depot, "Late"))
    queue = page(depot.physician, "queue")
    Tab(depot.physician, queue.tree.xpath("string(//*[@id='journals']//a/@href)")).sign()
    later = SignedJournal.objects.get(supersedes=signed)
    assert (public_answer(signed), public_answer(later), file_of(depot, signed)) == ("Superseded", "Valid", first)
    assert all(words in pdf_text(file_of(depot, later)) for words in ("Late", f"replaces {signed.printed_code}"))
    assert "Journals to sign anew" not in queue.reload().text


@pytest.mark.usefixtures("blank_pdfs")
def test_a_persons_export_holds_their_line_and_nobody_elses(depot, signed):
    write_archive(depot.sober.patient, file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        assert not [
            name for name in archive.namelist() if name.endswith((".pdf", ".content.bin")) and "journal" in name
        ]
        assert b"Sobolev" in archive.read("data/occupational.signedline.json")
        assert not any(b"Pyanov" in archive.read(name) for name in archive.namelist())


def test_erasure_warns_deletes_every_file_with_the_person_and_the_day_says_why(depot):
    decided(depot, depot.sober.patient, days_ago=1)
    sign_day(depot, day=depot.sober.patient.examinations.last().recorded.isoformat()[:10])
    unwarned = page(depot.administrator, "personal-data-person", depot.drunk.patient)
    sign_day(depot)
    decide(depot, depot.drunk, "repeat", note="Wait", **SOBER)
    sign_day(depot)
    yesterday, first, second = SignedJournal.objects.all()
    warned = unwarned.press("Erase", last_name="Pyanov")
    assert all(words in warned.text for words in ("Nothing was erased", "that name this person: 2"))
    warned.press("Erase", last_name="Pyanov")
    assert [file.journal for file in SignedJournalFile.objects.all()] == [yesterday]
    assert models_that_mention("Pyanov") == models_that_mention("0.4 mg") == set()
    assert [public_answer(one) for one in (yesterday, first, second)] == ["Valid", "Superseded", "Withdrawn"]
    for tab in (page(depot.operator, "shift-journal"), page(depot.operator, "shift-journal-signed", second)):
        assert "a person named in it was erased" in tab.text
    assert "Journals to sign anew" in page(depot.physician, "queue").text
    sign_day(depot)
    text = pdf_text(file_of(depot, SignedJournal.objects.get(supersedes=second)))
    assert ("Sobolev" in text, "Pyanov" in text) == (True, False)


@pytest.mark.usefixtures("blank_pdfs")
def test_a_day_that_has_lost_everyone_can_be_signed_as_empty(clinic):
    person = decided(open_depot(clinic), driver(clinic, "Only")).patient
    sign_day(clinic)
    page(clinic.administrator, "personal-data-person", person).press("Erase", last_name="Only")
    assert "The journal is signed" in sign_day(clinic).text
    assert "Journals to sign anew" not in page(clinic.physician, "queue").text
    assert clinic.operator.get(reverse("shift-journal-sign")).status_code == 403
