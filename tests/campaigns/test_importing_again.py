"""A second staff list doubles nobody and joins no two people. Where it cannot tell, it waits for a decision."""

from datetime import date

import pytest

from patients.models import Employer, Patient
from screening.campaigns.importing import import_people
from screening.campaigns.roster import Answers, read_staff_list
from screening.cli import main
from screening.personal_data.merging import merge, merge_token
from tests.campaigns.campaigning import new_campaign, staff_list
from tests.clinic.clinic import settled

PETER = "Ёлкин Пётр Ильич;02.03.1984;0042"
UNNUMBERED = "Ёлкин Пётр Ильич;02.03.1984;"


@pytest.fixture
def bring(clinic):
    campaign = new_campaign(clinic)

    def rows(*lines, employer=clinic.employer, **answers):
        read = read_staff_list(staff_list(*lines), Answers(**answers), date(2026, 6, 1))
        return import_people(read.lines, employer, campaign, clinic.organization)

    return rows


def kinds(steps):
    return [step.kind for step in steps]


def cards():
    return sorted(f"{card};{card.birth_date:%d.%m.%Y};{card.personnel_number}" for card in Patient.objects.all())


def join(clinic, kept, duplicate):
    kept, duplicate = (Patient.objects.get(id=card.id) for card in (kept, duplicate))
    merge(kept, duplicate, clinic.staff["physician"], merge_token(kept, duplicate))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (UNNUMBERED, "Ёлкин Пётр Ильич;02.03.1985;"),
        (UNNUMBERED, "Ёлкин Пётр Ильич;03.02.1984;"),
        (UNNUMBERED, "Ёлкин Пётр Ильич;01.01.1985;"),
        (UNNUMBERED, "Ёлкин П.И.;02.03.1948;"),
        (UNNUMBERED, "Йолкин Пётр Ильич;02.03.1984;"),
        (UNNUMBERED, "Палкин Пётр Ильич;02.03.1984;"),
        (UNNUMBERED, "Ёлкин Пётр Иванович;02.03.1984;"),
        (UNNUMBERED, "Elkin Petr Ilyich;02.03.1984;"),
        (UNNUMBERED, "Ёлкин Пётр Ильич;02.03.1985;0042"),
        (PETER, "Ёлкин Пётр Ильич;02.03.1984;0099"),
        (PETER, "Ёлкин Павел Ильич;02.03.1984;0042"),
        (PETER, "Ёлкин Пётр;17.11.1959;0042"),
        (PETER, "Пушкин П.И.;02.03.1984;0042"),
    ],
)
def test_a_doubtful_row_waits_and_either_answer_is_remembered(bring, first, second):
    bring(first)
    card = Patient.objects.get()
    (step,) = bring(second)
    assert (step.kind, step.candidates, cards()) == ("problem", (card,), [first])
    assert kinds(bring(second, rows={2: f"same:{card.id}"})) != ["new"]
    assert [step.patient for step in bring(second) + bring(first)] == [card, card]
    assert Patient.objects.get().birth_date == date(1984, 3, 2)
    assert kinds(bring(second, rows={2: "new"}) + bring(second)) == ["new", "same"]
    assert Patient.objects.count() == 2


def test_a_decision_may_write_the_row_over_the_card_through_its_own_save(bring, monkeypatch):
    bring(UNNUMBERED)
    saved, save = [], Patient.save
    monkeypatch.setattr(Patient, "save", lambda card, **options: (saved.append(card.birth_date), save(card, **options)))
    bring("Ёлкин Пётр Ильич;02.03.1985;7", rows={2: f"update:{Patient.objects.get().id}"})
    assert (cards(), saved) == (["Ёлкин Пётр Ильич;02.03.1985;7"], [date(1985, 3, 2)])


@pytest.mark.parametrize("order", [1, -1])
def test_initials_find_the_card_and_the_fuller_name_stays(bring, order):
    first, second = [UNNUMBERED, "Ёлкин П.И.;02.03.1984;"][::order]
    bring(first)
    assert "Recognized by the initials" in bring(second)[0].line.remarks[0].en
    assert (kinds(bring(first)), cards()) == (["same"], [UNNUMBERED])


def test_initials_that_fit_twins_join_neither(bring):
    twins = [UNNUMBERED, "Ёлкин Павел Ильич;02.03.1984;"]
    bring("Ёлкин П.И.;02.03.1984;")
    assert kinds(bring(*twins)) == ["problem", "problem"]
    assert kinds(bring(*twins, rows={2: f"update:{Patient.objects.get().id}"})) == ["changed", "new"]
    assert cards() == sorted(twins)


def test_initials_that_fit_two_cards_offer_both(bring):
    bring(UNNUMBERED, "Ёлкин Павел Ильич;02.03.1984;")
    assert len(bring("Ёлкин П.И.;02.03.1984;")[0].candidates) == 2


def test_a_card_once_listed_by_initials_is_not_given_to_a_twin(bring):
    bring("Ёлкин П.И.;02.03.1984;0042")
    bring(PETER)
    assert (kinds(bring("Ёлкин Павел Ильич;02.03.1984;0042")), cards()) == (["problem"], [PETER])


@pytest.mark.parametrize("other", ["Ёлкин П.И.;02.03.1984;", UNNUMBERED])
def test_one_person_written_twice_in_a_list_gets_one_card(bring, other):
    assert (kinds(bring(other, PETER)), cards()) == (["problem", "new"], [PETER])


