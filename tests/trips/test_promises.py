"""The six promises hold at the clinic, and on a laptop, while both work at random and packages are merged.

The errands and the checks are those of `tests/promises`. RITMSCREEN_TRIP_SEEDS sets the number of runs.
"""

import copy
import os
from collections import defaultdict
from random import Random

import pytest

from patients.models import Patient
from screening.campaigns.models import Entry
from screening.examinations.models import Analysis, Examination
from screening.jobs.sweep import run_queued_jobs
from screening.trips.models import Question
from tests.promises import test_promises  # noqa: F401  It registers every feature's errands and checks.
from tests.promises.ledger import NONE, Ledger
from tests.promises.machine import ERRANDS, Clinicians
from tests.trips.working import questions_page

SEEDS = int(os.environ.get("RITMSCREEN_TRIP_SEEDS", "1"))
FIRST_SEED = 9
"""In this run a physician tries to reinstate a repeat that a merge has annulled."""
ROUNDS, STEPS = 3, 12


def errands(names):
    return [errand for errand in ERRANDS if errand.__name__ in names.split()]


BEFORE = errands("write_and_sign decide edit upload")
AWAY = errands("upload edit tick_an_option change_details change_a_card move decide review refer annul")
AWAY += errands("correct_a_value change_a_cards_value")
HOME = ERRANDS + 2 * (AWAY + errands("write_and_sign set_a_class merge"))
"""Every errand, but mostly those that change what the laptop changes too."""


class LaptopLedger(Ledger):
    """Starts as a copy of the clinic's ledger, and keeps what the clinic's must learn at a merge."""

    def __init__(self, home):
        shared = {name: getattr(home, name) for name in ("physician", "numbers", "about", "timed")}
        self.__dict__ = copy.deepcopy({name: value for name, value in vars(home).items() if name not in shared})
        self.__dict__ |= shared | {"rows": {}}
        self.home, self.renamings, self.lowered = home, [], set()
        self.handed = dict(self.floor), dict(self.due)

    def note_renaming(self, patient_id, old_name, *, is_mistake):
        super().note_renaming(patient_id, old_name, is_mistake=is_mistake)
        self.renamings.append((patient_id, old_name, is_mistake))

    def check(self):
        self.lowered |= self.lowering
        super().check()

    def _one_standing(self, examination, found, is_queued):
        """A laptop's list leaves out what was waiting at the clinic already."""
        super()._one_standing(examination, found, examination.awaits_physician)

    def _remembers(self, examination, found, is_queued):
        super()._remembers(examination, found, examination.awaits_physician)

    def note_package(self):
        self.analyses = set(Analysis.objects.values_list("id", flat=True))
        self.owners = dict(Examination.objects.values_list("id", "patient"))

    def hand_over(self):
        """Tell the clinic's ledger what was done here. Call it just before the merge.

        A finding that was made here must stand there, unless the record is another person's by now. A physician here
        lowers nothing there if the clinic has analyses that they have not seen.
        """
        home, (floors, dues) = self.home, self.handed
        home.decided = self.decided | home.decided
        home.rows[Examination] |= self.owners.keys() - floors.keys()
        unseen = set(Analysis.objects.exclude(id__in=self.analyses).values_list("examination", flat=True))
        owners = dict(Examination.objects.values_list("id", "patient"))
        for id in self.lowered - unseen:
            home.floor[id] = NONE
        for id, floor in self.floor.items():
            person = home.card(self.owners[id])
            if floor < floors.get(id, NONE) and owners.get(id, person) == person:
                home.floor[id] = min(home.floor.get(id, NONE), floor)
        for id, due_on in dues.items():
            if self.due.get(id) != due_on:
                home.due.pop(id, None)
        self.lowered, self.handed = set(), (dict(self.floor), dict(self.due))

    def hand_over_renamings(self, names_before):
        for id, name in names_before.items():
            if Patient.objects.get(id=id).full_name != name:
                for card, old_name, is_mistake in self.renamings:
                    if self.home.card(card) == id:
                        self.home.note_renaming(id, old_name, is_mistake=is_mistake)


def on_laptop(home, laptop):
    away = copy.copy(home)
    away.clinic, away.ledger, away.paused = laptop.clinic, LaptopLedger(home.ledger), []
    away.notes = defaultdict(dict)
    with laptop:
        away.physicians = [laptop.clinic.physician]
    return away


def work(machine, errands, site):
    for _step in range(STEPS):
        machine.step(errands, lambda name: print(site, name))
        machine.promises_hold()


def names():
    return {card.id: card.full_name for card in Patient.objects.all()}


def settle_questions(home, away):
    """A physician presses any button of the first question, until none is left or the dice say to stop."""
    while Question.objects.open().exists() and home.random.random() < 0.8:
        tab, before = questions_page(home.physicians[0]), names()
        buttons = tab.tree.xpath("(//main//form[.//button])[1]//button")
        label = home.random.choice(buttons).text_content().strip()
        print("clinic settles", label)
        asked = Question.objects.open().values("row_id"), Question.objects.open().values("patient")
        about = Examination.objects.filter(id__in=asked[0]) | Examination.objects.filter(patient__in=asked[1])
        home.press(tab, label, list(about))
        away.ledger.hand_over_renamings(before)
        home.promises_hold()


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_the_promises_hold_through_a_trip(trips, clinic, seed):
    home = Clinicians(clinic)
    try:
        home.random = Random(seed)
        work(home, BEFORE, "clinic")
        Entry.objects.bulk_create(Entry(campaign=trips.campaign, patient=card) for card in Patient.objects.all())
        laptop = trips.send()
        away = on_laptop(home, laptop)
        for number in range(ROUNDS):
            with laptop:
                away.register(number)
                work(away, AWAY, "laptop")
                run_queued_jobs()
                away.promises_hold()
                away.ledger.note_package()
            package = laptop.pack()
            work(home, HOME, "clinic")
            away.ledger.hand_over()
            before = names()
            print("clinic merges", trips.merge(package).counts)
            away.ledger.hand_over_renamings(before)
            home.promises_hold()
            settle_questions(home, away)
    finally:
        home.teardown()
