"""The profile, the school age bands and the scales' names in a campaign's totals."""

import io
from datetime import timedelta
from importlib import import_module

import pypdf
import pytest
from django.apps import apps
from django.urls import reverse

from analysis.assessment import Scoring
from screening.campaigns.figures import ProfileCounts
from screening.campaigns.models import Campaign
from screening.campaigns.progress import State, by_state
from screening.campaigns.totals import count_totals
from screening.examinations.models import Analysis, ScoringPolicy
from screening.examinations.models.scoring import SCORING
from tests.api.calling import program
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.campaigns.test_releases import release, sheet
from tests.campaigns.test_totals import totals
from tests.clinic.clinic import text_of

USUAL, STRAINED, LOW, NONE = (89.9, 10.0), (90.0, 50.0), (50.0, 9.9), (None, None)


def born(campaign, age):
    return campaign.starts_on - timedelta(days=round(365.25 * age) + 100)


def add(clinic, campaign, profiles, age=60, shop="", **analysis):
    usual = {"scale": "provisional" if age < 18 else "adjusted", "norms_version": "3"}
    for strain, reserve in profiles:
        entry = enrol(clinic, campaign, department=shop, birth_date=born(campaign, age))
        with_zone(clinic, entry, "green", strain=strain, reserve=reserve, **usual | analysis)
    return campaign


def dashboard(client, campaign):
    """The dashboard with the table of every extra field."""
    keys = list(campaign.organization.extra_fields.values_list("key", flat=True))
    return client.get(campaign.get_absolute_url(), {"by": keys}).context["dashboard"]


def page(client, campaign):
    return text_of(client.get(campaign.get_absolute_url()))


def profiles(shown, breakdown="department"):
    return {name: figures and figures.profile for name, figures in shown.groups[breakdown].items()}


def test_the_shares_stand_beside_last_years_and_the_expected_on_the_page_and_in_the_files(clinic):
    release(clinic, add(clinic, new_campaign(clinic, "Last year", days_ago=365), [USUAL] * 9 + [LOW]))
    campaign = add(clinic, new_campaign(clinic), [USUAL] * 6 + [STRAINED] * 3 + [LOW], shop="Foundry")
    add(clinic, campaign, [USUAL] * 10, shop="Office")
    before = totals(clinic.viewer, campaign)
    assert (before.overall.profile, before.scales, "Raised strain" in page(clinic.viewer, campaign)) == (
        None,
        (),
        False,
    )

    release(clinic, campaign)
    add(clinic, campaign, [STRAINED], shop="Office")
    assert dashboard(clinic.viewer, campaign).profile_comparisons == [
        ("This campaign", (15, 5)),
        ("Last year", (0, 10)),
        ("Expected in healthy people", (10, 10)),
    ]
    rows = {row[1] or row[0]: row[12:] for row in sheet(clinic.viewer, campaign)}
    assert rows["Group"] == (
        "With a profile",
        "Raised strain",
        "Reduced reserve",
        "Raised strain, %",
        "Reduced reserve, %",
    )
    assert (rows["Foundry"], rows["Office"]) == ((10, 3, 1, 30, 10), (10, 0, 0, 0, 0))
    assert rows["Expected in healthy people"][3:] == (10, 10)
    pdf = pypdf.PdfReader(io.BytesIO(clinic.viewer.get(reverse("campaign-pdf", args=[campaign.id])).content))
    assert "Foundry 10 / 10 100% 0% 0% 30% 10%" in " ".join(pdf.pages[0].extract_text().split())


