import pytest
from django.urls import reverse

from patients.latin_spelling import words_of
from patients.models import Patient
from screening.campaigns.bulk.matching import Candidate, FileMatcher
from screening.review.models import FollowUp
from screening.table.models import SavedView
from tests.clinic.clinic import text_of
from tests.people.making import OTHER_SNILS, SNILS, give


def register(clinic, *names):
    for name in names:
        last, first, middle = [*name.split(), "Пётр", ""][:3] if " " not in name else [*name.split(), ""][:3]
        clinic.register(last, first, middle_name=middle)


def found(clinic, query, shown="last_name"):
    return [getattr(card, shown) for card in clinic.operator.get("/patients/", {"q": query}).context["page"]]


def test_whole_surnames_come_first_then_beginnings_then_the_rest(clinic):
    register(clinic, "Разуев", "Зуевский", "Абазуев", "Зуева", "Зуев", "Иванов", "Агеев Пётр Иванович", "Иванова")
    assert found(clinic, "зуев") == ["Зуев", "Зуева", "Зуевский", "Абазуев", "Разуев"]
    assert found(clinic, "Zuev") == ["Зуев", "Зуева", "Зуевский"]
    assert found(clinic, "Пётр Иванов") == found(clinic, "Ivanov") == ["Иванов", "Иванова", "Агеев"]


def test_the_pages_of_a_long_result_follow_one_another(clinic):
    register(clinic, "Абазуев", *(f"Зуев Имя{number:02}" for number in range(51)))
    first, second = (clinic.operator.get("/patients/", {"q": "зуев", "page": n}).context["page"] for n in (1, 2))
    assert (first.paginator.count, first.has_next(), first[49].first_name) == (52, True, "Имя49")
    assert [card.full_name for card in second] == ["Зуев Имя50", "Абазуев Пётр"]


@pytest.mark.parametrize(
    "query",
    [
        "Зуев С.Н.",
        "Зуев СН",
        "зуев сн",
        "С.Н. Зуев",
        "С.Н.Зуев",
        "Зуев С Н",
        "Зуев, С. Н.",
        "СН Зуев",
        "Zuev S.N.",
        "Zuev SN",
    ],
)
def test_initials_are_read_in_order(clinic, query):
    register(clinic, "Зуев Сергей Николаевич", "Зуев Николай Сергеевич", "Зуев Семён Иванович", "Зуев Денис Краснович")
    assert found(clinic, query, "full_name") == ["Зуев Сергей Николаевич"]


def test_two_initials_find_a_card_that_has_no_patronymic(clinic):
    register(clinic, "Зуев Сергей", "Зуев Николай")
    assert found(clinic, "Зуев С.Н.", "full_name") == ["Зуев Сергей"]


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("Иванов И.И.", ["Иванов Илья Ильич"]),
        ("Иванов Е", ["Иванов Ёж Петрович"]),
        ("Иванов Илья И", ["Иванов Илья Ильич"]),
        ("Иванов Ёж И", ["Иванов Ёж Петрович"]),
        ("Иван П.", ["Петров Иван Иванович"]),
        ("Ли Ян", ["Ли Ян"]),
        ("ЛИ ЯН", ["Ли Ян"]),
        ("Корсаков Н.А.", ["Римский-Корсаков Николай Андреевич"]),
        ("Rimsky-Korsakov", ["Римский-Корсаков Николай Андреевич"]),
    ],
)
def test_an_initial_goes_with_a_surname_and_short_names_are_still_names(clinic, query, names):
    register(clinic, "Иванов Илья Ильич", "Петров Иван Иванович", "Иванов Ёж Петрович", "Ли Ян")
    register(clinic, "Римский-Корсаков Николай Андреевич")
    assert found(clinic, query, "full_name") == names


SPELLINGS = {
    "Журавлёв": "Zhuravlyov Zhuravlev Juravlev Jouravlev Zhuravliov Žuravlëv",
    "Журавлев": "Zhuravlyov",
    "Юлия": "Iuliia Yuliya Yulia Julia Julija",
    "Щербаков": "Shcherbakov Scherbakov",
    "Кузнецов": "Kuznetsov Kuznetcov Kuznecov",
    "Соловьёв": "Solovyov Soloviev Solov'ev Solovyev",
    "Горбачёв": "Gorbachev Gorbachov",
    "Хабибуллин": "Khabibullin Habibullin",
    "Евгений": "Yevgeny Evgenii Evgeniy",
    "Виктор": "Victor Wiktor",
    "Аксёнов": "Aksyonov Axenov",
    "Ларионов": "Larionov",
}


