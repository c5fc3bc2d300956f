"""Who may open the letterhead and the clinic's advice."""

from tests.clinic.url_rules import ADMINISTRATOR, PHYSICIAN, Rule

RULES = {
    "letterhead": Rule(ADMINISTRATOR),
    "letterhead-sample": Rule(ADMINISTRATOR),
    "advice": Rule((*PHYSICIAN, *ADMINISTRATOR)),
}
