"""A campaign's totals by the clinic's extra fields."""

import io
import json
import random
from datetime import timedelta

import numpy as np
import pypdf
import pytest
from django.urls import reverse

from patients.models import Department, ExtraField
from screening.campaigns.models import Campaign
from screening.campaigns.number_bands import bands_for
from screening.fields.ready_sets import OCCUPATIONAL, switch
from screening.personal_data.erasure import ErasureSummary, erase
from tests.api.calling import program
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.campaigns.subtracting import can_isolate_few
from tests.campaigns.test_profile_totals import born, dashboard, page
from tests.campaigns.test_releases import release, sheet
from tests.campaigns.test_totals import ZONES
from tests.fields.making import add_field, record


@pytest.fixture
def campaign(clinic):
    switch(clinic.organization, OCCUPATIONAL, on=True)
    return new_campaign(clinic)


def add(clinic, campaign, zones, card=(), **values):
    """A person for each letter of `zones`; a dash is someone who has not come."""
    for letter in zones:
        entry = enrol(clinic, campaign, **dict(card))
        record(entry.patient, **values)
        if letter in ZONES:
            with_zone(clinic, entry, ZONES[letter], strain=50, reserve=50)
    return entry.patient


def table(client, campaign, title):
    lines = dict(dashboard(client, campaign).tables)[title]
    return [(line.name, line.figures and line.figures.on_roster) for line in lines]


def api(clinic, role, campaign):
    return program(clinic, role).get(f"/api/v1/campaigns/{campaign.id}/totals").json()


def pdf_text(client, campaign):
    pdf = pypdf.PdfReader(io.BytesIO(client.get(reverse("campaign-pdf", args=[campaign.id])).content))
    return " ".join(" ".join(one.extract_text() for one in pdf.pages).split())


def test_the_page_the_files_and_the_api_give_the_same_released_figures_by_hazard(clinic, campaign):
    add(clinic, campaign, "g" * 8 + "yr", hazards="шум")
    add(clinic, campaign, "g" * 6 + "yyrr", hazards="Noise; Dust")
    add(clinic, campaign, "g" * 9 + "y", hazards="пыль")
    add(clinic, campaign, "g" * 10 + "--")
    assert api(clinic, "viewer", campaign)["fields"] == []
    release(clinic, campaign)
    add(clinic, campaign, "r", hazards="Noise")
    ExtraField.objects.filter(key="hazards").update(name_en="Renamed", retired=True)

    assert table(clinic.viewer, campaign, "Hazards") == [("Noise", 20), ("Dust", 20), ("Not stated", 12)]
    rows = sheet(clinic.viewer, campaign)
    assert ("Hazards", "Noise", 20, 20, 20, 14, 3, 3, 70, 15, 15) in [row[:11] for row in rows]
    texts = page(clinic.viewer, campaign), str(rows), pdf_text(clinic.viewer, campaign)
    assert all("counted in each of their groups" in text for text in texts)
    assert "Noise 20 / 20 70% 15% 15%" in texts[2]
    (hazards,) = api(clinic, "viewer", campaign)["fields"]
    assert (hazards["key"], hazards["overlapping"], hazards["has_hidden"]) == ("hazards", True, False)
    assert hazards["groups"][0] == {
        "key": "noise",
        "name": "Noise",
        "on_roster": 20,
        "examined": 20,
        "zones": {"green": 14, "yellow": 3, "red": 3},
        "profile": {"people": 20, "raised_strain": 0, "reduced_reserve": 0},
    }
    in_russian = clinic.viewer.get(campaign.get_absolute_url(), headers={"Accept-Language": "ru"})
    assert all(words in in_russian.content.decode() for words in ("Вредные факторы", "Шум", "Не указано"))


def test_spellings_are_one_group_and_last_years_stands_beside_it(clinic, campaign):
    add(clinic, new_campaign(clinic, "Last year", days_ago=365), "gggy", profession="МОНТЕР")
    for zones, profession in (("g", "монтер"), ("gg", "Монтёр"), ("y", "МОНТЁР"), ("g", "Водитель"), ("-", "")):
        add(clinic, campaign, zones, profession=profession)
    assert table(clinic.operator, campaign, "Profession") == [("Водитель", 1), ("Монтёр", 4), ("Not stated", 1)]
    lines = dict(dashboard(clinic.operator, campaign).tables)["Profession"]
    assert [line.earlier_green_pct for line in lines] == [None, 75, None]


