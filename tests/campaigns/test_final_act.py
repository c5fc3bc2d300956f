"""The named list for the physician's final act."""

import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pypdf
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.formats import date_format

from patients.models import Action
from screening.campaigns import final_act
from screening.examinations.models import Examination, Urgency
from screening.examinations.standing import Standing
from screening.examinations.standing_rules import update_standing
from screening.fields.ready_sets import OCCUPATIONAL, switch
from screening.personal_data.audit_trail import entries_about
from screening.personal_data.consents import record_consent
from screening.review.models import FollowUp
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.clinic.clinic import rr_file, text_of
from tests.fields.making import add_field, record

PAGES = ("final-act", "final-act-xlsx", "final-act-pdf")


@pytest.fixture
def campaign(clinic):
    switch(clinic.organization, OCCUPATIONAL, on=True)
    return new_campaign(clinic)


def book(clinic, campaign, **query):
    answer = clinic.physician.get(reverse("final-act-xlsx", args=[campaign.id]), query)
    return openpyxl.load_workbook(io.BytesIO(answer.content))


def people(clinic, campaign, **query):
    titles, *rows = book(clinic, campaign, **query)["Named list"].values
    return {row[2].split()[0]: dict(zip(titles, row, strict=True)) for row in rows}


def paper(clinic, campaign, **query):
    answer = clinic.physician.get(reverse("final-act-pdf", args=[campaign.id]), query)
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(answer.content)).pages).split())


def exports(patient):
    return entries_about(patient.id).filter(action=Action.EXPORTED_NAMED).count()


def test_the_counts_add_up_and_name_women_and_minors(clinic, campaign):
    seventeen = campaign.starts_on - timedelta(days=17 * 366)
    with_zone(clinic, enrol(clinic, campaign, sex="F", birth_date=seventeen), "green")
    with_zone(clinic, enrol(clinic, campaign, sex="M"), "", obstacle="irregular")
    with_zone(clinic, enrol(clinic, campaign, sex="F"), "", obstacle="short")
    absent = enrol(clinic, campaign, sex="M", birth_date=seventeen)
    clinic.operator.post(reverse("entry-absent", args=[absent.id]))
    annulled = with_zone(clinic, enrol(clinic, campaign, sex="F"), "red")
    Examination.objects.filter(id=annulled.id).update(annulled_at=campaign.span[0])
    assert list(book(clinic, campaign)["Counts"].values)[1:6] == [
        ("Due for examination", 5, 3, 2),
        ("Examined", 2, 1, 1),
        ("Not finished: to be repeated, or being analysed", 1, 1, 0),
        ("Absent", 1, 0, 1),
        ("Not yet examined", 1, 1, 0),
    ]
    text = paper(clinic, campaign)
    for part in ("Due for examination 5 3 2", "To be repeated", "no health group", "as we recall it", "Signature"):
        assert part in text


def test_people_are_listed_by_department_with_any_field_of_the_card(clinic, campaign):
    add_field(clinic.organization, "locker")
    add_field(clinic.organization, "unused")
    for name, department in (("Яшин", "2А"), ("Быков", ""), ("Ершов", "10А"), ("Аникин", "2А")):
        entry = enrol(clinic, campaign, name, department=department, birth_date=date(1980, 5, 17), sex="M")
    typed = {"profession": "=Welder", "years_of_service": "12,5", "hazards": "шум; Lead", "diagnoses": "I10"}
    record(entry.patient, **typed, locker="<b>7</b>")
    listed = people(clinic, campaign)
    assert list(listed) == ["Аникин", "Яшин", "Ершов", "Быков"]
    assert list(listed["Аникин"].values())[4:13] == [
        *(datetime.combine(date(1980, 5, 17), time()), "male"),
        *("=Welder", 12.5, "Noise; Lead", "I10", "<b>7</b>", None, "Not yet examined"),
    ]
    text = paper(clinic, campaign)
    assert all(part in text for part in ("=Welder 12.5 Noise; Lead I10", "Locker: <b>7</b>", "No department 4 Быков"))


