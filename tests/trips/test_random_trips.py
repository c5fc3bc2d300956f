"""Two laptops and a clinic are changed at random, and their packages are merged in different orders.

A ledger of what people typed says what the clinic must hold. RITMSCREEN_TRIP_SEEDS sets the number of runs.
"""

import os
import random
from collections import Counter, defaultdict
from contextlib import nullcontext, suppress
from itertools import count

import pytest
from django.utils import timezone

from patients.audit import check_chain
from patients.identifiers import IdentifierTakenError, add_identifier, parse_identifier
from patients.models import AuditEvent, Identifier, Patient
from patients.roles import Role
from screening.campaigns.models import Entry
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Examination
from screening.examinations.standing_rules import standing_of
from screening.history.models import Consent, MergedCard
from screening.jobs.sweep import run_queued_jobs
from screening.occupational.models import Decision
from screening.recipe import Corrections
from screening.review.models import FollowUp
from screening.tags.models import PersonTag, Tag
from screening.trips.models import Question
from screening.trips.package import TripError
from tests.campaigns.campaigning import enrol
from tests.clinic.clinic import rr_file
from tests.fields.making import add_field
from tests.history.everything import whole_database
from tests.promises.tabs import page
from tests.trips import working
from tests.trips.fixtures import undone

EVERYWHERE = ["register", "add_condition", "consent", "tag", "edit_record", "note_follow_up", "annul"]
EVERYWHERE += ["rename", "examine", "edit_details", "decide"] * 3
EVERYWHERE += ["type_on_card", "type_in_details"] * 3 + ["give_identifier"] * 2
SEEDS = int(os.environ.get("RITMSCREEN_TRIP_SEEDS", "2"))