@pytest.mark.parametrize(
    ("kind", "typed", "groups"),
    [
        ("text", ["b", "B", "b", "a"], [("a", 1), ("b", 3)]),
        ("yes_no", ["нет", "да", "no"], [("Yes", 1), ("No", 2)]),
        ("date", ["01.02.2020", "31.12.2020", "01.01.2019"], [("2019", 1), ("2020", 2)]),
        ("number", [0, 9.9, 10, 35], [("under 10", 2), ("10 to under 20", 1), ("30 and over", 1)]),
    ],
)
def test_a_clinics_own_field_of_any_kind_gives_groups(clinic, kind, typed, groups):
    campaign = new_campaign(clinic)
    add_field(clinic.organization, "own", kind, in_totals=True)
    add_field(clinic.organization, "other", kind)
    add_field(clinic.organization, "empty", kind, in_totals=True)
    for value in typed:
        add(clinic, campaign, "g", own=value, other=value)
    assert table(clinic.physician, campaign, "Own") == groups
    assert list(dict(dashboard(clinic.physician, campaign).tables)) == ["Department", "Age", "Sex", "Own"]


@pytest.mark.parametrize(
    ("usual", "values", "titles", "bands"),
    [
        ((36, 37), [35.9, 36, 37, 37.1], ["under 36", "36–37", "over 37"], [0, 1, 1, 2]),
        ((None, 0.16), [0, 0.16, 0.17], ["up to 0.16", "over 0.16"], [0, 0, 1]),
        ((7, None), [6, 7], ["under 7", "7 and over"], [0, 1]),
        ((None, None), [0, 1], ["under 1", "1 and over"], [0, 1]),
        ((None, None), [0] * 9 + [0.8], ["under 0", "0", "over 0"], [1] * 9 + [2]),
        (
            (None, None),
            [0.1, 0.3],
            ["under 0.15", "0.15 to under 0.2", "0.2 to under 0.25", "0.25 to under 0.3", "0.3 and over"],
            [0, 4],
        ),
        ((None, None), [-1] * 5 + [0] * 4 + [70], ["under 0", "0 and over"], [0] * 5 + [1] * 5),
    ],
)
def test_bands_follow_the_usual_range_or_are_round_and_tell_of_no_extreme(usual, values, titles, bands):
    found = bands_for(ExtraField(usual_low=usual[0], usual_high=usual[1]), [float(value) for value in values])
    assert ([title.en for title in found.titles], [found.number_of(value) for value in values]) == (titles, bands)


def test_an_examinations_field_goes_by_the_one_that_counts_and_absentees_hide_nothing(clinic):
    campaign = new_campaign(clinic)
    add_field(clinic.organization, "slept", "yes_no", "examination", in_totals=True)
    for number in range(21):
        entry = enrol(clinic, campaign)
        record(with_zone(clinic, entry, "red"), slept="no")
        record(with_zone(clinic, entry, "green", campaign.span[0] + timedelta(days=1)), slept=number < 11)
    add(clinic, campaign, "--")
    release(clinic, campaign)
    for client in (clinic.physician, clinic.viewer):
        assert table(client, campaign, "Slept") == [("Yes", 11), ("No", 10)]


def test_a_rare_values_name_reaches_no_viewer_no_administrator_and_no_release(clinic, campaign):
    add(clinic, campaign, "g" * 12, profession="Welder")
    add(clinic, campaign, "g" * 11, profession="Turner", diagnoses="Hypertension")
    rare = add(clinic, campaign, "g", profession="Astrologer", hazards="Radium")
    assert "Astrologer" not in str(sheet(clinic.physician, campaign))
    release(clinic, campaign)
    assert table(clinic.viewer, campaign, "Profession") == [("Welder", 12), ("Further groups", None)]
    assert table(clinic.physician, campaign, "Diagnoses") == [("Hypertension", 11), ("Not stated", 13)]
    erase(rare, clinic.staff["administrator"], ErasureSummary.of(rare).revision_token, with_conclusions=True)
    seen = [json.dumps(Campaign.objects.get().released_totals), pdf_text(clinic.physician, campaign)]
    for role in ("viewer", "administrator"):
        client = getattr(clinic, role)
        seen += [page(client, campaign), str(sheet(client, campaign)), str(api(clinic, role, campaign))]
    for secret in ("astrologer", "radium", "hazards", "hypertension", "diagnoses"):
        assert secret not in " ".join(seen).lower()


def test_rare_values_together_make_a_group_and_a_clinic_may_let_diagnoses_out(clinic, campaign):
    ExtraField.objects.filter(key="diagnoses").update(is_kept_from_employer=False)
    add(clinic, campaign, "g" * 10, diagnoses="I10")
    for number in range(10):
        add(clinic, campaign, "g", diagnoses=f"Q{number}")
    release(clinic, campaign)
    assert table(clinic.viewer, campaign, "Diagnoses") == [("I10", 10), ("Others", 10)]


def test_a_hazard_that_is_a_shop_and_one_more_person_is_hidden(clinic, campaign):
    add(clinic, campaign, "g" * 15, {"department": "Forge"}, hazards="Heat")
    add(clinic, campaign, "g", {"department": "Mill"}, hazards="Heat; Dust")
    add(clinic, campaign, "g" * 11, {"department": "Mill"}, hazards="Dust")
    add(clinic, campaign, "g" * 14, {"department": "Mill"})
    release(clinic, campaign)
    assert table(clinic.viewer, campaign, "Hazards") == [("Dust", 12), ("Not stated", 14), ("Further groups", None)]


