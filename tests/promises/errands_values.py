"""Errands of the property test: typing, correcting and leaving behind the values of extra fields."""

from patients.models import ExtraField
from patients.models.extra_fields import CardValue
from screening.conclusions.models import Conclusion
from screening.examinations.models import Examination
from screening.examinations.models.examination import ExaminationValue
from tests.promises.machine import DECIDED, check, errand
from tests.promises.tabs import page

TYPED = {
    "x_sugar": ["", "5", "5.0", "7,5"],
    "x_fasting": ["", "yes", "no"],
    "x_room": ["", "first", "second"],
}
"""A few values each, so that a change is often undone."""


@errand(3)
def correct_a_value(self):
    examination = self.examination(**self.random.choice([{}, {"concluded": True}, {"concluded": True}, DECIDED]))
    tab = self.open(self.anyone(), "examination-details", examination)
    yield
    name = self.random.choice(list(TYPED))
    self.press(tab, "Save", [examination], **{name: self.random.choice(TYPED[name])})


@errand(2)
def change_a_cards_value(self):
    person = self.random.choice([self.person(), self.examination(concluded=True).patient])
    tab = page(self.anyone(), "patient-edit", person)
    yield
    answer, word = self.random.choice(["yes", "no", ""]), self.ledger.word(person.id)
    trades = CardValue.objects.filter(patient=person.id, field__key="trade").values_list("text", flat=True)
    theirs = Examination.objects.filter(patient=person.id)
    was, concluded = trades.first(), set(theirs.filter(concluded=True))
    self.press(tab, "Save", list(theirs), x_trade=word, corrects=answer, another_person="on")
    if trades.first() == word:
        self.notes["trades"][was] = answer == "yes"
        is_undone = not concluded <= set(theirs.filter(concluded=True))
        assert answer == "yes" or not is_undone, "Promise 3: a later event undid a signature"


@errand()
def move_and_leave_the_values(self):
    examination, person = self.examination(extra_values__isnull=False), self.person()
    tab = self.open(self.physician(), "examination-move", examination, q=person.last_name)
    yield
    now = Examination.objects.filter(id=examination.id)
    had, moves = self.ledger.values(now.get()), now.get().moves.count()
    self.press(tab, "Move and", [examination], patient=person.id, reason="Wrong badge", leave_details="on")
    if (moved := now.get()).moves.count() > moves:
        left = {value["key"] for value in moved.moves.last().left_behind.get("values", ())}
        assert left == had.keys(), "Promise 6: a value vanished in a move"
        is_back = moved.moves.filter(taken_from=moved.patient_id).exists()
        assert is_back or not ExaminationValue.objects.filter(examination=moved), "Promise 5: a value followed"


@check
def cards_values_are_remembered(self):
    if not (trades := self.notes["trades"]):
        return
    cards = CardValue.objects.filter(field__in=ExtraField.objects.filter(key="trade"))
    for person, text in cards.values_list("patient", "text"):
        assert not self.ledger.strangers_words(text, person), "Promise 5: a value is on another card"
    for conclusion in Conclusion.objects.not_superseded().filter(examination__concluded=True):
        printed = [value["stored"] for value in conclusion.particulars_json["card_values"]["values"]]
        assert not any(trades.get(word) for word in printed), "Promise 3: a corrected value is still signed"
