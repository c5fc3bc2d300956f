"""A depot's errands: values at a check, a check with no record, the slip and the signed day, with their own checks."""

from django.urls import reverse
from django.utils import timezone

from patients.models import Employer
from screening.examinations.models import Examination, ExaminationValue
from screening.fields.ready_sets import PRE_TRIP, switch
from screening.occupational.journal_changes import SignedDay, listed_state
from screening.occupational.models import Decision, SignedJournal
from tests.clinic.clinic import PASSPHRASE, rr_file
from tests.occupational.shifts import SOBER
from tests.promises.machine import check, errand
from tests.promises.tabs import page

PRESSURE = {"systolic_mmhg": 120, "diastolic_mmhg": 80}


def a_driver(self):
    """The set is asked of one employer's people, so that other errands' decisions need no values."""
    organization = self.clinic.organization
    depot, is_new = Employer.objects.get_or_create(organization=organization, name="Depot")
    if is_new:
        switch(organization, PRE_TRIP, on=True)
        organization.extra_fields.filter(ready_set=PRE_TRIP).update(employer_ids=[str(depot.id)])
    known = organization.patients.filter(employer=depot).order_by("created_at").first()
    return known or self.clinic.register(self.ledger.word(), employer=depot)


def a_reading(self):
    return self.random.choice(["0", f"0.{self.random.randrange(1, 99):02d}1"])


def note_readings(self):
    for row in ExaminationValue.objects.filter(field__key="breath_alcohol", is_unusual=True):
        self.notes["readings"][row.examination_id, row.number] = row.examination.moves.count()


@errand(2)
def check_a_driver(self):
    person = a_driver(self)
    if self.random.random() < 0.3:
        lowers, tab = [], page(self.anyone(), "shift-without-record", person)
    else:
        content = rr_file(seed=500 + Examination.objects.count(), duration_s=70)
        lowers = [self.clinic.examine(person, content, purpose="pre_shift", posture="seated")]
        tab = self.open(self.anyone(), "examination", lowers[0])
    yield
    typed = SOBER | PRESSURE | {"x_breath_alcohol": a_reading(self), "note": self.ledger.word(person.id)}
    self.press(tab, self.random.choice(["Admitted", "Not admitted"]), lowers, **typed)
    unrecorded = Examination.objects.filter(decisions__finding="no_record", decisions__note=typed["note"])
    self.ledger.timed |= set(unrecorded.values_list("id", flat=True))
    note_readings(self)


@errand()
def correct_a_reading(self):
    examination = self.examination(extra_values__field__key="breath_alcohol")
    tab = self.open(self.anyone(), "examination-details", examination)
    yield
    if tab.tree.xpath("//*[@name='x_breath_alcohol']"):
        self.press(tab, "Save", [examination], x_breath_alcohol=a_reading(self))
        note_readings(self)


@errand()
def print_a_slip(self):
    chosen = self.examination(decisions__number=1)
    yield
    answer = self.anyone().get(reverse("shift-slip", args=[chosen.id]))
    if answer.status_code == 200:
        examination = Examination.objects.get(id=chosen.id)
        assert examination.decisions.last().outcome in ("admitted", "clear"), "Promise 1: a refused person has a slip"
        assert not examination.annulled_at, "Promise 6: an annulled check has a slip"
        assert not examination.awaits_decision, "Promise 3: a decision that is out of date has a slip"


@errand(2)
def sign_the_day(self):
    employer = a_driver(self).employer
    tab = page(self.physician(), "shift-journal-sign", employer=employer.id)
    yield
    self.press(tab, "Sign", passphrase=PASSPHRASE)
    for journal in SignedJournal.objects.exclude(id__in=self.notes["journals"]):
        self.notes["journals"][journal.id] = decisions_in(journal)
        notes = Decision.objects.filter(id__in=[id for id, *_rest in decisions_in(journal)]).values_list("note")
        assert all(note in tab.text for (note,) in notes), "Promise 2: a decision was signed unseen"


def decisions_in(journal):
    """The decisions of the journal's day and employer, each with whose it is and whether it still counts."""
    found = set()
    for decision in Decision.objects.filter(recorded_at__date=journal.day).select_related("examination"):
        last = decision.examination.decisions.last() if decision.examination else decision
        if last.employer_id == journal.employer_id:
            found.add((decision.id, decision.examination_id, bool(last.examination and last.examination.annulled_at)))
    return found


@check
def the_journal_remembers(self):
    numbers = self.notes["numbers"]
    for id, number in Decision.objects.values_list("id", "journal_number"):
        assert number, "Promise 6: a decision has no number"
        assert numbers.setdefault(id, number) == number, "Promise 6: a number changed"
    for journal in SignedJournal.objects.filter(id__in=self.notes["journals"], successor=None):
        state = SignedDay(journal).state
        is_same = decisions_in(journal) == self.notes["journals"][journal.id]
        assert is_same or state != "valid", "Promise 3: a signed day that has changed stands"
        assert listed_state(journal) == state, "Promise 3: the desk and the public check disagree"
    for (id, reading), moves in self.notes["readings"].items():
        examination = Examination.objects.filter(id=id, decisions__number=1).first()
        if examination and examination.moves.count() == moves == 0:
            day = timezone.localdate(examination.decisions.last().recorded_at)
            printed = page(self.clinic.operator, "shift-journal-print", day=day).text
            assert f"{reading} mg/L" in printed, "Promise 4: a positive reading has left the journal"
