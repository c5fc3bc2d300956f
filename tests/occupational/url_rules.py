from tests.clinic.url_rules import CLINICAL, Rule

RULES = {
    "shift-journal": Rule(CLINICAL),
    "shift-journal-print": Rule(CLINICAL),
    "periodic-due": Rule(CLINICAL),
    "periodic-due-print": Rule(CLINICAL),
    "shift-decision": Rule(CLINICAL, lambda clinic: [clinic.examine(purpose="pre_shift").id], "post"),
}