@pytest.mark.parametrize(("russian", "latin"), SPELLINGS.items())
def test_latin_spellings_find_a_russian_card_and_the_reverse(clinic, russian, latin):
    register(clinic, russian, "Посторонний", *latin.split())
    everyone = {russian, *latin.split()}
    assert set(found(clinic, russian)) == everyone
    for spelling in latin.split():
        assert {russian, spelling} <= set(found(clinic, spelling)) <= everyone


def test_levelling_does_not_blur_russian_names(clinic):
    register(clinic, "Ильин", "Илин", "Жарков", "Ярков")
    assert (found(clinic, "Ильин"), found(clinic, "Yarkov")) == (["Ильин"], ["Ярков"])
    assert words_of("И.О.".replace(".", "")) != words_of("Е")


def test_a_files_name_is_read_as_a_query_is_and_is_sure_only_if_one_person_fits():
    matcher = FileMatcher(Candidate(name, "", name, "Иван", "") for name in ("Журавлёв", "Жарков", "Ярков"))
    assert [matcher.match(f"{name}.txt").sure for name in ("Juravlev", "Zhuravlyov")] == ["Журавлёв"] * 2
    assert (matcher.match("Jarkov.txt").sure, set(matcher.match("Jarkov.txt").suggested)) == (None, {"Жарков", "Ярков"})


@pytest.fixture
def numbered(clinic, other_clinic):
    give(other_clinic.register("Чужой", phone="+7 912 345-67-89"), "snils", SNILS)
    give(clinic.register("Иной", phone="+7 900 678-90-00"), "snils", OTHER_SNILS)
    card = clinic.register("Зуев", phone="+7 912 345-67-89, +44 20 7946 0958", employer=clinic.employer)
    for system, number in (("snils", SNILS), ("policy", "7753 4508 2900 0121"), ("hospital", "MR-77/5"), ("Lab", "QX")):
        give(card, system, number)
    return card


def test_any_number_finds_its_card(clinic, numbered):
    queries = [SNILS, "11223344595", "112 233 445 95", "112-233", "Зуев 112-233-445 95", "7753450829000121"]
    queries += ["mr-77/5", "ЬК-77/5", "qx", "89123456789", "+7 (912) 345-67-89", "9123456789", "67-89", "8 912 345"]
    queries += ["+442079460958", "Зуев 6789"]
    assert {query: found(clinic, query) for query in queries} == {query: ["Зуев"] for query in queries}
    assert not any(found(clinic, query) for query in ("789", "MR-775", "Иной 11223344595", "+", "(", "-", "İ ß"))
    assert found(clinic, "08765430300") == ["Иной"]


def test_a_whole_number_comes_before_a_part_of_one(clinic, numbered):
    clinic.register("Яшин", employer=clinic.employer, personnel_number="6789")
    assert (found(clinic, "6789"), found(clinic, "006789")) == (["Яшин", "Зуев"], ["Яшин"])


@pytest.mark.parametrize("query", ["11223344595", "8 912 345 67 89", "Zuyev P."])
def test_every_search_of_people_understands_the_same(clinic, numbered, query):
    other = Patient.objects.get(last_name="Иной")
    theirs, others = clinic.examine(numbered), clinic.examine(other, content=b"800\n810\n790\n" * 130)
    for examination in (theirs, others):
        FollowUp.objects.create(examination=examination, due_on="2030-01-01", changed_by=clinic.staff["physician"])
    pages = [reverse(name) for name in ("follow-up", "examinations")]
    for url in pages:
        text = text_of(clinic.physician.get(url, {"q": query}))
        assert ("Зуев Пётр" in text, "Иной" in text) == (True, False), url
    for url in (reverse("merge", args=[other.id]), reverse("examination-move", args=[others.id])):
        assert "Зуев Пётр" in text_of(clinic.physician.get(url, {"q": query})), url


def test_a_saved_view_that_searches_for_a_persons_number_goes_with_them(clinic, numbered):
    for name, query in (("One", "q=11223344595"), ("Two", "q=08765430300")):
        SavedView.objects.create(staff=clinic.staff["physician"], name=name, folded_name=name.lower(), query=query)
    SavedView.forget_person(numbered)
    assert [view.name for view in SavedView.objects.all()] == ["Two"]
