"""Consent forms: filled from the card, printed singly or for a roster, in the clinic's own wording."""

import re
from datetime import date

import pytest
from django.urls import reverse

from patients.models import AuditEvent
from patients.roles import Role
from screening.handouts import roster_parts
from screening.handouts.models import ConsentWording
from screening.history.models import Consent
from screening.personal_data.consents import record_consent
from tests.campaigns.campaigning import enrol, new_campaign
from tests.clinic.test_pdf import pages
from tests.handouts.reading import read_forms
from tests.handouts.records import born
from tests.promises.tabs import page
from tests.stationery.papers import give_letterhead


def forms_of(clinic, patient, **query):
    return read_forms(clinic.operator.get, reverse("consent-forms", args=[patient.id]), query)


def roster_forms(clinic, campaign, **query):
    return read_forms(clinic.administrator.get, reverse("roster-forms", args=[campaign.id]), query)


def names(forms):
    return [re.search(r"(?:Person examined|Обследуемый): (\S+)", form)[1] for form in forms]


def editor(clinic):
    return page(clinic.administrator, "consent-wording")


def answer(clinic, entry, *matters, given=True):
    both = matters or ("examination", "processing")
    record_consent(entry.patient, clinic.staff[Role.OPERATOR], matters=both, given=given, day=date(2026, 1, 1))


def test_the_card_gives_two_pages_marked_as_an_example_and_no_consent_is_recorded(clinic):
    give_letterhead(clinic)
    patient = clinic.register(employer=clinic.employer, personnel_number="417", language="ru")
    first, second = pages(page(clinic.operator, "patient", patient).follow("Print the consent").response.content)
    assert ("Согласие на обследование" in first, "Согласие на обработку" in second) == (True, True)
    for form in (first, second):
        wanted = ("Ёлкин Пётр", f"{patient.birth_date:%d.%m.%Y}", "North works, 417", "№ 52", "ОБРАЗЕЦ", "Адрес:")
        assert ([words for words in wanted if words not in form], "Подпись представителя" in form) == ([], False)
    assert not Consent.objects.exists()
    assert AuditEvent.objects.get(action="printed_forms").patient_id == patient.id
    assert "not legal advice" in forms_of(clinic, patient, language="en")[0]


@pytest.mark.parametrize(("age", "is_minor"), [(17, True), (18, False)])
def test_only_a_minors_form_names_the_guardian_and_has_a_line_for_each_of_them(clinic, age, is_minor):
    patient = clinic.register(birth_date=born(age), guardian_name="Ёлкина Анна", guardian_relation="mother")
    for form in forms_of(clinic, patient):
        told = [words in form for words in ("Ёлкина Анна", "mother", "Guardian's signature", "Minor's own signature")]
        assert told == [is_minor] * 4


def test_the_clinics_wording_replaces_the_example_only_where_it_is_written(clinic, other_clinic):
    patient = clinic.register(birth_date=born(10))
    editor(clinic).press("Save", examination_en="{person} of {clinic},\r\n\r\nby {guardian} at {employer}: {blank}")
    own, example = forms_of(clinic, patient)
    assert re.search(r"Ёлкин Пётр of North, by _+ at _+: _+", own)
    assert ("EXAMPLE" in own, "legal advice" in own, "EXAMPLE" in example) == (False, False, True)
    assert "ОБРАЗЕЦ" in forms_of(clinic, patient, language="ru")[0]
    assert "EXAMPLE" in forms_of(other_clinic, other_clinic.register())[0]
    assert editor(clinic).text.count("Our example is in use") == 3
    assert AuditEvent.objects.filter(action="changed", subject="consentwording").count() == 1
    editor(clinic).press("Save", examination_en="")
    assert "EXAMPLE" in forms_of(clinic, patient)[0]


def test_wording_and_names_stay_plain_text(clinic):
    editor(clinic).press("Save", processing_en="<img src='logo.png'> <b>100%s</b> {person} {guardian}")
    form = forms_of(clinic, clinic.register("<i>{clinic}", r"\1"))[1]
    assert r"<img src='logo.png'> <b>100%s</b> <i>{clinic} \1 —" in form


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("I, {name}", "Not a placeholder: {name}."),
        ("{person.birth_date}", "Not a placeholder: {person.birth_date}."),
        ("{{person}}", "Not a placeholder: {, }."),
        ("{% now 'Y' %}", "Not a placeholder: {% now 'Y' %}."),
        ("I, {person", "Not a placeholder: {."),
        ("a" * 6001, "Characters: 6001 of 6000"),
        ("a\r\n" * 81, "Paragraphs: 81 of 80"),
        ("{clinic}" * 31, "at most 30 placeholders"),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("button", ["Save", "Preview"])
