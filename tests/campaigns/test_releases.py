"""No two releases count one examination, so subtracting them leaves nobody's zone."""

import io
from datetime import timedelta
from importlib import import_module

import openpyxl
import pytest
from django.apps import apps
from django.urls import reverse

from patients.models import Employer
from screening.campaigns.models import Campaign, Entry, ReleasedResult
from screening.examinations.models import Examination
from tests.campaigns.campaigning import new_campaign, with_zone
from tests.campaigns.test_totals import fill, totals
from tests.clinic.clinic import text_of

FIRST = {"green": 8, "yellow": 3, "red": 1}


def release(clinic, campaign, query=""):
    return clinic.physician.post(reverse("campaign-release", args=[campaign.id]) + query, follow=True)


def copy_of(clinic, campaign, **options):
    second = new_campaign(clinic, "Again", **options)
    for entry in campaign.entries.all():
        Entry.objects.create(campaign=second, patient=entry.patient, department=entry.department)
    return second


def sheet(client, campaign):
    content = client.get(reverse("campaign-xlsx", args=[campaign.id])).content
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.values)


@pytest.fixture
def first(clinic):
    campaign = fill(clinic, new_campaign(clinic), {"Mill": "g" * 8 + "yyyr"})
    release(clinic, campaign)
    return Campaign.objects.get(id=campaign.id)


def one_more(clinic, first, second):
    fill(clinic, second, {"Mill": "r"})


def one_fewer(clinic, first, second):
    second.entries.first().delete()


def one_examined_again(clinic, first, second):
    with_zone(clinic, second.entries.first(), "red", second.span[0] + timedelta(days=1))


def first_roster_emptied(clinic, first, second):
    first.entries.all().delete()
    one_more(clinic, first, second)


def examinations_redated(clinic, first, second):
    Campaign.objects.filter(id=second.id).update(starts_on=first.starts_on - timedelta(days=100))
    Examination.objects.update(recorded_at=first.span[0] - timedelta(days=50))
    one_more(clinic, first, second)


def under_another_employer(clinic, first, second):
    Campaign.objects.filter(id=second.id).update(employer=Employer.named(clinic.organization, "The same, renamed"))
    one_more(clinic, first, second)


@pytest.mark.parametrize(
    "change",
    [one_more, one_fewer, one_examined_again, first_roster_emptied, examinations_redated, under_another_employer],
)
def test_a_second_campaign_on_the_same_results_shows_no_zones(clinic, first, change):
    second = copy_of(clinic, first)
    change(clinic, first, second)
    assert "released with another campaign" in text_of(release(clinic, second, "?leaving_out=12"))
    assert totals(clinic.administrator, second).overall.zones is None
    for client in (clinic.administrator, clinic.physician):
        assert not any(sheet(client, second)[1][4:11])
    assert totals(clinic.viewer, first).overall.zones == FIRST


def test_a_wider_campaign_is_released_without_the_earlier_results_once_the_user_agrees(clinic, first):
    second = fill(clinic, copy_of(clinic, first), {"Mill": "r", "Foundry": "g" * 10})
    assert "released with another campaign: 12" in text_of(release(clinic, second))
    release(clinic, second, "?leaving_out=11")
    assert totals(clinic.viewer, second).overall.zones is None
    release(clinic, second, "?leaving_out=12")
    seen = totals(clinic.viewer, second)
    assert (seen.overall.zones, seen.overall.on_roster) == ({"green": 10, "yellow": 0, "red": 1}, 11)
    assert seen.groups["department"] == {"Mill": None, "Foundry": None}
    assert "another campaign: 12." in sheet(clinic.viewer, second)[-1][0]
    assert totals(clinic.physician, second).overall.assessed == 23


def test_the_same_people_examined_anew_are_released(clinic, first):
    second = copy_of(clinic, first, days_ago=1)
    for entry in second.entries.all():
        with_zone(clinic, entry, "yellow")
    release(clinic, second)
    assert totals(clinic.viewer, second).overall.zones == {"green": 0, "yellow": 12, "red": 0}


def test_a_final_file_does_not_carry_an_earlier_campaigns_draft(clinic, first):
    fill(clinic, new_campaign(clinic, "Unreleased", days_ago=4), {"Mill": "g" * 10})
    assert sheet(clinic.physician, first) == sheet(clinic.viewer, first)


def test_the_dates_stay_after_the_release(clinic, first):
    address = reverse("campaign-edit", args=[first.id])
    form = {"name": "Renamed", "starts_on": "01.01.2020", "ends_on": "01.02.2020"}
    assert "A colleague has changed this" in text_of(clinic.administrator.post(address, form | {"seen_revision": 0}))
    assert "the dates stay as they are" in text_of(clinic.administrator.get(address))
    clinic.administrator.post(address, form | {"seen_revision": first.revision})
    assert Campaign.objects.values_list("name", "starts_on", "ends_on").get() == (
        "Renamed",
        first.starts_on,
        first.ends_on,
    )


@pytest.mark.parametrize("moved_by_days", [0, 400])
def test_an_upgrade_finds_the_results_of_an_earlier_release(clinic, first, moved_by_days):
    counted = set(Examination.objects.values_list("id", flat=True))
    fill(clinic, first, {"Mill": "r"})
    ReleasedResult.objects.all().delete()
    shift = timedelta(days=moved_by_days)
    Campaign.objects.update(starts_on=first.starts_on + shift, ends_on=first.ends_on + shift)
    import_module("screening.campaigns.migrations.0005_results_of_earlier_releases").mark_released_results(apps, None)
    assert set(ReleasedResult.objects.values_list("examination", flat=True)) == counted
