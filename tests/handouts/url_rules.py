from tests.campaigns.url_rules import campaign
from tests.clinic.url_rules import ADMINISTRATOR, CLINICAL, Rule, examination, patient

RULES = {
    "sheet": Rule(CLINICAL, examination),
    "consent-forms": Rule(CLINICAL, patient),
    "roster-forms": Rule((*CLINICAL, *ADMINISTRATOR), campaign),
    "consent-wording": Rule(ADMINISTRATOR),
}
