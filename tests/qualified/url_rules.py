from django.utils import timezone

from screening.qualified.models import QualifiedSignature
from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, PHYSICIAN, Rule, colleague
from tests.review.url_rules import batch


def signed(clinic):
    return [clinic.sign(clinic.examine()).id]


def qualified(clinic):
    (id,), now = signed(clinic), timezone.now()
    QualifiedSignature.objects.create(conclusion_id=id, content=b"signature", valid_from=now, valid_until=now)
    return [id]


RULES = {
    "qualified": Rule(PHYSICIAN),
    "qualified-batch": Rule(PHYSICIAN, batch),
    "qualified-document": Rule(PHYSICIAN, signed),
    "qualified-zip": Rule(CLINICAL, qualified),
    "qualified-roots": Rule(ADMINISTRATOR),
    "qualified-root-remove": Rule(ADMINISTRATOR, method="post"),
    "qualified-snils": Rule(ADMINISTRATOR, colleague, method="post"),
}
