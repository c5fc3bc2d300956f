"""A nurse, two physicians and an administrator work at random through the real pages, with stale tabs.

Each errand is a generator that pauses whenever a page is open. A rule either runs it to its end, or leaves it at a
pause for a later step to resume. A new feature joins the test as one more errand, here or in a module
`errands_*.py`.
"""

import json
from collections import defaultdict
from datetime import date, timedelta
from random import Random
from unittest.mock import patch

from django.db import transaction
from django.utils import timezone
from hypothesis import note
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from analysis.assessment.reference_file import to_bytes
from analysis.simulation import simulate_fibrillation
from patients.models import Patient
from patients.roles import Role
from screening.conclusions.keys import active_key, issue_key
from screening.examinations import analyses
from screening.examinations.analyses import reanalyze
from screening.examinations.models import Examination, ReferenceVersion
from screening.jobs.sweep import run_queued_jobs
from screening.review.models import FollowUp
from tests.clinic.clinic import PASSPHRASE, PASSWORD, Clinic, as_file, rr_file
from tests.fields.making import add_field
from tests.occupational.shifts import decide
from tests.promises.ledger import Ledger
from tests.promises.tabs import page, with_fast_run
from tests.references.people import lenient_reference

FAST_RUN, DISMISSED = with_fast_run(9)
FILES = [
    *(rr_file(seed=seed) for seed in range(4)),
    FAST_RUN,
    rr_file("yellow"),
    rr_file("red"),
    rr_file(duration_s=70),
    as_file(simulate_fibrillation(hr=90, duration_s=70).intervals),
]
CORRECTIONS = [DISMISSED, DISMISSED, "{}", json.dumps({"marks": [{"from_s": 0, "to_s": 200, "mark": 4}]})]
DECIDED = {"decisions__number": 1, "awaits_decision": False}
ERRANDS, CHECKS = [], []


def errand(weight=1):
    def register(function):
        ERRANDS.extend([function] * weight)
        return function

    return register


def check(function):
    """Register a feature's own check of the promises, to run after every step. It may keep what it saw in `notes`."""
    CHECKS.append(function)
    return function


