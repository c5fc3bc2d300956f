from tests.clinic.url_rules import PHYSICIAN, Rule

RULES = {
    "table-export": Rule(PHYSICIAN),
    "table-pseudonym": Rule(PHYSICIAN),
}
