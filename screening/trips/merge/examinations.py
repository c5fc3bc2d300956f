"""Merging examinations with their analyses, decisions and follow-ups, so that the six promises hold."""

import json
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID, uuid4

from django.db.models import F, Max
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from patients.audit import audit
from patients.models import Action, Staff
from screening.conclusions.models import Conclusion
from screening.examinations.analyses import next_analysis, next_recipe, request_analysis
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Analysis, Cause, Examination, Recording
from screening.examinations.standing_rules import update_standing
from screening.examinations.uploads import RepeatedRecordingError, require_new
from screening.occupational.models import Decision
from screening.occupational.numbering import assign_number
from screening.recipe import Recipe
from screening.review.follow_up import merge_follow_ups
from screening.review.models import FollowUp
from screening.trips import rows
from screening.trips.merge.changes import Change
from screening.trips.merge.three_way import Merge, compare, query_for
from screening.trips.models import Kind
from screening.trips.rows import Cells

EDITS = ("corrections", "options", "sinus_confirmed", "trial")
"""The fields of a recipe that people set. The rest follow from the card, the details and the settings."""
NOT_COMPARED = ("current_id", "reviewed_number", "patient_id")


@dataclass
class Arrival:
    """What the laptop has brought for one examination."""

    is_new: bool = False
    is_reinstated: bool = False
    laptop_patient_id: str | None = None
    """The person under whom the laptop has it, if the clinic has moved it to another."""
    shared: Analysis | None = None
    """The last analysis that both sides have, if the clinic has made another since."""
    recipe: Recipe | None = None
    """The recipe of the laptop's last analysis, if that is new."""
    reviewed_number: int = 0
    decision_ids: list[str] = field(default_factory=list)


