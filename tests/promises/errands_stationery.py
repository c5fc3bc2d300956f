"""Errands of the property test: the letterhead and the advice change while conclusions wait to be signed."""

from analysis.assessment.ladder import ZONES
from screening.conclusions.models import Conclusion
from screening.stationery.advice import own_advice
from screening.stationery.letterheads import letterhead_of
from tests.promises.machine import check, errand
from tests.promises.tabs import page
from tests.stationery.papers import logo

LOGO = logo(size=(30, 30))


@errand()
def change_the_stationery(self):
    word, zone = f"Wording {self.random.randrange(1000)}", self.random.choice(ZONES)
    client, name, typed = self.random.choice(
        [
            (self.clinic.administrator, "letterhead", {"name_ru": word, "new_logo": LOGO}),
            (self.physician(), "advice", {f"{zone}_ru": word, f"{zone}_en": word}),
        ]
    )
    tab = page(client, name)
    yield
    self.press(tab, "Save", **typed)


@check
def a_new_signature_is_on_the_stationery_in_force(self):
    """Signing and changing the stationery are different steps, so what is in force now was in force then."""
    checked, id = self.notes["stationery"], self.clinic.organization.id
    for conclusion in Conclusion.objects.main().exclude(signed_at=None).exclude(id__in=checked):
        about, checked[conclusion.id] = conclusion.particulars, True
        in_force = letterhead_of(id), own_advice(id, conclusion.final_class or conclusion.analysis.zone)
        assert (about.letterhead, about.advice) == in_force, "Promise 2: the letterhead or the advice"
