from patients.roles import Role
from tests.clinic.url_rules import ADMINISTRATOR, PUBLIC, STAFF, Rule, colleague

RULES = {
    "sign-in-code": Rule(PUBLIC),
    "idle": Rule(PUBLIC),
    "two-factor": Rule(STAFF),
    "security": Rule(ADMINISTRATOR),
    "two-factor-reset": Rule(ADMINISTRATOR, colleague, "post"),
    "key-revoke": Rule((Role.PHYSICIAN, Role.ADMINISTRATOR), lambda clinic: [clinic.key.id]),
}