class Week:
    """Random work, and the ledger of it. Every typed text is a word that is used once."""

    def __init__(self, seed):
        self.random, self.numbers = random.Random(seed), count(1)
        self.files = {}
        """The file of each examination, by its id."""
        self.owners = {}
        """The cards that each examination or word has been filed under."""
        self.annulled, self.erased, self.merged_into = set(), set(), {}
        self.added = set()
        """The words of consents and decisions, which are only ever added."""
        self.last_typed = {}
        """The last word that each site typed into each field of each row."""
        self.conditions, self.groups, self.cards, self.identifiers = set(), set(), set(), set()
        self.filed_under, self.moved = {}, set()
        """The card under which each examination is filed last. The examinations that were moved."""
        self.starts = {}
        """The last start of the fragment that each site gave each examination."""
        self.on_roster, self.entries = set(), Counter()
        """The cards that must be on the roster, and the laptops' audit entries."""

    def plan(self):
        """Each site does every kind of work, in a random order."""
        steps = [(site, name) for site in ("clinic", "north", "south") for name in EVERYWHERE]
        steps += [("clinic", name) for name in ("sign", "move", "merge_cards", "erase")]
        return self.random.sample(steps, len(steps))

    def step(self, site, clinic, name):
        self.site, self.clinic = site, clinic
        getattr(self, name)()
        run_queued_jobs()

    def choose(self, rows):
        """Most work falls on the oldest rows, which every site has, so that the sites collide."""
        rows = list(rows.order_by("created_at"))
        return rows[min(int(self.random.expovariate(0.9)), len(rows) - 1)] if rows else None

    def word(self):
        return f"w{next(self.numbers)}x"

    def card(self):
        return self.choose(Patient.objects.all())

    def any_card(self):
        return self.random.choice(list(Patient.objects.order_by("created_at")))

    def examination(self, **wanted):
        return self.choose(Examination.objects.in_force().filter(**wanted))

    def typed(self, row, field, *people):
        word = self.last_typed[self.site, row.id, field] = self.word()
        self.owners[word] = self.owners.get(row.id) or set(people)
        return word

    def register(self):
        born = f"{1950 + next(self.numbers) % 50}-03-03"
        card = working.register(self.clinic, self.word(), birth_date=born, department_name="Новый")
        self.cards.add(card.id)
        if self.site != "clinic":
            self.on_roster.add(card.id)

    def rename(self):
        card, field = self.card(), self.random.choice(["last_name", "middle_name"])
        working.edit_card(self.clinic, card, **{field: self.typed(card, field, card.id)})

    def add_condition(self):
        working.edit_card(self.clinic, card := self.card(), has_transplant="on")
        self.conditions.add(card.id)

    def consent(self):
        card, word, nurse = self.card(), self.word(), self.clinic.staff[Role.OPERATOR]
        Consent.objects.create(patient=card, given=True, day=timezone.localdate(), document=word, recorded_by=nurse)
        self.added.add(word)
        self.owners[word], self.filed_under[word] = {card.id}, card.id

    def tag(self):
        name, card = self.random.choice("ab"), self.card()
        tag, _new = Tag.objects.get_or_create(organization=card.organization, kind="group", name=name, folded_name=name)
        PersonTag.objects.get_or_create(tag=tag, patient=card)
        self.groups.add((name, card.id))

    def examine(self):
        """One upload in two is of a file that another site has taken, or that is annulled here."""
        here = set(Examination.objects.in_force().values_list("id", flat=True))
        elsewhere = {*self.files.values()} - {self.files[id] for id in here}
        content = rr_file(self.random.choice(["green", "red"]), seed=next(self.numbers))
        if elsewhere and self.random.random() < 0.5:
            content = self.random.choice(sorted(elsewhere))
        card, purpose = self.any_card(), self.random.choice(["screening", "pre_shift"])
        made = self.clinic.examine(card, content, purpose=purpose, posture="seated")
        self.files[made.id], self.owners[made.id], self.filed_under[made.id] = content, {card.id}, card.id

    def edit_details(self):
        if one := self.examination():
            field = self.random.choice(["device", "medication"])
            working.edit_details(self.clinic, one, **{field: self.typed(one, field)})

    def type_on_card(self):
        card = self.card()
        working.edit_card(self.clinic, card, x_trade=self.typed(card, "field:trade", card.id))

    def type_in_details(self):
        if one := self.examination():
            working.edit_details(self.clinic, one, x_remark=self.typed(one, "field:remark"))

    def give_identifier(self):
        """There are few numbers, so that the sites give one to different people."""
        card, number = self.card(), self.random.choice("123")
        with suppress(IdentifierTakenError):
            add_identifier(card, parse_identifier("hospital", number))
            self.identifiers.add((number, card.id))

    def edit_record(self):
        if one := self.examination():
            start = self.starts[self.site, one.id, "corrections"] = next(self.numbers) / 100
            working.edit_record(self.clinic, one, corrections=Corrections(fragment_start_s=start))

    def decide(self):
        if check := self.examination(purpose="pre_shift"):
            word = self.word()
            working.decide(self.clinic, check, self.random.choice(["admitted", "not_admitted"]), word)
            self.added.add(word)
            self.owners[word], self.filed_under[word] = self.owners[check.id], check.patient_id

    def note_follow_up(self):
        if one := self.examination(follow_up__isnull=False):
            working.save(page(self.clinic.physician, "follow-up-edit", one), note=self.typed(one, "note"))

    def annul(self):
        if one := self.examination():
            working.annul_it(self.clinic, one)
            self.annulled.add(one.id)

    def sign(self):
        if one := self.examination(purpose="screening", conclusions=None):
            self.clinic.sign(one)

    def move(self):
        if (one := self.examination()) and (card := self.any_card()) != one.patient:
            working.move(self.clinic, one, card)
            self.owners[one.id].add(card.id)
            self.filed_under[one.id] = card.id
            self.moved.add(one.id)

    def merge_cards(self):
        if (kept := self.card()) != (duplicate := self.any_card()):
            working.merge_cards(self.clinic, kept, duplicate)
            self.merged_into[duplicate.id] = kept.id

    def erase(self):
        card = self.any_card()
        if Patient.objects.count() > 2 and not card.examinations.filter(conclusions__isnull=False).exists():
            assert working.erase(self.clinic, card)
            self.erased.add(card.id)

    def kept(self, id):
        return self.kept(self.merged_into[id]) if id in self.merged_into else id

    def fate(self, key):
        """Whether it must be at the clinic. None if it was moved to or from a card that is erased."""
        erased = {self.kept(id) in self.erased for id in self.owners[key]}
        return None if len(erased) > 1 else not erased.pop()

    def check(self):
        assert set(Patient.objects.values_list("id", flat=True)) == {*map(self.kept, self.cards)} - self.erased
        stored = {one.id: one for one in Examination.objects.all()}
        for id, content in self.files.items():
            assert self.fate(id) in (None, id in stored)
            assert id not in stored or bytes(stored[id].recording.original.content) == content
        assert stored.keys() <= self.files.keys()
        in_force = Counter(self.files[id] for id, one in stored.items() if not one.annulled_at)
        doubted = {self.files[id] for id in self.files if id in self.annulled or not self.fate(id)}
        assert all(in_force[content] == 1 for content in {*self.files.values()} - doubted)
        assert max(in_force.values(), default=1) == 1
        asked = set(Question.objects.open().values_list("row_id", flat=True))
        assert all(stored[id].annulled_at or id in asked for id in self.annulled if self.fate(id))
        words = Counter(
            [*Consent.objects.values_list("document", flat=True), *(d.note for d in Decision.objects.all())]
        )
        assert words.keys() <= self.added
        assert all(words[word] == self.fate(word) for word in self.added if self.fate(word) is not None)
        everything = repr([row for (model, _key), row in whole_database().items() if model is not AuditEvent])
        for word in self.last_typed.values():
            assert self.fate(word) in (None, word in everything), word
        transplanted = set(Patient.objects.filter(has_transplant=True).values_list("id", flat=True))
        assert transplanted == {*map(self.kept, self.conditions)} - self.erased
        groups = {(name, self.kept(id)) for name, id in self.groups if self.kept(id) not in self.erased}
        assert sorted(PersonTag.objects.values_list("tag__name", "patient")) == sorted(groups)
        given = {(number, self.kept(id)) for number, id in self.identifiers if self.kept(id) not in self.erased}
        assert claimed_identifiers() == given
        for one in stored.values():
            assert one.standing == standing_of(one)
            assert one.annulled_at or not is_outdated(one)
            assert one.analysis == one.analyses.last()
        assert check_chain().position == AuditEvent.objects.count()
        assert laptops_entries(AuditEvent.objects.exclude(trip_id=None)) == self.entries
        roster = sorted({*map(self.kept, self.on_roster)} - self.erased)
        assert sorted(Entry.objects.values_list("patient", flat=True)) == roster
        for model, key in ((Examination, "id"), (Consent, "document"), (Decision, "note")):
            for name, person in model.objects.values_list(key, "patient"):
                assert person == self.kept(self.filed_under[name]), name
        self.check_values(stored | Patient.objects.in_bulk())

    def check_values(self, rows):
        """The clinic's value stands, else a laptop's, and the others are offered. Moves and merged cards apart."""
        typed, offered = defaultdict(dict), offered_values()
        for (site, id, field), value in (self.last_typed | self.starts).items():
            if field != "note" and id in rows.keys() - {*self.moved, *self.merged_into.values()}:
                typed[id, field][site] = value
        assert typed
        for (id, field), by_site in typed.items():
            value = value_of(rows[id], field)
            assert value == by_site["clinic"] if "clinic" in by_site else value in by_site.values(), (field, by_site)
            assert offered[id, field] == {*by_site.values()} - {value}, (field, by_site)


