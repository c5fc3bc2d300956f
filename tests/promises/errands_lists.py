"""An errand of the property test: a staff list gives a card a new value while others change or merge that card."""

from patients.models import CardValue, Patient
from screening.campaigns.models import Campaign
from screening.examinations.models import Examination
from tests.campaigns.campaigning import new_campaign
from tests.campaigns.lists import preview
from tests.promises.machine import errand


@errand()
def import_a_staff_list(self):
    person = self.random.choice([self.person(), self.examination(concluded=True).patient])
    word, campaign = self.ledger.word(person.id), Campaign.objects.first() or new_campaign(self.clinic)
    row = f"{person.last_name};{person.first_name};{person.birth_date};{person.sex};{word}"
    tab = preview(self.clinic, campaign, f"Last name;First name;Date of birth;Sex;Trade\n{row}")
    is_shown = f"→ {word}" in tab.text
    yield
    if not is_shown:
        return
    trades = CardValue.objects.filter(field__key="trade").values_list("text", flat=True)
    concluded = Examination.objects.filter(concluded=True)
    had, signed = trades.filter(patient=person.id).first(), set(concluded.all())
    self.press(tab, "Import")
    assert signed <= set(concluded.all()), "Promise 3: a list undid a signature"
    if had and trades.filter(patient=person.id, text=word).exists():
        assert had in repr(Patient.objects.get(id=person.id).changes), "Promise 6: a value vanished in an import"
