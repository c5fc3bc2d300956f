"""A factory's list and a school's, as they are sent, through the pages to examinations and totals."""

from datetime import date

from patients.models import Employer, Patient
from screening.fields.ready_sets import switch
from tests.campaigns.campaigning import new_campaign
from tests.campaigns.lists import on_card, preview, snils, xlsx
from tests.campaigns.test_bulk import send
from tests.campaigns.test_field_totals import table
from tests.clinic.clinic import rr_file
from tests.promises.tabs import page

SURNAMES = """Альфин Бетин Гаммов Дельтин Зетов Йотов Каппин Лямбдин Мюев Ксиев Роев Сигмин Тауев Омегин Дубов Клёнов
Липов Вязов Буков Грабов Тисов Кедров""".split()  # noqa: SIM905


def factory_list():
    """Twelve turners in noise and vibration, and ten welders in dust."""
    hazards = "Вредные и (или) опасные производственные факторы (п. по приказу 29н)"
    upper = [
        "№ п/п",
        "Ф.И.О.",
        "Дата рождения",
        "Документы",
        None,
        "Профессия (должность)",
        "Стаж работы, лет",
        hazards,
    ]
    rows = [["Поимённый список работников, подлежащих периодическому осмотру"], [], [*upper, "Контактный телефон"]]
    rows += [[None, None, None, "СНИЛС", "№ полиса ОМС"], list(range(1, 10))]
    for n, name in enumerate(SURNAMES):
        rows += {0: [["Механический цех"]], 12: [["Сварочный участок"]]}.get(n, [])
        work = ["Токарь", "3 г. 6 мес.", ("шум, вибрация", "Шум;\nВибрация")[n % 2]]
        work = work if n < 12 else ["Сварщик" if n == 12 else "-//-", 12, "пыль"]
        documents = [int(snils(n)), f"77543208410001{n + 10}"]
        rows.append([n + 1, f"{name} Иван Ильич", date(1980, 3, n + 1), *documents, *work, 89123456700 + n])
    rows += [["Итого", "22 чел."], ["Специалист по охране труда", "________"]]
    return xlsx(rows, merged=["A1:I1", "D3:E3", *(f"{column}3:{column}4" for column in "ABCFGHI")])


def school_list():
    """A sheet for each of two classes, with the parent before the pupil's date of birth."""
    header = ["№", "Ф.И.О. ученика", "Ф.И.О. родителя", "Дата рождения родителя", "Дата рождения", "Телефон родителя"]
    sheets = {}
    for sheet, title, names in (("5 а", "5 «А»", SURNAMES[:12]), ("10Б", "10 Б", SURNAMES[12:])):
        born = date(date.today().year - int(sheet[:2]) - 7, 9, 1)  # noqa: DTZ011
        pupils = [
            [n, f"{name} Пётр Ильич", f"{name}а Анна Олеговна", date(1985, 1, n), born, f"8 912 345-67-{n:02}"]
            for n, name in enumerate(names, 1)
        ]
        sheets[sheet] = [[f"Список учащихся {title} класса"], header, *pupils, ["Классный руководитель", "Котова И.И."]]
    return xlsx(sheets)


def examined(clinic, campaign, first_name):
    """Upload a record of everybody but the first, and return the totals: each table's groups with their counts."""
    send(clinic, campaign, {f"{name} {first_name}.txt": rr_file(seed=n) for n, name in enumerate(SURNAMES[1:])})
    first = page(clinic.physician, "campaign", campaign)
    tabs = [first, *map(first.follow, first.tree.xpath("//*[@id='by']//a/text()"))]
    tables = [table for tab in tabs for table in tab.tree.xpath("//table[contains(@class, 'groups')]")]
    return {
        table.xpath("string(thead//th)"): [(row[0].text, row[1].text) for row in table.xpath("tbody/tr")]
        for table in tables
    }


def test_a_factorys_list_keeps_all_six_columns_and_gives_totals_by_hazard(clinic):
    campaign = new_campaign(clinic)
    tab = preview(clinic, campaign, factory_list()).press("Switch the set on")
    assert "not imported" not in tab.text
    assert "New: 22; updated: 0; unchanged: 0; left out: 0. Headings: 2" in tab.press("Import").text
    assert on_card(Patient.objects.get(last_name="Альфин")) == {
        "snils": "100-000-000 09",
        "policy": "7754320841000110",
        "profession": "Токарь",
        "years_of_service": 3.5,
        "hazards": ("noise", "vibration"),
        "phone": "+7 912 345-67-00",
    }
    assert "New: 0; updated: 0; unchanged: 22" in preview(clinic, campaign, factory_list()).press("Import").text
    totals = examined(clinic, campaign, "Иван")
    assert dict(totals["Hazards"]) == {"Noise": "11 / 12", "Vibration": "11 / 12", "Dust": "10 / 10"}
    assert dict(totals["Profession"]) == {"Токарь": "11 / 12", "Сварщик": "10 / 10"}


def test_a_schools_list_gives_totals_by_class(clinic):
    switch(clinic.organization, "school", on=True)
    school = Employer.objects.create(organization=clinic.organization, name="Школа № 7", is_school=True)
    campaign = new_campaign(clinic, employer=school)
    tab = preview(clinic, campaign, school_list())
    assert "4: Дата рождения родителя" in tab.tree.xpath("string(//*[@id='unread'])")
    assert "New: 22; updated: 0; unchanged: 0; left out: 0." in tab.press("Import").text
    pupil = Patient.objects.get(last_name="Бетин")
    assert (pupil.is_minor, on_card(pupil)) == (
        True,
        {"guardian_name": "Бетина Анна Олеговна", "phone": "+7 912 345-67-02"},
    )
    assert examined(clinic, campaign, "Пётр")["Class"] == [("5А", "11 / 12"), ("10Б", "10 / 10")]


def test_a_hazard_is_one_group_with_or_without_its_clause(clinic):
    switch(clinic.organization, "occupational", on=True)
    campaign = new_campaign(clinic)
    cells = ("п.4.4 - шум, п. 4.3.2 общая вибрация", "Шум (п. 4.4); 4.3.2. Общая вибрация", "4.4 Шум", "Шум")
    rows = [[f"{name} Иван Ильич", date(1980, 3, n + 1), cells[n % 4]] for n, name in enumerate(SURNAMES[:8])]
    preview(clinic, campaign, xlsx([["ФИО", "Дата рождения", "Вредные факторы"], *rows])).press("Import")
    assert on_card(Patient.objects.get(last_name="Бетин")) == {"hazards": ("4.4 Шум", "4.3.2 Общая вибрация")}
    assert table(clinic.physician, campaign, "Hazards") == [("Noise", 8), ("4.3.2 Общая вибрация", 4)]


def test_the_preview_of_a_list_of_pupils_offers_the_schools_words(clinic):
    school = Employer.objects.create(organization=clinic.organization, name="№ 7")
    assert not preview(clinic, new_campaign(clinic), factory_list()).button("Mark it as a school")
    stale = preview(clinic, new_campaign(clinic, "Spring", employer=school), school_list())
    assert "Personnel number" in stale.text
    for _click in range(2):
        tab = stale.press("Mark it as a school")
        assert not any(words in tab.text for words in ("Personnel number", "Department", "Mark it"))
    assert list(Employer.objects.filter(is_school=True)) == [school]
    assert not Patient.objects.exists()
