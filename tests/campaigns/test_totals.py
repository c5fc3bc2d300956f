import io
import random
from collections import Counter
from datetime import date
from itertools import combinations, product

import openpyxl
import pypdf
import pytest
from django.urls import reverse

from analysis.assessment import Scoring
from patients.models import Employer
from screening.campaigns.disclosure import hidden_groups
from screening.campaigns.totals import count_totals
from screening.examinations.models import Analysis, ScoringPolicy
from screening.examinations.models.scoring import SCORING
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.clinic.clinic import text_of

SHOPS = {"Foundry": "g" * 12 + "y" * 6 + "r" * 2 + "--", "Mill": "g" * 11, "Office": "g" * 10 + "yy", "=Gate": "gr"}
ZONES = {"g": "green", "y": "yellow", "r": "red"}


def fill(clinic, campaign, shops):
    for shop, zones in shops.items():
        for letter in zones:
            entry = enrol(clinic, campaign, "Secretov", department=shop, birth_date=date(1950, 1, 1))
            if letter in ZONES:
                with_zone(clinic, entry, ZONES[letter])
    return campaign


@pytest.fixture
def campaign(clinic):
    return fill(clinic, new_campaign(clinic), SHOPS)


def totals(client, campaign):
    return client.get(campaign.get_absolute_url()).context["dashboard"].totals


def shown(client, campaign):
    return {name for name, figures in totals(client, campaign).groups["department"].items() if figures}


def test_a_clinician_sees_coverage_and_zones_beside_the_previous_campaign(clinic, campaign):
    fill(clinic, new_campaign(clinic, "Last year", days_ago=365), {"Foundry": "gggy"})
    dashboard = clinic.operator.get(campaign.get_absolute_url()).context["dashboard"]
    foundry = next(line for line in dashboard.tables[0][1] if line.name == "Foundry")
    assert (foundry.figures.examined, foundry.figures.on_roster) == (20, 22)
    assert (foundry.figures.shares_pct, foundry.earlier_green_pct) == ({"green": 60, "yellow": 30, "red": 10}, 75)
    assert [name for name, *_ in dashboard.comparisons] == ["This campaign", "Last year", "Expected in healthy people"]
    assert (list(dashboard.totals.groups["age"]), len(shown(clinic.operator, campaign))) == (["55+"], 4)


def test_a_viewer_sees_no_zones_until_they_are_released_and_no_change_after(clinic, campaign):
    before = totals(clinic.viewer, campaign)
    assert totals(clinic.administrator, campaign) == before
    assert (before.overall.examined, before.overall.zones, before.groups) == (45, None, {})
    clinic.physician.post(reverse("campaign-release", args=[campaign.id]))
    fill(clinic, campaign, {"Foundry": "r"})
    clinic.physician.post(reverse("campaign-release", args=[campaign.id]))
    assert totals(clinic.viewer, campaign).overall.zones == {"green": 34, "yellow": 8, "red": 3}
    assert shown(clinic.viewer, campaign) == shown(clinic.administrator, campaign) == {"Foundry", "Office"}
    assert "Secretov" not in text_of(clinic.viewer.get(campaign.get_absolute_url()))


def test_a_viewer_sees_only_their_own_employer(clinic):
    other = new_campaign(clinic, "Rival's", employer=Employer.named(clinic.organization, "Rival"))
    assert clinic.viewer.get(other.get_absolute_url()).status_code == 404
    assert "Rival" not in text_of(clinic.viewer.get("/campaigns/"))


def test_the_one_release_is_not_spent_on_under_ten_results_or_on_unfinished_ones(clinic):
    campaign = fill(clinic, new_campaign(clinic), {"Mill": "g" * 9 + "---"})

    def release():
        return text_of(clinic.administrator.post(reverse("campaign-release", args=[campaign.id]), follow=True))

    assert "nothing to release yet" in release()
    assert totals(clinic.viewer, campaign).overall.zones is None
    assert count_totals(campaign, guarded=True).overall.zones is None
    late = Analysis.objects.filter(id=with_zone(clinic, enrol(clinic, campaign), "red").current_id)
    late.update(status="queued")
    assert "still being analysed" in release()
    late.update(status="done")
    release()
    assert totals(clinic.viewer, campaign).overall.zones == {"green": 9, "yellow": 0, "red": 1}