def test_a_mistake_is_named_and_nothing_typed_is_lost(clinic, text, cause, button):
    tab = editor(clinic).press(button, examination_ru=text, processing_en="Kept")
    assert (cause in tab.text, " ".join(text.split()) in tab.text, "Kept" in tab.text) == (True, True, True)
    assert not ConsentWording.objects.exists()


def test_a_preview_shows_what_is_typed_for_an_adult_and_a_child_and_saves_nothing(clinic):
    typed = {"processing_en": "Typed for {guardian}", "preview": "processing"}
    forms = read_forms(clinic.administrator.post, reverse("consent-wording"), typed)
    assert ["ОБРАЗЕЦ" in form for form in forms] == [True, True, False, False]
    assert ("Typed for —" in forms[2], "Typed for Sample Adult, father" in forms[3]) == (True, True)
    assert not ConsentWording.objects.exists()


@pytest.mark.parametrize("was_saved", [False, True])
def test_a_stale_form_overwrites_nothing_and_keeps_its_text(clinic, was_saved):
    if was_saved:
        editor(clinic).press("Save", examination_en="Earlier")
    stale = editor(clinic)
    editor(clinic).press("Save", examination_en="First")
    refused = stale.press("Save", examination_en="Second")
    assert ("A colleague has changed this" in refused.text, "Second" in refused.text) == (True, True)
    assert ConsentWording.objects.get().examination_en == "First"


def test_a_roster_is_printed_by_department_each_in_their_language_for_what_is_not_recorded(clinic):
    campaign = new_campaign(clinic)
    enrol(clinic, campaign, "Abel")
    enrol(clinic, campaign, "Baker", department="Press shop")
    enrol(clinic, campaign, "Young", department="Foundry", language="ru")
    answer(clinic, enrol(clinic, campaign, "Half", department="Foundry"), "examination")
    answer(clinic, enrol(clinic, campaign, "Given"))
    answer(clinic, enrol(clinic, campaign, "Refused"), given=False)
    clinic.register("Stranger", employer=clinic.employer)
    forms = roster_forms(clinic, campaign, part=1)
    assert names(forms) == ["Half", "Young", "Young", "Baker", "Baker", "Abel", "Abel"]
    assert ("personal data" in forms[0], "Foundry" in forms[0], "Согласие на" in forms[1]) == (True, True, True)
    assert AuditEvent.objects.filter(action="printed_forms").values("patient_id").distinct().count() == 4
    assert len(roster_forms(clinic, campaign, part=1, everyone="")) == 12


def test_recording_the_first_parts_consents_skips_nobody_in_the_second(clinic, monkeypatch):
    monkeypatch.setattr(roster_parts, "PART_SIZE", 2)
    campaign = new_campaign(clinic)
    entries = [enrol(clinic, campaign, name) for name in "ABCDE"]
    listed = page(clinic.operator, "roster-forms", campaign)
    assert listed.tree.xpath("//td/a/@href") == ["?part=1", "?part=2", "?part=3"]
    for entry in entries[:2]:
        answer(clinic, entry)
    assert names(roster_forms(clinic, campaign, part=2)) == ["C", "C", "D", "D"]
    assert "Nobody in that part needs a form" in listed.follow("One file").text


def test_each_form_starts_a_page_and_a_long_one_names_its_person_on_every_page(clinic):
    campaign = new_campaign(clinic)
    for name in ("Abel", "Baker"):
        enrol(clinic, campaign, name)
    editor(clinic).press("Save", examination_en="\n".join(["A line of the clinic's own."] * 45))
    printed = pages(page(clinic.operator, "roster-forms", campaign, part=1).response.content)
    assert [re.findall("Abel|Baker", text)[-1] for text in printed] == ["Abel"] * 3 + ["Baker"] * 3
    assert ["Person examined:" in text for text in printed] == [True, False, True] * 2
