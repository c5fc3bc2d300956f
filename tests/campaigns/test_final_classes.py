"""A campaign's worklist and totals go by the physician's final class, and say so without giving anybody away."""

import pytest

from patients.roles import Role
from screening.campaigns.dashboard import Dashboard
from screening.campaigns.models import Campaign
from screening.campaigns.progress import with_outcomes
from screening.campaigns.totals import TOTALS, count_totals, release
from screening.examinations.models import Examination, Urgency
from tests.api.calling import program
from tests.campaigns.campaigning import enrol, new_campaign, with_zone
from tests.clinic.clinic import rr_file
from tests.promises.tabs import page
from tests.promises.test_final_class import FAST_RUN, FIBRILLATION, classed

NOTE = "Where a physician has set the final class, it counts in place of the zone, even with no PARS."


def campaign_of(clinic, *people):
    """A campaign of people who are each given as a computed zone and a final class."""
    campaign = new_campaign(clinic)
    for number, (zone, final_class) in enumerate(people):
        examination = with_zone(clinic, enrol(clinic, campaign, f"Person {number}"), zone)
        urgency = Urgency[(final_class or zone).upper()]
        Examination.objects.filter(id=examination.id).update(final_class=final_class, urgency=urgency)
    return campaign


@pytest.mark.usefixtures("blank_pdfs")
@pytest.mark.parametrize(
    ("record", "final_class", "outcome", "listed"),
    [
        pytest.param(rr_file("red"), "green", "green", "Green zone physician's class Computed: Red zone", id="lowered"),
        pytest.param(rr_file(duration_s=70), "red", "red", "Red zone physician's class Computed: No PARS", id="short"),
        pytest.param(FAST_RUN, "green", "withheld", "For the physician Alert", id="alert"),
        pytest.param(FIBRILLATION, "yellow", "withheld", "For the physician Check the rhythm", id="rhythm"),
    ],
)
def test_the_worklist_and_the_roster_go_by_the_class(clinic, record, final_class, outcome, listed):
    entry = enrol(clinic, campaign := new_campaign(clinic))
    classed(clinic, clinic.examine(entry.patient, record), final_class)
    assert with_outcomes(campaign).get().outcome == outcome
    (item,) = program(clinic, Role.OPERATOR).get(f"/api/v1/campaigns/{campaign.id}/roster").json()["items"]
    assert (item["outcome"], item["final_class"]) == (outcome, final_class)
    assert listed in page(clinic.operator, "worklist", campaign, state="done").text


def test_clinicians_are_told_how_many_are_counted_by_a_class(clinic):
    campaign = campaign_of(clinic, ("green", ""), ("red", "green"), ("green", "yellow"), ("", "red"))
    totals = program(clinic, Role.PHYSICIAN).get(f"/api/v1/campaigns/{campaign.id}/totals").json()
    assert totals["overall"]["zones"] == {"green": 2, "yellow": 1, "red": 1}
    assert (totals["by_final_class"], totals["final_classes"]) == (True, 3)
    assert f"{NOTE} People counted so: 3." in page(clinic.physician, "campaign", campaign).text


def test_a_clinic_that_sets_no_class_reads_nothing_of_them_on_its_own_dashboard(clinic):
    assert "final class" not in page(clinic.physician, "campaign", campaign_of(clinic, ("green", ""))).text


def test_released_totals_are_the_same_whether_a_zone_is_computed_or_a_physician_s(clinic):
    campaign = campaign_of(clinic, *[("green", "")] * 10, ("red", ""))
    computed = count_totals(campaign, guarded=True)
    examination = Examination.objects.get(urgency=Urgency.RED)
    examination.analyses.update(zone="green")
    Examination.objects.filter(id=examination.id).update(final_class="red")
    release(campaign, clinic.staff[Role.PHYSICIAN])
    dashboard = Dashboard.of(Campaign.objects.get(), clinic.staff[Role.VIEWER], to_hand_over=True)
    assert dashboard.totals == computed
    assert (NOTE,) in dashboard.rows()
    assert NOTE in page(clinic.viewer, "campaign", campaign).text
    totals = program(clinic, Role.VIEWER).get(f"/api/v1/campaigns/{campaign.id}/totals").json()
    assert (totals["by_final_class"], totals["final_classes"]) == (True, None)


def test_totals_that_were_released_before_there_were_classes_open_and_claim_nothing(clinic):
    campaign = campaign_of(clinic, *[("green", "")] * 10)
    release(campaign, clinic.staff[Role.PHYSICIAN])
    stored = TOTALS.dump_python(count_totals(campaign, guarded=True), mode="json")
    del stored["by_final_class"], stored["final_classes"]
    Campaign.objects.update(released_totals=stored)
    text = page(clinic.viewer, "campaign", campaign).text
    assert ("With a PARS: 10" in text, "final class" in text) == (True, False)


def test_a_class_with_no_pars_names_no_scale(clinic):
    campaign = campaign_of(clinic, ("", "yellow"))
    totals = count_totals(campaign, guarded=False)
    assert (totals.scales, totals.norms, totals.overall.zones["yellow"]) == ((), (), 1)
    assert "by the physicians' final classes alone" in page(clinic.physician, "campaign", campaign).text
