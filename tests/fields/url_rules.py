from tests.clinic.url_rules import ADMINISTRATOR, Rule
from tests.fields.making import add_field


def field(clinic):
    return [add_field(clinic.organization, f"locker_{clinic.organization.extra_fields.count()}").id]


RULES = {
    "fields": Rule(ADMINISTRATOR),
    "field-set": Rule(ADMINISTRATOR, method="post"),
    "field-add": Rule(ADMINISTRATOR),
    "field-edit": Rule(ADMINISTRATOR, field),
    "field-change": Rule(ADMINISTRATOR, field, method="post"),
}
