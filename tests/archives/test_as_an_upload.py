"""The batches of an archive and of a campaign store what a single upload does."""

from datetime import timedelta
from uuid import UUID

import pytest
from django.utils import timezone

from screening.examinations.models import Analysis, Examination, OriginalFile, Recording, WaveBlock
from screening.review.models import FollowUp
from tests.archives.importing import imported
from tests.campaigns.campaigning import enrol, new_campaign
from tests.campaigns.test_bulk import send
from tests.clinic.clinic import rr_file
from tests.promises.tabs import with_fast_run

CONTENTS = {"green": rr_file(), "red": rr_file("red"), "alert": with_fast_run()[0], "short": rr_file(duration_s=70)}


def stored():
    """The rows of the only examination, without their ids and the moments of storing."""

    def is_kept(name, value):
        return not isinstance(value, UUID) and (name == "recorded_at" or not name.endswith("_at")) and name != "lease"

    def plain(value):
        return bytes(value) if isinstance(value, memoryview) else value

    models = (Examination, Analysis, Recording, OriginalFile, WaveBlock, FollowUp)
    rows = {
        (model.__name__, at, name): plain(value)
        for model in models
        for at, row in enumerate(model.objects.values())
        for name, value in row.items()
        if is_kept(name, value)
    }
    del rows["Recording", 0, "attempts"]
    return rows


@pytest.mark.parametrize("kind", CONTENTS)
@pytest.mark.parametrize("way", ["archive", "campaign"])
def test_a_batch_stores_the_rows_and_the_standing_of_a_single_upload(clinic, way, kind):
    campaign = new_campaign(clinic)
    patient = enrol(clinic, campaign, personnel_number="1001").patient
    name, content = f"1001_{timezone.localdate() - timedelta(days=1)}.txt", CONTENTS[kind]
    if way == "archive":
        imported(clinic, {name: content})
    else:
        send(clinic, campaign, {name: content})
    first, in_a_batch = Examination.objects.get(), stored()
    first.delete()
    Recording.objects.all().delete()
    clinic.examine(patient, content, name, recorded_at=first.recorded_at, time_is_known=False, posture=first.posture)
    assert in_a_batch == stored()
