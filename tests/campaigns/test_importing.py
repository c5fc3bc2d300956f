from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags

from patients.models import Employer, Patient
from screening.campaigns.importing import import_people
from screening.campaigns.models import Campaign, UploadedList
from screening.campaigns.roster import Answers, read_staff_list
from screening.cli import main
from tests.campaigns.campaigning import enrol, new_campaign
from tests.campaigns.test_staff_lists import MESSY
from tests.clinic.clinic import text_of

PETER = "Ёлкин Пётр Ильич;02.03.1984;0042;Цех 1"


@pytest.fixture
def campaign(clinic):
    return new_campaign(clinic)


@pytest.fixture
def bring(clinic, campaign):
    def rows(*lines):
        text = "\n".join(["ФИО;Дата рождения;Таб. №;Цех;Пол", *(f"{line};м" for line in lines)])
        staff_list = read_staff_list(text.encode(), Answers(), date(2026, 6, 1))
        return [step.kind for step in import_people(staff_list.lines, clinic.employer, campaign, clinic.organization)]

    return rows


@pytest.mark.parametrize(
    "again",
    [PETER, "ЕЛКИН ПЕТР ИЛЬИЧ;02.03.1984;42;цех 1", "Ёлкин П.И.;02.03.1984;0042;", "Ёлкин Пётр;02.03.1984;;Цех 1"],
)
def test_importing_again_doubles_nobody_and_loses_nothing(bring, campaign, again):
    assert bring(PETER) + bring(again) == ["new", "same"]
    entry = campaign.entries.get()
    assert (entry.patient.full_name, entry.patient.personnel_number) == ("Ёлкин Пётр Ильич", "0042")
    assert entry.department.name == "Цех 1"


def test_a_new_surname_and_department_update_the_card(bring, campaign):
    assert bring(PETER) + bring("Палкин Пётр Ильич;02.03.1984;0042;Склад") == ["new", "changed"]
    assert Patient.objects.matching("палкин").get().department.name == campaign.entries.get().department.name == "Склад"


def test_namesakes_stay_apart(bring):
    twins = (PETER, PETER.replace("0042", "0043"), "Ёлкин Пётр Ильич;05.05.1960;;Цех 1")
    assert bring(*twins) + bring(*reversed(twins)) == ["new"] * 3 + ["same"] * 3
    assert bring("Ёлкин Пётр Ильич;02.03.1984;;Цех 1") == ["problem"]


def test_a_number_given_to_someone_new_does_not_hand_them_the_old_card(bring):
    assert bring(PETER) + bring("Жуков Олег Ильич;07.07.1990;0042;Цех 1") == ["new", "problem"]
    assert Patient.objects.get().last_name == "Ёлкин"


def test_a_patient_with_no_employer_is_recognized_and_another_clinics_is_not(bring, clinic, other_clinic):
    other_clinic.register(birth_date=date(1984, 3, 2))
    own = clinic.register(birth_date=date(1984, 3, 2))
    bring(PETER)
    assert Patient.objects.get(employer=clinic.employer) == own


def test_the_preview_changes_nothing_until_it_is_confirmed(clinic, campaign):
    file = SimpleUploadedFile("staff.csv", (MESSY + "3;0200;Жуков Олег;;31.02.1980;м;").encode("cp1251"))
    preview = clinic.administrator.post(reverse("roster", args=[campaign.id]), {"file": file}).url
    page = text_of(clinic.administrator.get(preview))
    assert all(part in page for part in ("selected>3: Ф.И.О.", "“31.02.1980” is not a date", "2 March 1984"))
    warning = "No column of personnel numbers"
    assert warning not in page
    assert warning in text_of(clinic.administrator.get(f"{preview}?personnel_number=0"))
    assert not Patient.objects.exists()
    assert "New: 2" in text_of(clinic.administrator.post(f"{preview}?department=0", follow=True))
    assert [entry.department for entry in campaign.entries.all()] == [None, None]
    assert not UploadedList.objects.exists()


def test_a_campaign_takes_a_new_employer_and_checks_its_dates(clinic):
    form = {"name": "Spring", "employer_name": "Mill", "starts_on": "2026-03-01", "ends_on": "2026-02-01"}
    assert "before the first" in text_of(clinic.administrator.post("/campaigns/new/", form))
    clinic.administrator.post("/campaigns/new/", form | {"ends_on": "2026-04-01"})
    assert Campaign.objects.get().employer.name == "Mill"


def test_a_wrong_employer_can_be_changed_until_there_are_people(clinic, campaign):
    def edit(employer, revision):
        form = {"name": "Spring", "starts_on": "2026-03-01", "ends_on": "2026-04-01", "seen_revision": revision}
        clinic.administrator.post(reverse("campaign-edit", args=[campaign.id]), form | {"employer_name": employer})
        return Campaign.objects.values_list("employer__name", "revision").get()

    assert edit("Mill", 0) == ("Mill", 1)
    enrol(clinic, campaign)
    assert edit("Forge", 1) == ("Mill", 2)


def test_the_preview_puts_problems_first_and_names_what_changes(clinic, campaign, bring):
    bring(PETER)
    text = "ФИО;Дата рождения;Таб. №;Цех;Пол\nЁлкин Пётр;02.03.1984;0042;Склад;ж\nЖуков Олег;01.02.2090;7;;м"
    upload = UploadedList.objects.create(campaign=campaign, content=text.encode())
    page = clinic.administrator.get(reverse("roster-preview", args=[upload.id]), headers={"Accept-Language": "ru"})
    words = strip_tags(text_of(page))
    assert words.index("рождения 01.02.2090 в будущем") < words.index("Подразделение: Цех 1 → Склад")
    assert "M → F" not in words


def test_the_command_does_the_same(clinic, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("screening.cli.django_setup.open_database", lambda: None)
    (tmp_path / "staff.csv").write_text(MESSY, encoding="utf-16")
    command = ["import-roster", str(tmp_path / "staff.csv"), "--organization", "north"]
    assert main([*command, "--campaign", "Spring"]) == 0
    Employer.named(clinic.organization, "Another")
    assert (main([*command, "--campaign", "Spring"]), main(command)) == (0, 2)
    assert "unchanged: 2" in capsys.readouterr().out
    assert Campaign.objects.get().entries.count() == Patient.objects.count() == 2
