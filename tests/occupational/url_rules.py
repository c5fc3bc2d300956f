from tests.clinic.url_rules import CLINICAL, PHYSICIAN, Rule, patient
from tests.occupational.shifts import decided, driver, sign_day


def passed_check(clinic):
    return [decided(clinic, driver(clinic, "Sober")).id]


def signed_journal(clinic):
    passed_check(clinic)
    sign_day(clinic)
    return [clinic.organization.signed_journals.get().id]


RULES = {
    "shift-journal": Rule(CLINICAL),
    "shift-journal-print": Rule(CLINICAL),
    "shift-journal-pdf": Rule(CLINICAL),
    "shift-journal-xlsx": Rule(PHYSICIAN),
    "shift-journal-sign": Rule(PHYSICIAN),
    "shift-journal-signatures": Rule(CLINICAL),
    "shift-journal-signed": Rule(CLINICAL, signed_journal),
    "shift-slip": Rule(CLINICAL, passed_check),
    "shift-without-record": Rule(CLINICAL, patient),
    "periodic-due": Rule(CLINICAL),
    "periodic-due-print": Rule(CLINICAL),
    "shift-decision": Rule(CLINICAL, lambda clinic: [clinic.examine(purpose="pre_shift").id], "post"),
}
