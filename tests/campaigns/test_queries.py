"""A page asks the database the same few times, however many rows it shows."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from screening.review.models import FollowUp
from tests.campaigns.campaigning import enrol, new_campaign

READS = {"patients": 6, "examinations": 9, "queue": 13, "greens": 9, "follow-up": 6, "worklist": 8, "campaign": 9}


@pytest.mark.parametrize("people", [1, 4])
def test_each_page_has_its_number_of_queries(clinic, people):
    campaign = new_campaign(clinic)
    for number in range(people):
        examination = clinic.examine(enrol(clinic, campaign, department=f"Shop {number}").patient)
        FollowUp.objects.create(examination=examination, due_on=campaign.ends_on, changed_by=examination.created_by)
    counts = {}
    for name in READS:
        url = reverse(name, args=[campaign.id] * (name in ("worklist", "campaign")), query={"state": "done"})
        clinic.physician.get(url)
        with CaptureQueriesContext(connection) as queries:
            assert clinic.physician.get(url).status_code == 200
        counts[name] = sum(query["sql"].startswith("SELECT") and "audit" not in query["sql"] for query in queries)
    assert counts == READS
