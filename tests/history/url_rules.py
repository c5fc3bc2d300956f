from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, PHYSICIAN, Rule, patient

RULES = {
    "patient": Rule(CLINICAL, patient),
    "compare": Rule(CLINICAL, patient),
    "consent": Rule(CLINICAL, patient),
    "merge": Rule(PHYSICIAN, patient),
    "merge-confirm": Rule(PHYSICIAN, lambda clinic: [*patient(clinic), *patient(clinic)]),
    "personal-data": Rule(ADMINISTRATOR),
    "personal-data-person": Rule(ADMINISTRATOR, patient),
    "personal-data-export": Rule(ADMINISTRATOR, patient),
}
