from tests.clinic.url_rules import PHYSICIAN, Rule

RULES = {"study": Rule(PHYSICIAN), "study-document": Rule(PHYSICIAN)}
