from screening.review.models import Batch
from tests.campaigns.url_rules import campaign
from tests.clinic.url_rules import CLINICAL, PHYSICIAN, Rule, examination


def batch(clinic):
    return [Batch.objects.create(physician=clinic.staff["physician"]).id]


RULES = {
    "queue": Rule(PHYSICIAN),
    "greens": Rule(PHYSICIAN),
    "batch": Rule(PHYSICIAN, batch),
    "batch-progress": Rule(PHYSICIAN, batch),
    "batch-bundle": Rule(PHYSICIAN, lambda clinic: [*batch(clinic), "zip"]),
    "campaign-conclusions": Rule(PHYSICIAN, campaign),
    "campaign-bundle": Rule(PHYSICIAN, lambda clinic: [*campaign(clinic), "pdf"]),
    "follow-up": Rule(CLINICAL),
    "follow-up-edit": Rule(CLINICAL, examination),
    "examination-move": Rule(CLINICAL, examination),
}