class Examinations:
    def __init__(self, merge: Merge, staff: Staff, left_at: datetime) -> None:
        self.merge, self.staff, self.left_at = merge, staff, left_at
        self.arrivals: dict[str, Arrival] = {}

    def merge_examination(self, change: Change) -> None:
        merge = self.merge
        if not (found := merge.locate(Examination, change)):
            return
        after, before, ours = found
        if not ours:
            merge.add(Examination, after | {"current_id": None})
            self.arrivals[after["id"]] = Arrival(is_new=True)
            return
        id, person = ours["id"], after["patient_id"]
        analyses = list(Analysis.objects.filter(examination=id).only("number", "recipe_json"))
        shared = [one for one in analyses if str(one.id) in merge.changes.keys[Analysis]] or analyses[:1]
        self.arrivals[id] = Arrival(
            laptop_patient_id=person if person != ours["patient_id"] else None,
            shared=shared[-1] if shared[-1] != analyses[-1] else None,
            reviewed_number=after["reviewed_number"],
        )
        columns = [name for name in rows.compared_columns(Examination) if name not in NOT_COMPARED]
        taken, disputed = compare(Examination, before, ours, after, columns)
        merge.withdraw_questions(id, before, after)
        if person != ours["patient_id"]:
            longer = {"recording_id": taken.pop("recording_id")} if "recording_id" in taken else {}
            if words := {name: cell for values in (taken, *disputed) for name, cell in values.items()}:
                merge.ask(Kind.MOVED, person, Examination, id, words)
            taken, disputed = longer, []
            Recording.objects.filter(id__in=longer.values()).update(patient=ours["patient_id"])
        if taken.get("annulled_at") and Conclusion.objects.filter(examination=id, signed_at__gt=self.left_at).exists():
            annulment = {name: taken.pop(name) for name in list(taken) if name.startswith("annulled_")}
            merge.ask(Kind.SIGNED, person, Examination, id, annulment)
        for values in disputed:
            merge.ask(Kind.VALUES, person, Examination, id, values)
        self.arrivals[id].is_reinstated = taken.get("annulled_at", "") is None
        merge.update(Examination, ours, taken)

    def merge_analysis(self, change: Change) -> None:
        """Append a new analysis to its examination's. They must come in the order of their numbers."""
        found = self.merge.locate(Analysis, change)
        if not found or found[2]:
            return
        cells = found[0]
        id = cells["examination_id"]
        if not (arrival := self.arrivals.get(id)):
            # It was computed for a person who is erased, from a record that the clinic had moved to another.
            self.merge.dropped[Analysis] += 1
            return
        arrival.recipe = Recipe.from_json(json.loads(self.merge.changes.whole(cells)["recipe_json"]))
        if arrival.laptop_patient_id and arrival.shared:
            # It was computed for the first person. Their decisions point at the last one that was made for them.
            self.merge.trip.aliases[cells["id"]] = str(arrival.shared.id)
            return
        last = Analysis.objects.filter(examination=id).aggregate(last=Max("number"))["last"] or 0
        # Its author has not seen the clinic's analyses, so a finding that it lacks waits for a review.
        by_physician = cells["by_physician"] and not arrival.shared
        self.merge.add(Analysis, cells | {"number": last + 1, "by_physician": by_physician})
        Examination.objects.filter(id=id).update(current=cells["id"])

    def merge_decision(self, change: Change) -> None:
        """Add a new decision. They must come in the order of their numbers."""
        found = self.merge.locate(Decision, change)
        if not found or found[2]:
            return
        cells = found[0]
        if self._was_moved(cells):
            cells["examination_id"] = None
        elif id := cells["examination_id"]:
            cells["number"] = (Decision.objects.filter(examination=id).aggregate(last=Max("number"))["last"] or 0) + 1
            self.arrivals.setdefault(id, Arrival()).decision_ids.append(cells["id"])
        self.merge.add(Decision, cells)
        assign_number(Decision.objects.get(id=cells["id"]))

    def merge_follow_up(self, change: Change) -> None:
        """Merge an entry. One that both sides changed is open if either is, and keeps the words of both."""
        merge = self.merge
        if (moved := merge.translated(FollowUp, change.after)) and self._was_moved(moved):
            left = {"examination_id": None, "former_examination_id": change.after["examination_id"]}
            change = Change(change.before and change.before | left, change.after | left)
        if not (found := merge.locate(FollowUp, change)):
            return
        after, before, ours = found
        # Only the clinic knows a record that was moved away.
        columns = [name for name in rows.compared_columns(FollowUp) if name not in ("id", "former_examination_id")]
        if not ours:
            merge.add(FollowUp, after)
        elif before and all(before[name] == after[name] for name in columns):
            return
        elif before and all(before[name] == ours[name] for name in columns):
            merge.update(FollowUp, ours, {name: after[name] for name in (*columns, "changed_at")})
        else:
            rows.insert(FollowUp, [merge.changes.whole(after) | {"id": (id := str(uuid4())), "examination_id": None}])
            entry, other = query_for(FollowUp, ours).get(), FollowUp.objects.get(id=id)
            if other.note in entry.note:
                other.note = ""
            elif entry.note in other.note:
                entry.note = ""
            merge_follow_ups(entry, other)
            merge.updated[FollowUp] += 1
        if after["examination_id"]:
            self.arrivals.setdefault(after["examination_id"], Arrival())

    def join_edits(self) -> None:
        """Bring each examination's analyses, review and decisions into one order. Call it before cards change."""
        for id, arrival in self.arrivals.items():
            examination = Examination.objects.select_for_update().get(id=id)
            if arrival.shared and arrival.recipe:
                self._analyse_with_both(examination, arrival, arrival.shared.recipe, arrival.recipe)
            elif not arrival.shared and examination.reviewed_number < arrival.reviewed_number:
                Examination.objects.filter(id=id).update(reviewed_number=arrival.reviewed_number)
            if arrival.decision_ids:
                self._order_decisions(examination)

    def finish(self) -> None:
        for id, arrival in self.arrivals.items():
            if arrival.is_new or arrival.is_reinstated:
                self._annul_repeat(Examination.objects.get(id=id))
        for id, arrival in self.arrivals.items():
            refresh(UUID(id), None, with_signed=not arrival.is_new)

    def _was_moved(self, cells: Cells) -> bool:
        return Examination.objects.filter(id=cells["examination_id"]).exclude(patient=cells["patient_id"]).exists()

    def _analyse_with_both(self, examination: Examination, arrival: Arrival, shared: Recipe, theirs: Recipe) -> None:
        """Queue an analysis with the edits of both sides. Where they disagree, the clinic's stand."""
        own = examination.analyses.exclude(id__in=self._laptops(examination)).last()
        ours = own.recipe if own else shared
        changed = [name for name in EDITS if getattr(theirs, name) not in (getattr(shared, name), getattr(ours, name))]
        if arrival.laptop_patient_id:
            changed = [name for name in changed if name != "sinus_confirmed"]  # That ECG was the first person's.
        disputed = [name for name in changed if getattr(ours, name) != getattr(shared, name)]
        if disputed:
            values = {name: theirs.to_json()[name] for name in disputed}
            self.merge.ask(Kind.EDITS, examination.patient_id, Examination, examination.id, values)
        joined = {name: getattr(theirs if name in changed and name not in disputed else ours, name) for name in EDITS}
        with translation.override(examination.organization.language):
            reason = _("Joins the changes that were made at the clinic and on a field laptop.")
        # Not `request_analysis`, which refuses an annulled examination: reinstating that must find both sides' edits.
        analysis = next_analysis(examination, Cause.REPEATED, None, reason=reason, **joined)
        analysis.save(force_insert=True)
        Examination.objects.filter(id=examination.id).update(current=analysis)
        analysis.send()

    def _laptops(self, examination: Examination) -> list[UUID]:
        ids = examination.analyses.values_list("id", flat=True)
        return [id for id in ids if str(id) in self.merge.changes.keys[Analysis]]

    def _order_decisions(self, examination: Examination) -> None:
        """Put the decisions in the order of time if both sides made some, and ask if their last ones differ."""
        decisions = list(examination.decisions.all())
        theirs = [one for one in decisions if str(one.id) in self.merge.changes.keys[Decision]]
        if ours := [one for one in decisions if one not in theirs]:
            examination.decisions.update(examination=None)
            for number, one in enumerate(sorted(decisions, key=lambda one: (one.decided_at, one.id)), 1):
                Decision.objects.filter(id=one.id).update(examination=examination, number=number)
            if ours[-1].outcome != theirs[-1].outcome:
                self.merge.ask(Kind.DECISIONS, examination.patient_id, Examination, examination.id)

    def _annul_repeat(self, examination: Examination) -> None:
        """Keep one examination of a recording in force: the signed one, else one with a decision, else the first.

        The choice does not depend on which package came first. A test that was stopped at once has no beats to compare.
        """
        if examination.annulled_at or not len(examination.recording.record.intervals):
            return
        try:
            require_new(examination.recording)
        except RepeatedRecordingError as error:
            in_force_there = self.merge.changes.keys[Examination] - self.merge.changes.annulled
            others = [one for one in error.earlier if str(one.id) not in in_force_there]
        else:
            return
        if not others:
            return
        kept = min((examination, *others), key=_rank)
        for repeat in others if kept == examination else [examination]:
            with translation.override(repeat.organization.language):
                reason = _("Found when a field trip was merged: this recording is in another examination too.")
            annulment = {"annulled_at": timezone.now(), "annulled_by": self.staff, "annulled_because": reason}
            Examination.objects.filter(id=repeat.id).update(**annulment, revision=F("revision") + 1)
            audit(self.staff, Action.ANNULLED, repeat)
            update_standing(repeat.id, with_signed=True)
            self.merge.ask(Kind.REPEAT, repeat.patient_id, Examination, repeat.id, other_card=kept.patient)


def _rank(examination: Examination) -> tuple[bool, bool, datetime, UUID]:
    is_signed = examination.conclusions.exclude(signed_at=None).exists()
    return not is_signed, not examination.decisions.exists(), examination.created_at, examination.id


def refresh(id: UUID, author: Staff | None, *, with_signed: bool) -> None:
    """Analyse an examination again if its card or details now differ from its recipe, and store its standing."""
    examination = Examination.objects.select_for_update().get(id=id)
    if not examination.annulled_at:
        effects = examination.analysis.recipe.circumstances.drug_effects
        has_other_drugs = with_signed and next_recipe(examination).circumstances.drug_effects != effects
        if is_outdated(examination) or has_other_drugs:
            request_analysis(examination, Cause.DETAILS, author)
    update_standing(examination, with_signed=with_signed)