class Clinicians(RuleBasedStateMachine):
    steps = 0

    def __init__(self, clinic=None):
        super().__init__()
        self.atomic = transaction.atomic()
        self.atomic.__enter__()
        self.clinic = clinic = clinic or Clinic("North")
        self.doctors = [clinic.staff[Role.PHYSICIAN], clinic.hire(Role.PHYSICIAN, name="Second physician")]
        self.physicians = [clinic.client(doctor) for doctor in self.doctors]
        self.ledger, self.paused, self.stricter = Ledger(self.doctors[0]), [], set()
        self.random = Random(0)
        self.own_texts, self.notes = defaultdict(set), defaultdict(dict)
        for doctor in self.doctors:
            issue_key(doctor, PASSPHRASE)
        add_field(clinic.organization, "trade")
        add_field(clinic.organization, "sugar", "number", "examination", usual_high=6)
        add_field(clinic.organization, "room", place="examination", is_printed=False)
        condition = {"is_condition": True, "unusual_codes": ["no"], "is_printed": False}
        add_field(clinic.organization, "fasting", "yes_no", "examination", **condition)
        for number in range(4):
            person = self.register(number)
            purpose = "pre_shift" if number == 3 else "screening"
            clinic.examine(person, FILES[2 + number], purpose=purpose, posture="seated")
        decide(clinic, Examination.objects.get(purpose="pre_shift"), note="First")
        self.ledger.note_decisions()
        run_queued_jobs()
        self.patched = patch.object(analyses, "compute", self.compute(analyses.compute))
        self.patched.start()

    def teardown(self):
        self.patched.stop()
        transaction.set_rollback(True)
        self.atomic.__exit__(None, None, None)

    def register(self, number):
        return self.clinic.register(
            self.ledger.word(), language=("en", "ru")[number % 2], employer=self.clinic.employer
        )

    def compute(self, real):
        def with_a_later_algorithm(analysis):
            real(analysis)
            if analysis.examination_id in self.stricter:
                analysis.result["quality"]["alerts"].append("low_spo2")
            return ()

        return with_a_later_algorithm

    @rule(dice=st.integers(0, 2**32))
    def work(self, dice):
        """One rule with its own dice, since Hypothesis would leave most of many rules out of each run."""
        type(self).steps += 1
        self.random = Random(f"{dice} {self.random.random()}")
        self.step(ERRANDS, note)

    def step(self, errands, tell):
        random = self.random
        if self.paused and random.random() < 0.25:
            running = self.paused.pop(random.randrange(len(self.paused)))
        else:
            running = random.choice(errands)(self)
        tell(running.__name__)
        for _pause in running:
            if random.random() < 0.2:
                self.paused.append(running)
                break
        if random.random() < 0.85:
            run_queued_jobs()

    @invariant()
    def promises_hold(self):
        self.ledger.check()
        for own_check in CHECKS:
            own_check(self)

    def anyone(self):
        return self.random.choice([self.clinic.operator, self.clinic.operator, *self.physicians[:1]])

    def physician(self):
        return self.random.choice([*self.physicians, self.physicians[0]])

    def examination(self, **filters):
        found = list(Examination.objects.filter(**filters).order_by("created_at"))
        return self.random.choice(found or list(Examination.objects.order_by("created_at")))

    def person(self):
        return self.random.choice(list(Patient.objects.order_by("created_at")))

    def open(self, client, name, examination, **query):
        """Open a page of an examination, which must show no word about anyone else."""
        tab = page(client, name, examination, **query)
        assert not self.ledger.strangers_words(tab.text, examination.patient_id), "Promise 5: on a page"
        return tab

    def press(self, tab, label, lowers=(), **typed):
        """Press a button, now and then twice. A physician who does so may lower the findings of `lowers`."""
        if tab.button(label) is None:
            return None
        if tab.client in self.physicians:
            self.ledger.lowering |= {examination.id for examination in lowers}
        for _click in range(2 if self.random.random() < 0.15 else 1):
            answer = tab.press(label, **typed)
        self.ledger.note_decisions()
        return answer

    @errand(2)
    def upload(self):
        tab = page(self.anyone(), "upload", self.person(), purpose=self.random.choice(["", "", "pre_shift"]))
        content = self.random.choice(FILES)
        yield
        for _attempt in range(self.random.choice([1, 2])):
            self.press(tab, "Analyse", file=content, posture="seated")
            tab = tab.reload()

    @errand(2)
    def edit(self):
        examination = self.examination(**self.random.choice([{}, {"urgency": 0}, {"urgency__lte": 3}]))
        tab = self.open(self.anyone(), "editor", examination)
        yield
        self.press(tab, "Save as", [examination], corrections=self.random.choice(CORRECTIONS))

    @errand()
    def tick_an_option(self):
        tab = self.open(self.anyone(), "examination-options", self.examination())
        yield
        self.press(tab, "Analyse again", **self.random.choice([{"on_request": "on"}, {"method": "welch"}]))

    @errand(3)
    def change_details(self):
        examination = self.examination(**self.random.choice([{}, {"concluded": True}, *[DECIDED] * 2]))
        tab = self.open(self.anyone(), "examination-details", examination)
        yield
        day = f"{timezone.localdate() - timedelta(days=self.random.choice([1, 2, 400])):%d.%m.%Y}"
        changes = [
            {"complaints": self.ledger.word()},
            {"complaints": self.ledger.word()},
            {"recorded_at": day},
            {"recorded_at": f"{day} 08:30"},
            {"medication": "бисопролол 5 мг"},
            {"posture": self.random.choice(["supine", "seated"])},
            {"systolic_mmhg": 170, "diastolic_mmhg": 100},
            {"purpose": self.random.choice(["screening", "pre_shift", "post_shift"])},
        ]
        typed = self.random.choice(changes)
        self.ledger.timed |= {examination.id} if ":" in typed.get("recorded_at", "") else set()
        self.press(tab, "Save", [examination], **typed)

    @errand(2)
    def change_a_card(self):
        person = self.person()
        tab = page(self.anyone(), "patient-edit", person)
        yield
        is_mistake, name = self.random.random() < 0.5, self.ledger.word()
        born = date(self.random.choice([1945, 1986, 2004]), 1, 1)
        typed = self.random.choice([{"last_name": name}, {"last_name": name}, {"birth_date": born}, {"language": "ru"}])
        theirs = list(Examination.objects.filter(patient=person.id))
        self.press(tab, "Save", theirs, corrects="yes" if is_mistake else "no", another_person="on", **typed)
        if Patient.objects.filter(last_name=name).exists():
            self.ledger.note_renaming(person.id, person.full_name, is_mistake=is_mistake)

    @errand(2)
    def move(self):
        examination, person = self.examination(), self.person()
        tab = self.open(self.anyone(), "examination-move", examination, q=person.last_name)
        yield
        self.press(tab, "Move and", [examination], patient=person.id, reason=self.ledger.word(examination.patient_id))

    @errand()
    def merge(self):
        kept, duplicate = self.person(), self.person()
        tab = page(self.physician(), "merge-confirm", kept, duplicate)
        yield
        is_mistake = self.random.random() < 0.5
        both = list(Examination.objects.filter(patient__in=[kept.id, duplicate.id]))
        was_there = Patient.objects.filter(id=duplicate.id).exists()
        self.press(tab, "Merge", both, same_person="on", **{} if is_mistake else {"is_former_name": "on"})
        if was_there and not Patient.objects.filter(id=duplicate.id).exists():
            self.ledger.merged_into[duplicate.id] = kept.id
            self.ledger.note_renaming(kept.id, duplicate.full_name, is_mistake=is_mistake)
            self.register(len(self.ledger.merged_into))

    @errand(4)
    def write_and_sign(self):
        examination, client = self.examination(awaits_physician=True), self.physician()
        tab = self.open(client, "examination", examination)
        yield
        text = self.ledger.word(examination.patient_id)
        self.own_texts[client, examination.id].add(text)
        if tab := self.press(tab, "Go on", text=text, reason=self.ledger.word(examination.patient_id)):
            yield from self.sign(tab, {examination.id: {text} | self.own_texts[client, examination.id]})

    @errand(3)
    def sign_a_batch(self):
        client = self.physician()
        greens = page(client, "greens")
        ticks = greens.tree.xpath("//input[@name='reviewed']/@value")
        for _attempt in range(self.random.choice([1, 2])):
            yield
            text = self.ledger.word()
            if not (tab := self.press(greens, "Go on", text=text, reviewed=ticks)):
                return
        if self.random.random() < 0.2:
            yield
            self.press(tab, "Discard")
        ids = Examination.objects.values_list("id", flat=True)
        yield from self.sign(tab, {id: {text} | self.own_texts[client, id] for id in ids})

    def sign(self, tab, typed):
        run_queued_jobs()
        tab = tab.reload()
        yield
        self.press(tab, "Sign", passphrase=PASSPHRASE)
        self.ledger.note_signatures(tab, typed)

    @errand(3)
    def decide(self):
        examination = self.examination(purpose__in=["pre_shift", "post_shift"])
        tab = self.open(self.anyone(), "examination", examination)
        yield
        labels = ("Admitted", "Not admitted") if examination.purpose == "pre_shift" else ("No action", "Referred")
        typed = {"systolic_mmhg": 120, "diastolic_mmhg": 80, "note": self.ledger.word(examination.patient_id)}
        self.press(tab, self.random.choice(labels), [examination], **typed)

    @errand()
    def review(self):
        examination = self.examination(standing_json__has_key="lowered")
        tab = self.open(self.physician(), "examination", examination)
        yield
        self.press(tab, "I have reviewed", [examination])

    @errand()
    def refer(self):
        examination = self.examination()
        tab = self.open(self.anyone(), "follow-up-edit", examination)
        yield
        for id in FollowUp.objects.filter(examination=examination).values_list("id", flat=True):
            if tab.client in self.physicians:
                self.ledger.due.pop(id, None)
        outcome = self.random.choice(["", "", "in_care"])
        self.press(tab, "Save", note=self.ledger.word(examination.patient_id), outcome=outcome)

    @errand()
    def annul(self):
        examination = self.examination(**self.random.choice([{}, {"annulled_at__isnull": False}]))
        tab = self.open(self.physician(), "examination-annul", examination)
        yield
        self.press(tab, "Undo the annulment" if examination.annulled_at else "Annul", reason=self.ledger.word())

    @errand()
    def revoke(self):
        doctor = self.random.choice(self.doctors)
        if key := active_key(doctor):
            tab = page(self.clinic.administrator, "key-revoke", key)
            self.press(tab, "Revoke", password=PASSWORD)
            yield
        issue_key(doctor, PASSPHRASE)

    @errand()
    def adopt_a_reference(self):
        """It would make the red records milder, were it to reach an earlier examination."""
        reference = lenient_reference(
            posture=self.random.choice(["supine", "seated"]), people=self.random.choice([40, 50])
        )
        tab = page(self.physician(), "reference-import").press("Preview", file=to_bytes(reference))
        yield
        self.press(tab, "Adopt", name=self.ledger.word())
        content = rr_file("yellow", seed=1 + Examination.objects.count())
        self.clinic.examine(self.person(), content, posture=reference.posture)

    @errand()
    def withdraw_a_reference(self):
        if versions := list(ReferenceVersion.objects.all()):
            tab = page(self.physician(), "reference", self.random.choice(versions))
            yield
            tab = self.press(tab, "Withdraw", reason=self.ledger.word()) or tab
            yield
            self.press(tab, "Analyse them again")

    @errand()
    def reanalyze(self):
        examination = self.examination()
        self.stricter |= {examination.id} if self.random.random() < 0.3 else set()
        reanalyze(examination.id)
        yield
