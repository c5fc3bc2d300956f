"""An errand of the property test: printing the person's sheet."""

import re

from django.utils import timezone
from django.utils.formats import date_format

from screening.examinations.models import Examination
from screening.review.models import FollowUp
from tests.handouts.reading import read_sheet
from tests.promises.ledger import CLASSES, NONE, RHYTHM, own_conclusion
from tests.promises.machine import errand


@errand(3)
def print_the_sheet(machine):
    """The link may be followed long after its page was opened."""
    chosen = machine.examination(**machine.random.choice([{}, {"concluded": True}, {"urgency__lte": 3}]))
    yield
    text = read_sheet(machine.anyone(), chosen, language="en")
    examination, ledger = Examination.objects.get(id=chosen.id), machine.ledger
    gravity = min(examination.urgency, NONE)
    if text is None:
        is_excused = examination.annulled_at or examination.analysis.is_pending
        assert is_excused or gravity == NONE or examination.is_shift_check, "Promise 1: a finding has no sheet"
        return
    assert not examination.annulled_at, "Promise 6: an annulled examination has a sheet"
    colours = re.findall(r"LIGHT (\w+)", text)
    assert all(CLASSES[colour.lower()] <= gravity for colour in colours), "Promise 1: a sheet is too mild"
    assert gravity == NONE or ("doctor" in text and "no special measures" not in text), "Promise 1: a sheet reassures"
    assert not (colours and (gravity <= RHYTHM or examination.standing.lowered)), "Promise 4: a sheet shows a light"
    assert examination.analysis.zone or not colours, "Promise 1: a withheld result has a light"
    if entry := FollowUp.objects.filter(examination=examination, outcome="").first():
        when = text.rpartition("When")[2]
        months = [int(number) for number in re.findall(r"(\d+) months? after", when)]
        assert (f"{date_format(entry.due_on)}. " in when) != bool(months), "Promise 1: a sheet has no date, or two"
        start = timezone.localdate(examination.recorded_at)
        assert all(30 * number < (entry.due_on - start).days for number in months), "Promise 1: a sheet is too late"
    if "PRELIMINARY" in text:
        assert "signed on" not in text, "Promise 3: a preliminary sheet names a signature"
        assert not (examination.complaints and "no special measures" in text), "Promise 1: a sheet ignores complaints"
    else:
        assert examination.concluded, "Promise 3: a sheet says signed"
        assert own_conclusion(examination).printed_code in text, "Promise 3: a sheet names another conclusion"
        assert not (own_conclusion(examination).text and "no special measures" in text), "Promise 2: a sheet overrules"
    assert examination.patient.full_name in text, "Promise 5: a sheet names another person"
    assert not ledger.strangers_words(text, examination.patient_id), "Promise 5: on a sheet"


@errand()
def name_a_referral(machine):
    """The referral is the one typed text about a person that the sheet prints."""
    examination = machine.examination()
    tab = machine.open(machine.physician(), "follow-up-edit", examination)
    yield
    for id in FollowUp.objects.filter(examination=examination).values_list("id", flat=True):
        machine.ledger.due.pop(id, None)
    machine.press(tab, "Save", referred_to=machine.ledger.word(examination.patient_id))
