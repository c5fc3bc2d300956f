from patients.roles import Role
from screening.trips.models import Kind, Question, Trip
from tests.campaigns.campaigning import new_campaign
from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, PUBLIC, Rule


def new_trip(clinic):
    return Trip.objects.create(organization=clinic.organization, created_by=clinic.staff[Role.ADMINISTRATOR])


def question(clinic):
    card = clinic.register()
    about = {"patient": card, "model_label": "patients.Patient", "row_id": card.id}
    return [Question.objects.create(trip=new_trip(clinic), kind=Kind.COMBINED, **about).id]


RULES = {
    "trip-add": Rule(ADMINISTRATOR, lambda clinic: [new_campaign(clinic).id]),
    "trips": Rule(ADMINISTRATOR),
    "trip": Rule(ADMINISTRATOR, lambda clinic: [new_trip(clinic).id]),
    "trip-questions": Rule(CLINICAL),
    "trip-question-settle": Rule(CLINICAL, question, "post"),
    "trip-open": Rule(PUBLIC, lambda clinic: ["used"]),
    "laptop": Rule((*CLINICAL, *ADMINISTRATOR)),
    "laptop-wipe": Rule((*CLINICAL, *ADMINISTRATOR)),
}