def test_a_line_gives_the_standing_the_class_the_signature_and_the_follow_up(clinic, campaign):
    green, red, changed, classed = (
        clinic.examine(enrol(clinic, campaign, name).patient, rr_file(zone, seed))
        for seed, (name, zone) in enumerate((("A", "green"), ("B", "red"), ("C", "green"), ("D", "green")))
    )
    clinic.sign(red), clinic.sign(changed), clinic.sign(classed, final_class="yellow", class_reason="By the history")
    FollowUp.objects.filter(examination=red).update(referred_to="Cardiologist", due_on=date(2031, 2, 3))
    Examination.objects.filter(id=changed.id).update(complaints="Dizzy")
    update_standing(changed.id)
    listed = people(clinic, campaign)
    assert [line["Conclusion"] for line in listed.values()] == ["Not signed", "Signed", "Out of date", "Signed"]
    assert [line["Final class"] for line in listed.values()] == [None, None, None, "Yellow zone"]
    assert listed["A"]["Result"] == f"PARS {green.analysis.score} · Green zone"
    assert listed["D"]["Result"] == f"Computed: PARS {classed.analysis.score} · Green zone"
    assert listed["B"]["Referral or follow-up"] == f"Cardiologist; Follow-up by {date_format(date(2031, 2, 3))}"
    assert "or one that is out of date: 2." in text_of(clinic.physician.get(reverse("final-act", args=[campaign.id])))


def test_an_alert_takes_the_colour_away_and_is_not_hidden_by_a_green_repeat(clinic, campaign):
    alone, repeated = enrol(clinic, campaign, "A"), enrol(clinic, campaign, "B")
    for entry in (alone, repeated):
        alerted = Examination.objects.filter(id=with_zone(clinic, entry, "green").id)
        alerted.update(urgency=Urgency.ALERT, standing_json=Standing(("alert:pause", "green")).to_json())
    with_zone(clinic, repeated, "green", campaign.span[0] + timedelta(days=1))
    assert [line["Result"] for line in people(clinic, campaign).values()] == [
        "Alert; PARS 1",
        f"PARS 1 · Green zone. Another record, of {date_format(campaign.starts_on)}: Alert; PARS 1",
    ]


def test_a_withdrawn_consent_is_marked_and_the_person_can_be_left_out(clinic, campaign):
    stays, leaves = (enrol(clinic, campaign, name).patient for name in ("Stays", "Leaves"))
    record_consent(leaves, clinic.staff["operator"], matters=["processing"], given=False, day=campaign.starts_on)
    address = reverse("final-act", args=[campaign.id])
    assert "withdrawn consent to the processing of their data: 1." in text_of(clinic.physician.get(address))
    page = clinic.physician.get(address, {"consent_withdrawn": "no"}).content.decode()
    assert "final-act.xlsx?consent_withdrawn=no" in page
    assert "final-act.pdf?consent_withdrawn=no" in page

    assert list(people(clinic, campaign, consent_withdrawn="no")) == ["Stays"]
    text = paper(clinic, campaign, consent_withdrawn="no")
    assert ("Leaves" in text, "counted but not named: 1." in text) == (False, True)
    assert (exports(stays), exports(leaves)) == (2, 0)
    assert [line["Consent withdrawn"] for line in people(clinic, campaign).values()] == ["Yes", None]
    assert (exports(stays), exports(leaves)) == (3, 1)


def test_a_long_list_is_printed_in_parts_and_each_is_audited_for_its_own_people(clinic, campaign, monkeypatch):
    monkeypatch.setattr(final_act, "PART_SIZE", 2)
    patients = [enrol(clinic, campaign, name).patient for name in ("Adams", "Brown", "Clark")]
    assert "PDF: № 3–3" in text_of(clinic.physician.get(reverse("final-act", args=[campaign.id])))
    text = paper(clinic, campaign, part=2)
    assert ("3 Clark" in text, "Brown" in text, "(2/2)" in text) == (True, False, True)
    assert [exports(patient) for patient in patients] == [0, 0, 1]
    for part in ("3", "0", "x"):
        assert clinic.physician.get(reverse("final-act-pdf", args=[campaign.id]), {"part": part}).status_code == 404


def test_only_a_physician_of_a_clinic_with_the_occupational_set_has_it(clinic, campaign):
    def is_offered(client):
        return "Final act" in text_of(client.get(campaign.get_absolute_url()))

    clients = clinic.physician, clinic.operator, clinic.administrator, clinic.viewer
    assert [is_offered(client) for client in clients] == [True, False, False, False]
    assert {clinic.viewer.get(reverse(name, args=[campaign.id])).status_code for name in PAGES} == {403}
    switch(clinic.organization, OCCUPATIONAL, on=False)
    assert not is_offered(clinic.physician)
    assert {clinic.physician.get(reverse(name, args=[campaign.id])).status_code for name in PAGES} == {404}


def test_the_queries_do_not_grow_with_the_roster(clinic, campaign):
    counts = []
    for _round in range(3):
        entry = enrol(clinic, campaign, department="Mill")
        record(entry.patient, profession="Miller")
        with_zone(clinic, entry, "green")
        with CaptureQueriesContext(connection) as queries:
            book(clinic, campaign)
        counts.append(sum(query["sql"].startswith("SELECT") for query in queries))
    assert counts[1] == counts[2]
