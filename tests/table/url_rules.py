from tests.clinic.url_rules import CLINICAL, PHYSICIAN, Rule

RULES = {
    "table-export": Rule(PHYSICIAN),
    "table-pseudonym": Rule(PHYSICIAN),
    "table-tag": Rule(CLINICAL, method="post"),
    "table-view-save": Rule(CLINICAL, method="post"),
    "table-view-delete": Rule(CLINICAL, method="post"),
}
