"""Errands of the property test: the administrator defines and changes fields while others type values into them."""

from patients.models import CardValue, ExtraField
from screening.examinations.models import Examination, ExaminationValue
from screening.examinations.standing_rules import standing_of
from tests.fields.making import press_beside
from tests.promises.machine import errand
from tests.promises.tabs import page

UNITS, SHIFTS = ["kg", "lb"], ["Day", "Night", "Evening"]


def own_field(self, **filters):
    """One of the fields that these errands define. There is a new one now and then."""
    fields = list(ExtraField.objects.filter(key__startswith="own_", **filters))
    if fields and self.random.random() < 0.85:
        return self.random.choice(fields)
    name = f"Own {self.random.randrange(10**9)}"
    typed = {"kind": self.random.choice(["number", "choice"]), "place": self.random.choice(["card", "examination"])}
    settings = {"unit_en": UNITS[0], "usual_high": "50", "choice_lines": "Day\nNight", "unusual_choices": ["Night"]}
    self.press(page(self.clinic.administrator, "field-add"), "Save", name_en=name, **typed, **settings)
    return ExtraField.objects.get(name_en=name)


def what_is_recorded():
    rows = (row for model in (CardValue, ExaminationValue) for row in model.objects.select_related("field"))
    standings = {one.id: standing_of(one) for one in Examination.objects.all()}
    changes = {id: (one.changed_since_signing, one.changed_since_decision) for id, one in standings.items()}
    return {row.id: (row.words, row.is_unusual) for row in rows}, changes


@errand()
def change_a_field(self):
    field, random = own_field(self), self.random
    listed, form = page(self.clinic.administrator, "fields"), page(self.clinic.administrator, "field-edit", field)
    yield
    before = what_is_recorded()
    changes = [
        {"unit_en": random.choice(UNITS)},
        {"usual_high": str(random.randrange(100))},
        {"choice_lines": "\n".join(random.sample(SHIFTS, 2)), "unusual_choices": [random.choice(SHIFTS)]},
        {"name_en": f"Own {random.randrange(10**9)}", "is_same_question": "on"},
        {"is_printed": random.choice(["on", ""])},
    ]
    if random.random() < 0.7:
        self.press(form, "Save", **random.choice(changes))
    elif random.random() < 0.4:
        self.press(form, "Delete the field")
    else:
        press_beside(listed, f"field-{field.key}", "Bring back" if field.retired else "Retire")
    assert what_is_recorded() == before, "Promises 3 and 6: changing a field alters nothing that was recorded"


@errand(2)
def type_a_value(self):
    field = own_field(self, retired=False)
    on_card = field.place == "card"
    holder = self.person() if on_card else self.examination()
    tab = page(self.anyone(), "patient-edit" if on_card else "examination-details", holder)
    if not tab.tree.xpath(f"//*[@name='{field.parameter}']"):
        return
    offered = [code for code, choice in field.choices.items() if not choice.retired]
    typed = self.random.choice(offered) if offered else str(self.random.randrange(100))
    yield
    rows = (CardValue if on_card else ExaminationValue).objects.filter(field=field.id)
    before = {row.id: row.words for row in rows.all()}
    theirs = list(Examination.objects.filter(**{"patient" if on_card else "id": holder.id}))
    answer = self.press(tab, "Save", theirs, **{field.parameter: typed})
    if answer.response.redirect_chain and "cannot be changed" not in answer.text:
        stored = rows.get(**{"patient" if on_card else "examination": holder.id})
        assert stored.words == f"{typed} {field.unit}".strip(), "Promise 6: a value is kept as it was shown"
    else:
        assert {row.id: row.words for row in rows.all()} == before, "Promise 6: a refused form stores nothing"
