from screening.tags.tagging import tag_named
from tests.clinic.url_rules import CLINICAL, Rule

RULES = {
    "tags": Rule(CLINICAL),
    "tag": Rule(CLINICAL, lambda clinic: [tag_named(clinic.organization.id, "group", "control").id], method="post"),
}
