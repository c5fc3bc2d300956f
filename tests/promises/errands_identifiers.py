"""An errand of the property test: typing a number into a card that goes stale. And a check that none vanishes."""

from patients.models import Identifier, Patient
from screening.history.models import MergedCard
from tests.promises.machine import check, errand
from tests.promises.tabs import page


@errand()
def change_a_number(self):
    person = self.person()
    tab = page(self.anyone(), "patient-edit", person)
    yield
    fields = tab.tree.xpath("//input[starts-with(@name, 'identifier_')][@value!='']/@name") or ["identifier_hospital"]
    # Few numbers, so that two cards often want the same one.
    number = self.random.choice(["", "H-1", "H-2", "H-3"])
    phone = f"+7 900 000-00-{self.random.randrange(10, 99)}"
    card = Patient.objects.filter(id=person.id)
    before = list(card.values_list("phone", "revision"))
    self.press(tab, "Save", phone=phone, **{self.random.choice(fields): number})
    if list(card.values_list("phone", "revision")) != before:
        assert card.get().phone == phone, "Promise 6: saved whole or not at all"
        assert not number or card.matching(number), "Promise 6: saved whole or not at all"
        self.notes["card numbers"] |= dict.fromkeys((person.id, one) for one in (number, phone) if one)


@check
def no_number_vanishes_and_each_finds_its_card(self):
    if not self.notes["card numbers"]:
        return
    cards = list(Patient.objects.all())
    held = [(row.value, row.patient_id) for row in Identifier.objects.all()] + [(one.phone, one.id) for one in cards]
    known = repr([held, [card.changes for card in cards]])
    # Undoing an import removes the cards that it made.
    staying = {card.id for card in cards} | set(MergedCard.objects.values_list("id", flat=True))
    for id, number in self.notes["card numbers"]:
        assert id not in staying or number in known, "Promise 6: a number is on a card, or noted"
    for number, id in held:
        assert Patient.objects.filter(id=id).matching(number.split(",")[0]), "A card is found by its numbers"
