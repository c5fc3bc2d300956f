"""Errands of the property test: signing in both languages, and translating later."""

from screening.conclusions.models import Conclusion
from tests.promises.machine import errand
from tests.promises.tabs import page


@errand(2)
def sign_in_both_languages(self):
    examination, client = self.examination(awaits_physician=True), self.physician()
    tab = self.open(client, "examination", examination)
    text, translated, reason = (self.ledger.word(examination.patient_id) for _word in range(3))
    self.own_texts[client, examination.id] |= {text, translated}
    if not (tab := self.press(tab, "Go on", text=text, reason=reason)):
        return
    yield
    if not (tab := self.press(tab, "Add a")) or "Change the translation" not in tab.text:
        return
    if self.random.random() < 0.5:
        tab = tab.follow("Change the translation")
        yield
        tab = self.press(tab, "Go on", text=translated)
    if tab:
        yield from self.sign(tab, {examination.id: self.own_texts[client, examination.id]})


@errand()
def translate_later(self):
    originals = list(Conclusion.objects.not_superseded().order_by("signed_at"))
    if not originals:
        return
    original, client = self.random.choice(originals), self.physician()
    tab = page(client, "conclusion-translate", original)
    assert not self.ledger.strangers_words(tab.text, original.examination.patient_id), "Promise 5: on a page"
    yield
    text = self.ledger.word(original.examination.patient_id) if original.text else ""
    self.own_texts[client, original.examination_id].add(text)
    if tab.url.endswith("/translation/") and (tab := self.press(tab, "Go on", text=text)):
        yield from self.sign(tab, {original.examination_id: self.own_texts[client, original.examination_id]})
