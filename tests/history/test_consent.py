from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from patients.models import AuditEvent
from tests.clinic.clinic import text_of


def record(clinic, patient, given="yes", days_ago=0, matters=("examination", "processing")):
    day = timezone.localdate() - timedelta(days=days_ago)
    return clinic.operator.post(reverse("consent", args=[patient.id]), {"given": given, "day": day, "matters": matters})


def page(clinic, patient):
    return text_of(clinic.operator.get(patient.get_absolute_url()))


def test_consent_is_asked_for_until_it_is_recorded_once(clinic, patient):
    assert "No consent is recorded" in page(clinic, patient)
    record(clinic, patient), record(clinic, patient)
    assert "No consent is recorded" not in page(clinic, patient)
    assert patient.consents.count() == AuditEvent.objects.filter(subject="consent").count() == 2


def test_a_withdrawal_is_shown_and_an_older_form_entered_later_does_not_lift_it(clinic, patient):
    record(clinic, patient, "no", days_ago=2, matters=["processing"])
    record(clinic, patient, days_ago=30)
    assert "Consent refused or withdrawn on" in page(clinic, patient)
    record(clinic, patient)
    assert "Consent refused or withdrawn on" not in page(clinic, patient)
    assert patient.consents.count() == 5


def test_consent_cannot_be_dated_in_the_future(clinic, patient):
    assert "cannot be in the future" in text_of(record(clinic, patient, days_ago=-1))
    assert not patient.consents.exists()