def value_of(row, field):
    if field.startswith("field:"):
        return row.extra_values.filter(field__key=field.removeprefix("field:")).values_list("text", flat=True).first()
    return row.analysis.recipe.corrections.fragment_start_s if field == "corrections" else getattr(row, field)


def claimed_identifiers():
    """Each number with each card that has it or, by an open question, claims it."""
    asked = Question.objects.open().filter(kind="identifier")
    return {
        *Identifier.objects.values_list("value", "patient"),
        *((one.values["value"], one.patient_id) for one in asked),
    }


def laptops_entries(events):
    return Counter(events.values_list("at", "actor", "action", "subject"))


def offered_values():
    offered = defaultdict(set)
    for question in Question.objects.open().exclude(kind="combined"):
        row = question.patient_id if question.model_label == "patients.Patient" else question.row_id
        for name, value in question.values.items():
            part = "fragment_start_s" if name == "corrections" else "stored" if name.startswith("field:") else None
            offered[row, name].add(value[part] if part else value)
    return offered


def records():
    """The clinic's records. A value that awaits a person is the set of those to choose from."""
    offered, found = offered_values(), {}
    for card in Patient.objects.all():
        names = [
            {value_of(card, name)} | offered[card.id, name] for name in ("last_name", "middle_name", "field:trade")
        ]
        found[card.id] = (*names, card.has_transplant, card.employment, sorted(one.tag.name for one in card.tags.all()))
    for one in Examination.objects.all():
        details = [{value_of(one, name)} | offered[one.id, name] for name in ("device", "medication", "field:remark")]
        starts = {one.analysis.recipe.corrections.fragment_start_s} | offered[one.id, "corrections"]
        found[one.id] = (one.patient_id, *details, starts, bool(one.annulled_at), [d.note for d in one.decisions.all()])
    return found | {
        "roster": sorted(Entry.objects.values_list("patient", flat=True)),
        "identifiers": claimed_identifiers(),
        "merged": sorted(MergedCard.objects.values_list("id", "patient")),
        "consents": sorted(Consent.objects.values_list("id", "patient")),
        "decisions": sorted(Decision.objects.values_list("id", "patient")),
        "notes": sorted((word, entry.patient_id) for entry in FollowUp.objects.all() for word in entry.note.split()),
        "audit": Counter(AuditEvent.objects.exclude(trip_id=None).values_list("trip_id", "at", "action")),
    }