def test_the_api_gives_the_released_profile_and_the_scales(clinic):
    campaign = add(clinic, new_campaign(clinic), [USUAL] * 8 + [STRAINED, LOW], 12, "Class 6")
    add(clinic, campaign, [USUAL] * 10, shop="Teachers")
    viewer, address = program(clinic, "viewer"), f"/api/v1/campaigns/{campaign.id}/totals"
    assert [viewer.get(address).json()[key] for key in ("profile", "scales")] == [None, []]
    release(clinic, campaign)
    answer = viewer.get(address).json()
    assert answer["profile"]["overall"] == {"people": 20, "raised_strain": 1, "reduced_reserve": 1}
    assert answer["profile"]["groups"]["age"]["11–14"] == {"people": 10, "raised_strain": 1, "reduced_reserve": 1}
    assert (answer["scale"], answer["scales"], answer["provisional"]) == ("", ["adjusted", "provisional"], True)


def test_a_few_peoples_profile_is_not_left_as_the_difference_of_groups_whose_zones_are_shown(clinic):
    campaign = add(clinic, new_campaign(clinic), [STRAINED] + [NONE] * 9, shop="Gate")
    add(clinic, campaign, [USUAL] * 10, shop="Mill")
    add(clinic, campaign, [USUAL] * 11, shop="Foundry")
    guarded = count_totals(campaign, guarded=True)
    assert all(figures.zones for figures in guarded.groups["department"].values())
    assert guarded.overall.profile == ProfileCounts(22, 1, 0)
    assert profiles(guarded) == {"Gate": None, "Mill": None, "Foundry": ProfileCounts(11, 0, 0)}
    assert [name for name, counts in profiles(totals(clinic.physician, campaign)).items() if not counts] == ["Gate"]


def test_fewer_than_ten_profiles_show_none_and_a_withheld_zone_has_none(clinic):
    campaign = add(clinic, new_campaign(clinic), [STRAINED] * 9 + [NONE] * 3)
    outranked = with_zone(clinic, enrol(clinic, campaign), "green", strain=95, reserve=5)
    outranked.urgency = 0
    outranked.save()
    assert totals(clinic.physician, campaign).overall.profile is None
    assert "Raised strain" not in page(clinic.physician, campaign)


def test_a_school_has_school_bands_and_names_both_its_scales(clinic):
    campaign = new_campaign(clinic)
    for age, people in ((7, 5), (10, 5), (11, 5), (14, 6), (15, 6), (17, 6), (18, 10)):
        add(clinic, campaign, [USUAL] * people, age)
    release(clinic, campaign)
    shown = dashboard(clinic.viewer, campaign)
    bands = [(line.name, line.figures.examined) for line in dict(shown.tables)["Age"]]
    assert bands == [("7–10", 10), ("11–14", 11), ("15–17", 12), ("18–34", 10)]
    assert (shown.totals.scale, shown.totals.scales, shown.healthy_pct) == ("", ("adjusted", "provisional"), {})
    for text in (page(clinic.viewer, campaign), str(sheet(clinic.viewer, campaign))):
        assert "scale adjusted for age and sex and provisional scale for children" in text
        assert "The norms for children are provisional" in text


def test_an_apprentice_hides_no_adults_row_and_spoils_no_comparison(clinic):
    earlier, campaign = new_campaign(clinic, "Last year", days_ago=365), new_campaign(clinic)
    for each in (earlier, campaign):
        add(clinic, each, [USUAL] * 10, 30), add(clinic, each, [USUAL] * 10, 40)
    add(clinic, campaign, [STRAINED], 17)
    release(clinic, earlier), release(clinic, campaign)

    def bands(client):
        lines = dict(dashboard(client, campaign).tables)["Age"]
        return [(line.name, line.figures.examined, line.earlier_green_pct) for line in lines]

    assert bands(clinic.viewer) == [("<35", 11, 100), ("35–44", 10, 100)]
    assert bands(clinic.physician) == [("15–17", 1, None), ("18–34", 10, 100), ("35–44", 10, 100)]
    assert len(dashboard(clinic.viewer, campaign).comparisons) == 3
    assert "provisional scale for children" in page(clinic.viewer, campaign)


def own(version):
    return {"scale": "own", "result": {"reference": {"version": version}}}


