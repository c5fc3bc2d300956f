from tests.clinic.url_rules import CLINICAL, Rule

RULES = {"archives": Rule(CLINICAL)}
