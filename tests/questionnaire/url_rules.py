from screening.fields.ready_sets import QUESTIONNAIRE, switch
from tests.clinic.url_rules import CLINICAL, PUBLIC, Rule


def asked_person(clinic):
    switch(clinic.organization, QUESTIONNAIRE, on=True)
    return [clinic.register().id]


RULES = {"questionnaire": Rule(CLINICAL, asked_person), "make-tablet": Rule(CLINICAL), "tablet": Rule(PUBLIC)}