@pytest.mark.parametrize("zone", ["red", ""])
def test_the_only_finding_of_its_kind_is_not_traced_to_the_only_welder_of_a_shop(clinic, campaign, zone):
    add(clinic, campaign, "g" * 15, {"department": "Forge"}, profession="Welder")
    add(clinic, campaign, "g" * 15, {"department": "Forge"}, profession="Turner")
    add(clinic, campaign, "g" * 15, {"department": "Mill"}, profession="Turner")
    welder = enrol(clinic, campaign, department="Mill")
    record(welder.patient, profession="Welder")
    with_zone(clinic, welder, zone)
    release(clinic, campaign)
    assert table(clinic.viewer, campaign, "Profession") == [("All groups", None)]


def hire(clinic, campaign, chance, kinds):
    """Enrol and examine people of these kinds. Return the names of each one's rows, and their outcome."""
    roster = []
    for shop, age, sex, profession, hazards in kinds:
        entry = enrol(clinic, campaign, department=shop, birth_date=born(campaign, age), sex=sex)
        record(entry.patient, profession=profession, hazards=list(hazards))
        outcome = chance.choices(["green", "yellow", "red", "", "absent"], [65, 20, 7, 4, 4])[0]
        if outcome != "absent":
            with_zone(clinic, entry, outcome)
        band = "<35" if age < 35 else "55+"
        roster.append(({shop, band, sex, profession, *(hazards or ["Not stated"])}, outcome))
    return roster


def shown_rows(answer, roster):
    """Who is in each row that the viewer got, checked against the row's own figures."""
    named = [(name, row) for rows in answer["groups"].values() for name, row in rows.items() if row]
    named += [(row["name"], row) for field in answer["fields"] for row in field["groups"]]
    for name, row in named:
        outcomes = [outcome for names, outcome in roster if name in names]
        assert (row["on_roster"], row["zones"]["red"]) == (len(outcomes), outcomes.count("red"))
    return np.array([[True] * len(roster)] + [[name in names for names, _outcome in roster] for name, _row in named])


@pytest.mark.parametrize("seed", range(6))
def test_no_sum_of_all_that_the_viewer_gets_isolates_a_few_people(clinic, campaign, seed):
    chance, kinds = random.Random(seed), []
    for number, size in enumerate([14] * 6 + [1, 1, 2, 3, 5, 8]):
        hazards = [name for bit, name in ((1, "Noise"), (2, "Dust"), (4, "Heat")) if (number % 6 + 1) & bit]
        hazards = hazards if number < 6 else chance.sample(hazards, chance.randint(0, len(hazards)))
        profession = ("Welder", "Turner")[number % 2]
        kinds += [(chance.choice("ab"), chance.choice((30, 60)), chance.choice("FM"), profession, hazards)] * size
    roster = hire(clinic, campaign, chance, kinds)
    release(clinic, campaign)
    answer = api(clinic, "viewer", campaign)
    rows, outcomes = shown_rows(answer, roster), np.array([outcome for _names, outcome in roster])
    assert any(field["groups"] for field in answer["fields"])
    for counted in (outcomes != "nobody", outcomes != "absent", ~np.isin(outcomes, ["", "absent"])):
        assert not can_isolate_few(rows[:, counted])


def test_a_factory_of_300_gets_totals_by_each_of_five_hazards(clinic, campaign):
    chance, hazards = random.Random(0), ["Noise", "Vibration", "Dust", "Heat", "Cold"]
    kinds = [
        (
            f"Shop {chance.randrange(8)}",
            chance.choice((30, 60)),
            chance.choice("FMM"),
            f"Trade {chance.randrange(9)}",
            [one for one in hazards if chance.random() < 0.3],
        )
        for _person in range(300)
    ]
    roster = hire(clinic, campaign, chance, kinds)
    release(clinic, campaign)
    answer = api(clinic, "viewer", campaign)
    assert [group["name"] for group in answer["fields"][1]["groups"]] == [*hazards, "Not stated"]
    assert len(shown_rows(answer, roster)) > 1 + 8 + 2 + 2 + 6, "Everyone, shops, ages, sexes, hazards and some trades"


def test_classes_and_shops_sort_by_their_numbers(clinic):
    campaign, in_order = new_campaign(clinic), ["2А", "5А", "5Б", "10А", "Цех 2", "Цех 10", "Ягодная"]
    for name in sorted(in_order):
        enrol(clinic, campaign, department=name)
    assert [name for name, _people in table(clinic.operator, campaign, "Department")] == in_order
    assert [department.name for department in Department.objects.all()] == in_order
