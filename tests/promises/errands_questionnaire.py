"""An errand of the property test: a questionnaire that is answered while other work goes on."""

from patients.models import ExtraField
from screening.examinations.models import Examination
from screening.fields.ready_sets import QUESTIONNAIRE, switch
from tests.promises.machine import errand
from tests.promises.tabs import page


@errand()
def answer_the_questionnaire(self):
    switch(self.clinic.organization, QUESTIONNAIRE, on=True)
    examination = self.examination(purpose="screening")
    if not (examination and ExtraField.objects.in_use().filter(key="sleep").exists()):
        return
    tab = page(self.anyone(), "questionnaire", examination.patient, examination=examination.id)
    hours = self.random.randrange(1, 24_000) / 1000
    yield
    answer = self.press(tab, "Save", x_sleep=str(hours))
    if answer and (now := Examination.objects.filter(id=examination.id).first()):
        is_stored = now.extra_values.filter(field__key="sleep", number=hours).exists()
        assert is_stored == ("Saved." in answer.text), "Promise 6: an answer is kept, or refused aloud"
        if is_stored:
            assert str(now.patient_id) in answer.tree.xpath("string(//main//form/@action)"), "Promise 5: whose it is"
