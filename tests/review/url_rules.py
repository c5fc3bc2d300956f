from screening.review.models import Batch, FollowUp
from tests.campaigns.url_rules import campaign
from tests.clinic.url_rules import CLINICAL, PHYSICIAN, Rule, examination


def batch(clinic):
    return [Batch.objects.create(physician=clinic.staff["physician"]).id]


def left_follow_up(clinic):
    fields = {"patient": clinic.register(), "due_on": "2026-01-01", "changed_by": clinic.staff["physician"]}
    return [FollowUp.objects.create(**fields).id]


RULES = {
    "queue": Rule(PHYSICIAN),
    "greens": Rule(PHYSICIAN),
    "batch": Rule(PHYSICIAN, batch),
    "batch-progress": Rule(PHYSICIAN, batch),
    "batch-bundle": Rule(PHYSICIAN, lambda clinic: [*batch(clinic), "zip"]),
    "campaign-conclusions": Rule(CLINICAL, campaign),
    "campaign-bundle": Rule(CLINICAL, lambda clinic: [*campaign(clinic), "pdf"]),
    "follow-up": Rule(CLINICAL),
    "follow-up-xlsx": Rule(PHYSICIAN),
    "follow-up-csv": Rule(PHYSICIAN),
    "follow-up-edit": Rule(CLINICAL, examination),
    "follow-up-left": Rule(CLINICAL, left_follow_up),
    "examination-move": Rule(CLINICAL, examination),
}
