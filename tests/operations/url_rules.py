from tests.clinic.url_rules import ADMINISTRATOR, Rule

RULES = {"status": Rule(ADMINISTRATOR)}