@pytest.mark.parametrize("seed", range(SEEDS))
def test_either_order_gives_the_same_records_and_none_is_lost_or_doubled(trips, clinic, seed):
    add_field(clinic.organization, "trade")
    add_field(clinic.organization, "remark", place="examination")
    week = Week(seed)
    week.site, week.clinic = "clinic", clinic
    week.cards = {enrol(clinic, trips.campaign, week.word()).patient_id for _ in range(4)}
    week.on_roster = set(week.cards)
    for _ in range(3):
        week.examine()
    laptops = {"north": trips.send(), "south": trips.send()}
    packages = {site: [] for site in laptops}
    plan = week.plan()
    for step, (site, name) in enumerate(plan, 1):
        with laptops.get(site) or nullcontext() as laptop:
            week.step(site, laptop.clinic if laptop else clinic, name)
        if step in (len(plan) // 2, len(plan)):
            for away, laptop in laptops.items():
                packages[away].append(laptop.pack())
    for laptop in laptops.values():
        with laptop:
            week.entries += laptops_entries(AuditEvent.objects.all())
    (north_early, north), (south_early, south) = packages.values()
    ends = []
    for order in ([north, south], [south, north], [south_early, north, north_early, south, south]):
        with undone():
            refused = 0
            for package in order:
                try:
                    trips.merge(package)
                except TripError:
                    refused += 1
            assert refused == (0 if len(order) == 2 else 2)
            week.check()
            assert Question.objects.exists(), "The sites never collided, so this run shows little."
            ends.append(records())
    assert ends[0] == ends[1] == ends[2]