def test_zones_keep_the_name_of_the_scale_that_gave_them(clinic):
    earlier, campaign = new_campaign(clinic, "Last year", days_ago=365), new_campaign(clinic)
    for each in (earlier, campaign):
        clinic.examine(enrol(clinic, each).patient, recorded_at=each.span[0])
    settings = SCORING.dump_python(Scoring("fixed"), mode="json")
    ScoringPolicy.objects.create(
        organization=clinic.organization, version=1, settings=settings, author=clinic.staff["administrator"]
    )

    def compared():
        dashboard = clinic.physician.get(campaign.get_absolute_url()).context["dashboard"]
        return dashboard.totals.scale, [name for name, *_ in dashboard.comparisons]

    assert compared() == ("adjusted", ["This campaign", "Last year", "Expected in healthy people"])
    clinic.examine(enrol(clinic, campaign).patient)
    assert compared() == ("", ["This campaign"])
    clinic.examine(campaign.people.earliest("created_at"))
    assert compared() == ("fixed", ["This campaign", "Expected in healthy people"])


def test_the_files_hide_small_groups_whoever_exports_them(clinic, campaign):
    book = openpyxl.load_workbook(
        io.BytesIO(clinic.physician.get(reverse("campaign-xlsx", args=[campaign.id])).content)
    )
    rows = {row[1]: row[2:11] for row in book.active.values}
    assert rows["Foundry"] == (22, 20, 20, 12, 6, 2, 60, 30, 10)
    assert rows["=Gate"][0] == rows["Mill"][0] == "hidden"
    assert list(book.active.values)[-1][0].startswith("Draft")
    pdf = pypdf.PdfReader(io.BytesIO(clinic.physician.get(reverse("campaign-pdf", args=[campaign.id])).content))
    text = " ".join(pdf.pages[0].extract_text().split())
    assert all(part in text for part in ("Foundry 20 / 22", "Mill hidden", "Expected in healthy people"))


def test_one_man_among_a_shops_women_is_not_given_away_by_the_row_of_women():
    people = {("Sewing", "35–44", "F"): 12, ("Sewing", "35–44", "M"): 1, ("Foundry", "35–44", "M"): 30}
    assert hidden_groups(people, people) == [set(), set(), {"F", "M"}]
    without_his_pars = people | {("Sewing", "35–44", "M"): 0}
    assert hidden_groups(without_his_pars, people) == [set(), set(), {"F", "M"}]


def test_a_tiny_department_with_no_pars_is_not_left_as_the_difference(clinic):
    campaign = fill(clinic, new_campaign(clinic), {"Foundry": "g" * 11, "Mill": "g" * 10})
    with_zone(clinic, enrol(clinic, campaign, department="Gate", birth_date=date(1950, 1, 1)), "")
    clinic.physician.post(reverse("campaign-release", args=[campaign.id]))
    assert shown(clinic.viewer, campaign) == {"Foundry"}


@pytest.mark.parametrize("seed", range(40))
def test_no_sum_of_shown_rows_less_another_leaves_a_few_people(seed):
    chance = random.Random(seed)
    people = Counter({cell: chance.choice([0, 0, 0, 1, 4, 12, 20]) for cell in product("abc", "xy", "FM")})
    hidden = hidden_groups(people, people)
    sums = []
    for axis, groups in enumerate(("abc", "xy", "FM")):
        visible = [group for group in groups if group not in hidden[axis]]
        for chosen in (each for size in range(4) for each in combinations(visible, size)):
            cells = {cell for cell in people if cell[axis] in chosen}
            sums += [cells, set(people) - cells]
    assert not [1 for one, other in combinations(sums, 2) if 0 < sum(people[cell] for cell in one ^ other) < 10]