def test_a_father_and_a_colleague_with_the_same_birthday_are_new_without_a_question(bring):
    bring(UNNUMBERED)
    assert kinds(bring("Ёлкин Пётр Ильич;17.11.1959;", "Жуков Олег Иванович;02.03.1984;")) == ["new", "new"]


@pytest.mark.parametrize("row", [PETER, UNNUMBERED])
@pytest.mark.parametrize("correction", [{"birth_date": date(1985, 3, 2)}, {"last_name": "Палкин"}, {"sex": "F"}])
def test_an_old_list_does_not_undo_the_clinics_correction(bring, row, correction):
    bring(row)
    Patient.objects.update(**correction)
    (step,) = bring(row)
    assert (step.kind, [name for name, *_ in step.kept]) == ("same", list(correction))
    assert Patient.objects.filter(**correction).count() == Patient.objects.count() == 1


@pytest.mark.parametrize(
    "other", ["Ёлкин Пётр Ильич;02.03.1984;0099", "Палкин Пётр;05.05.1960;", "Ёлкин П.;02.03.1985;0099"]
)
@pytest.mark.parametrize("was_listed", [True, False])
def test_a_merged_card_does_not_come_back(bring, clinic, other, was_listed):
    bring(PETER, other)
    kept = Patient.objects.get(personnel_number="0042")
    join(clinic, kept, Patient.objects.exclude(id=kept.id).get())
    if not was_listed:
        kept.listings.all().delete()
    assert kinds(bring(other, PETER) + bring(other)) == ["skipped", "same", "same"]
    assert cards() == [PETER]


def test_a_row_whose_card_is_given_to_another_row_is_not_registered_again(bring):
    bring(UNNUMBERED)
    steps = bring("Жуков Олег Ильич;07.07.1990;", UNNUMBERED, rows={2: f"same:{Patient.objects.get().id}"})
    assert (kinds(steps), cards()) == (["same", "problem"], [UNNUMBERED])


def test_a_made_up_birthday_does_not_make_colleagues_alike(bring):
    bring("Ёлкин Пётр Ильич;01.01.1980;1")
    assert kinds(bring("Жуков Пётр Ильич;01.01.1980;2", "Ёлкин Пётр Ильич;01.01.1980;3")) == ["new", "problem"]


def test_two_people_may_swap_numbers(bring):
    bring(PETER, "Жуков Олег Ильич;07.07.1990;0043")
    swapped = ["Ёлкин Пётр Ильич;02.03.1984;0043", "Жуков Олег Ильич;07.07.1990;0042"]
    choices = {step.line.number: f"update:{step.candidates[0].id}" for step in bring(*swapped)}
    bring(*swapped, rows=choices)
    assert cards() == swapped


def test_a_newcomer_takes_a_leavers_number_only_by_a_decision(bring):
    bring(PETER)
    (step,) = bring("Жуков Олег Ильич;07.07.1990;42", rows={2: "new"})
    assert "taken off the card of Ёлкин" in step.line.remarks[0].en
    assert cards() == [UNNUMBERED, "Жуков Олег Ильич;07.07.1990;42"]


def test_another_employers_person_moves_only_by_a_decision(bring, clinic):
    bring(PETER, employer=Employer.named(clinic.organization, "Mill"))
    (step,) = bring(UNNUMBERED)
    bring(UNNUMBERED, rows={2: f"update:{step.candidates[0].id}"})
    assert (cards(), Patient.objects.get().employer) == ([UNNUMBERED], clinic.employer)


def test_another_clinics_card_cannot_be_chosen(bring, other_clinic):
    stranger = other_clinic.register(birth_date=date(1984, 3, 2))
    assert kinds(bring(PETER, rows={2: f"update:{stranger.id}"})) == ["problem"]
    assert cards() == ["Ёлкин Пётр;02.03.1984;"]


def test_the_command_leaves_a_doubtful_row_out_and_says_how_to_settle_it(bring, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("screening.cli.django_setup.open_database", lambda: None)
    bring(UNNUMBERED)
    (tmp_path / "staff.csv").write_bytes(staff_list("Ёлкин Пётр Ильич;02.03.1985;"))
    command, choice = ["import-roster", str(tmp_path / "staff.csv"), "--organization", "north"], "2=update:"
    assert main(command) == 1
    said = capsys.readouterr()
    choice += str(Patient.objects.get().id)
    assert ("left out: 1" in said.out, f"--row {choice}" in said.err) == (True, True)
    assert main([*command, "--row", choice]) == 0
    assert "Date of birth: 1984-03-02 becomes 1985-03-02." in capsys.readouterr().err


@pytest.mark.usefixtures("blank_pdfs")
@pytest.mark.parametrize(
    ("second", "changed"),
    [
        ("Иванова Анна Петровна;02.03.1984;0042", ()),
        ("Смирнова Анна;02.03.1984;0042", ()),
        ("Ивонова Анна;02.03.1984;0042", ("name",)),
        ("Иванова Анна;02.03.1985;0042", ("birth_date",)),
    ],
)
def test_a_list_that_corrects_a_card_marks_its_conclusions_and_a_married_name_does_not(clinic, bring, second, changed):
    bring("Иванова Анна;02.03.1984;0042")
    examination = clinic.examine(Patient.objects.get())
    clinic.sign(examination)
    bring(second)
    assert (cards(), settled(examination).standing.changed_since_signing) == ([second], changed)
