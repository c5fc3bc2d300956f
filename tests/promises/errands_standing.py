"""Errands in which a physician sets, changes or drops the final class."""

from screening.examinations.models import Examination
from tests.promises.machine import errand


@errand(3)
def set_a_class(machine):
    """It goes for signed examinations too, so that a correction replaces a class."""
    choice = machine.random.choice([{"awaits_physician": True}, {"concluded": True}, {"urgency__lte": 3}])
    examination, client = machine.examination(**choice), machine.physician()
    tab = machine.open(client, "examination", examination)
    yield
    typed = {name: machine.ledger.word(examination.patient_id) for name in ("text", "reason", "class_reason")}
    machine.own_texts[client, examination.id].add(typed["text"])
    final_class = machine.random.choice(["green", "green", "yellow", "red", ""])
    if tab := machine.press(tab, "Go on", final_class=final_class, **typed):
        yield from machine.sign(tab, {examination.id: set(machine.own_texts[client, examination.id])})


@errand()
def change_and_restore_what_a_class_rests_on(machine):
    if not Examination.objects.exclude(final_class="").exists():
        return
    examination = machine.examination(final_class__gt="")
    for complaints in (machine.ledger.word(), examination.complaints):
        tab = machine.open(machine.clinic.operator, "examination-details", Examination.objects.get(id=examination.id))
        machine.press(tab, "Save", complaints=complaints)
        machine.ledger.check()
        yield