@pytest.mark.parametrize(
    ("age", "then", "now", "is_compared", "note"),
    [
        (12, {"scale": "fixed"}, {}, False, "was scored on another scale"),
        (40, {}, own(1), False, "was scored on another scale"),
        (40, {"norms_version": "2"}, {}, True, "another version of the norms"),
        (40, own(1), own(2), True, "another version of the norms"),
        (12, own(1), own(1), True, "The norms for children are provisional"),
        (40, own(1), own(1), True, ""),
    ],
)
def test_campaigns_are_compared_on_one_scale_only_and_other_norms_are_named(clinic, age, then, now, is_compared, note):
    add(clinic, new_campaign(clinic, "Last year", days_ago=365), [USUAL], age, **then)
    shown = dashboard(clinic.physician, add(clinic, new_campaign(clinic), [USUAL], age, **now))
    assert bool(shown.earlier) == is_compared
    assert note in shown.method_notes[-1] if note else not shown.method_notes


def test_a_schools_totals_from_an_earlier_release_open_as_they_were_and_are_not_compared(clinic):
    earlier = new_campaign(clinic, "Last year", days_ago=365)
    figures = {"on_roster": 12, "examined": 12, "zones": {"green": 3, "yellow": 9, "red": 0}}
    stored = {
        "overall": figures,
        "groups": {"age": {"<35": figures}},
        "scale": "adjusted",
        "simulated": False,
        "guarded": True,
    }
    Campaign.objects.update(released_totals=stored, released_at=earlier.span[1])
    assert "With a PARS: 12; scale adjusted for age and sex." in page(clinic.viewer, earlier)
    rows = sheet(clinic.viewer, earlier)
    assert [row[:2] for row in rows[1:]] == [
        ("Last year", "Everyone"),
        ("Age", "<35"),
        ("Expected in healthy people", None),
    ]
    assert {len(row) for row in rows} == {12}
    campaign = add(clinic, new_campaign(clinic), [USUAL] * 10, 12)
    release(clinic, campaign)
    assert dashboard(clinic.viewer, campaign).is_previous_on_other_scale


def test_a_child_with_no_light_is_examined_and_not_asked_to_repeat(clinic):
    settings, author = SCORING.dump_python(Scoring(light_for_minors=False), mode="json"), clinic.staff["administrator"]
    ScoringPolicy.objects.create(organization=clinic.organization, version=1, settings=settings, author=author)
    campaign = new_campaign(clinic)
    examinations = [clinic.examine(enrol(clinic, campaign, birth_date=born(campaign, age)).patient) for age in (6, 12)]
    assert [one.analysis.obstacle for one in examinations] == ["too_young", "minor"]
    assert len(by_state(campaign)[State.DONE]) == 2
    shown = totals(clinic.operator, campaign)
    assert (shown.overall.examined, shown.overall.assessed, shown.scales) == (2, 0, ())
    assert set(shown.groups["age"]) == {"<7", "11–14"}


def test_a_childs_light_is_called_provisional_in_every_list(clinic):
    campaign = new_campaign(clinic)
    clinic.examine(enrol(clinic, campaign, birth_date=born(campaign, 16)).patient)
    for address in (reverse("examinations"), reverse("queue"), reverse("worklist", args=[campaign.id])):
        assert "provisional norms" in text_of(clinic.physician.get(address, {"state": "done"}))
    assert totals(clinic.physician, campaign).scale == "provisional"


def test_an_upgrade_names_the_scale_that_led_and_not_the_clinics_choice(clinic):
    campaign = new_campaign(clinic)
    stored = (
        ("yellow", {"pars": {"scale": "fixed"}}),
        ("green", {"pars": {"scale": "adjusted"}}),
        ("", {"pars": None}),
    )
    ids = [with_zone(clinic, enrol(clinic, campaign), zone, result=result).current_id for zone, result in stored]
    import_module("screening.examinations.migrations.0006_scale_of_stored_results").fill(apps, None)
    assert [Analysis.objects.get(id=id).scale for id in ids] == ["fixed", "adjusted", ""]
