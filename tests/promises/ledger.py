"""The six promises as checks, against a ledger of what users saw and did. It shares no code with the standing."""

from collections import Counter
from datetime import timedelta
from itertools import count, pairwise

from django.db.models import Count
from django.utils import timezone

from patients.models import ExtraField
from screening.conclusions.models import Conclusion
from screening.examinations.models import Analysis, Examination, ReferenceVersion
from screening.examinations.standing_rules import standing_of
from screening.occupational.journal import checks_on, withdrawn_on
from screening.occupational.models import Decision
from screening.review.batches import physician_queue, plain_greens
from screening.review.models import FollowUp

ALERT, RHYTHM, RED, YELLOW, NONE = range(5)
DAYS = {ALERT: 3, RHYTHM: 7, RED: 14, YELLOW: 90}
CLASSES = {"red": RED, "yellow": YELLOW, "green": NONE}
LANGUAGES = {"en": "English", "ru": "Русский"}


def gravity(result):
    quality = result["quality"]
    if quality["alerts"]:
        return ALERT
    if quality["elsewhere"] or (quality["rhythm"] != "sinus" and not result["pars"]):
        return RHYTHM
    return zone_gravity(result)


def zone_gravity(result):
    return CLASSES.get((result["pars"] or {}).get("zone"), NONE)


def own_conclusion(examination):
    """The last that was signed, translations and other kinds of document apart."""
    return examination.conclusions.filter(kind="conclusion", translates=None).exclude(signed_at=None).first()


class Ledger:
    def __init__(self, physician):
        self.physician, self.numbers = physician, count()
        self.about = {}
        """Each word that was written, with the card of the person that it was about."""
        self.merged_into, self.true_names = {}, {}
        self.signed, self.decided = {}, {}
        """By the document's or decision's id: the facts as they then were."""
        self.floor, self.lowering, self.due = {}, set(), {}
        self.timed, self.rows, self.merges = set(), {}, 0

    def word(self, patient_id=None):
        word = f"w{next(self.numbers):05d}w"
        if patient_id:
            self.about[word] = patient_id
        return word

    def card(self, id):
        return self.card(self.merged_into[id]) if id in self.merged_into else id

    def unprinted(self):
        """The keys of the fields that a document leaves out today, each with whether it is a condition."""
        return dict(ExtraField.objects.filter(is_printed=False).values_list("key", "is_condition"))

    def values(self, examination, unprinted=None):
        """The values of the extra fields, less the `unprinted` ones that break no condition."""
        rows = examination.extra_values.values_list("field__key", "number", "text", "is_unusual")
        return {
            key: (number, set(text.splitlines()))
            for key, number, text, is_unusual in rows
            if key not in (unprinted or {}) or (unprinted[key] and is_unusual)
        }

    def facts(self, examination, unprinted=None):
        patient = examination.patient
        return {
            "card": patient.id,
            "born": patient.birth_date,
            "recorded": examination.recorded_at,
            "complaints": examination.complaints,
            "medication": examination.medication,
            "posture": examination.posture,
            "pressure": (examination.systolic_mmhg, examination.diastolic_mmhg),
            "corrections": examination.analysis.recipe.corrections,
            "values": self.values(examination, unprinted),
        }

    def compared(self, examination, about):
        """The person's other examinations on the day of the one that a conclusion is compared with, if it is."""
        others = examination.patient.examinations.filter(annulled_at=None).exclude(id=examination.id)
        return about["earlier"] and {one.id for one in others.filter(recorded_at__date=about["earlier"]["day"])}

    def note_signatures(self, sign_page=None, typed=()):
        """Promise 2. Anything signed by the last request was on the page that sent it, with a text typed for it."""
        for conclusion in Conclusion.objects.exclude(signed_at=None).exclude(id__in=self.signed):
            about, examination = conclusion.particulars_json, conclusion.examination
            original = conclusion.translates and conclusion.translates.particulars_json
            assert sign_page, "Promise 2: signed with no signing page"
            shown = (about["patient"], about["text"], about["class_reason"], LANGUAGES[about["language"]])
            assert all(words in sign_page.text for words in shown), "Promise 2: signed unseen"
            is_copied = original and about["text"] == original["text"]
            assert is_copied or about["text"] in typed[examination.id], "Promise 2: signed another text than was typed"
            name = original["patient"] if original else examination.patient.full_name
            assert about["patient"] == name, "Promise 2: signed in another name"
            final_class = original["final_class"] if original else conclusion.final_class
            assert about["final_class"] == final_class, "Promise 2: signed another class"
            assert not original or about["language"] != original["language"], "Promise 2: translated into itself"
            assert not conclusion.key.revoked_at, "Promise 2: signed with a revoked key"
            for value in (*about["card_values"]["values"], *about["values"]["values"]):
                assert value["words"][about["language"]] in sign_page.text, "Promise 2: signed a value unseen"
            unprinted = self.unprinted()
            self.signed[conclusion.id] = then = self.facts(examination, unprinted) | {"unprinted": unprinted}
            self.true_names[conclusion.id] = about["patient"]
            if original or conclusion.kind != "conclusion":
                continue  # It is not the examination's conclusion, and lowers nothing.
            printed = {value["key"] for value in about["values"]["values"]}
            assert printed == then["values"].keys(), "Promise 2: signed other values than were recorded"
            result = conclusion.analysis.result
            then |= {"gravity": gravity(result), "zone": zone_gravity(result), "class": final_class}
            then["compared"] = self.compared(examination, about)
            self.lowering.add(examination.id)
            if final_class and (entry := FollowUp.objects.filter(examination=examination, is_automatic=True).first()):
                self.due.pop(entry.id, None)

    def note_decisions(self):
        for decision in Decision.objects.exclude(id__in=self.decided):
            day = timezone.localdate(decision.examination.recorded_at)
            self.decided[decision.id] = self.facts(decision.examination) | {"day": day}

    def note_renaming(self, patient_id, old_name, *, is_mistake):
        """A conclusion's name is wrong from the moment that it is corrected."""
        theirs = Conclusion.objects.filter(id__in=self.signed)
        for id in theirs.values_list("id", flat=True):
            if self.true_names[id] == old_name and self.card(self.signed[id]["card"]) == patient_id:
                self.true_names[id] = None if is_mistake else old_name

    def check(self):
        self.note_signatures()
        queue = list(physician_queue(self.physician).values_list("id", flat=True))
        greens = set(plain_greens(self.physician).values_list("id", flat=True))
        examinations = list(Examination.objects.select_related("patient", "current", "follow_up"))
        for examination in examinations:
            analyses = list(
                Analysis.objects.filter(examination=examination).values_list(
                    "status", "result__quality", "result__pars"
                )
            )
            found = [
                gravity({"quality": quality, "pars": pars}) for status, quality, pars in analyses if status == "done"
            ]
            is_settled = len(found) == len(analyses)
            self._one_standing(examination, found, examination.id in queue)
            self._remembers(examination, found, examination.id in queue)
            self._only_a_physician_lowers(examination, found, examination.id in greens, is_settled=is_settled)
        by_id = {examination.id: examination for examination in examinations}
        assert [by_id[id].urgency for id in queue] == sorted(by_id[id].urgency for id in queue), "Promise 1: the order"
        self._norms_stay()
        self._words_stay()
        self._nothing_vanishes_or_doubles(examinations)

    def _signed_class(self, examination):
        """What was noted of the examination's conclusion, if that set a class for the person whose record it is."""
        conclusion = own_conclusion(examination)
        then = conclusion and self.signed[conclusion.id]
        is_theirs = then and self.card(then["card"]) == examination.patient_id
        return then if is_theirs and then["class"] and not examination.annulled_at else None

    def _with_class(self, examination, found):
        """The gravity that a finding must keep, given the physician's class."""
        if not (then := self._signed_class(examination)):
            return found
        chosen = CLASSES[then["class"]]
        if examination.concluded and found >= then["zone"]:
            return chosen
        return min(found, chosen) if examination.concluded or chosen < then["zone"] else found

    def _one_standing(self, examination, found, is_queued):
        stored, fresh = examination.standing, standing_of(examination)
        assert stored == fresh, f"Promise 1: the stored standing is {stored}, not {fresh}"
        assert examination.age_years == examination.age, "Promise 1: the table filters by another age"
        colour = "" if examination.annulled_at or fresh.outranks_zone else fresh.final_class or examination.current.zone
        assert examination.listed_zone == colour, "Promise 1: the table filters by another zone"
        signed_class = (self._signed_class(examination) or {}).get("class", "")
        assert stored.final_class in ("", signed_class), "Promise 5: a class outlived its conclusion or its person"
        assert stored.final_class == signed_class or not examination.concluded, "Promise 1: a class is not weighed"
        if examination.annulled_at:
            assert not any((is_queued, examination.awaits_decision, examination.concluded)), "Promise 1: annulled"
            return
        now = self._with_class(examination, found[-1] if found else NONE)
        assert now == NONE or examination.urgency <= now, "Promise 1: a finding is not weighed"
        if found and not (examination.is_shift_check or examination.archived or own_conclusion(examination)):
            assert is_queued or (now == NONE and self._has_a_usable_repeat(examination)), "Promise 1: not queued"
        if examination.is_shift_check and not examination.decisions.exists():
            assert examination.awaits_decision, "Promise 1: an undecided check waits for nobody"
        entry = getattr(examination, "follow_up", None)
        if (examination.concluded and now <= YELLOW) or (examination.is_shift_check and now <= RED):
            assert entry, "Promise 1: a finding has no follow-up"
        if (
            entry
            and not entry.outcome
            and entry.is_automatic
            and now <= (RED if examination.is_shift_check else YELLOW)
        ):
            assert entry.due_on <= timezone.localdate() + timedelta(days=DAYS[now]), "Promise 1: due too late"

    def _has_a_usable_repeat(self, examination):
        unusable = ("short", "unusable")
        others = examination.patient.examinations.filter(annulled_at=None, purpose="screening")
        return examination.analysis.obstacle in unusable and others.exclude(current__obstacle__in=unusable).exists()

    def _remembers(self, examination, found, is_queued):
        if examination.annulled_at:
            return
        now = self.facts(examination)
        if conclusion := own_conclusion(examination):
            then = self.signed[conclusion.id]
            is_same = self._is_same(then, self.facts(examination, then["unprinted"])) and self.true_names[conclusion.id]
            compared = self.compared(examination, conclusion.particulars_json)
            if not is_same or found[-1] < then["gravity"] or compared == set():
                assert is_queued, "Promise 3: a signature that is out of date is in no queue"
                assert not examination.concluded, "Promise 3: a signature that is out of date is not marked"
            elif examination.analysis.is_done and examination.analysis.result == conclusion.analysis.result:
                is_doubtful = bool(compared) and not then["compared"] <= compared
                # `errands_values` checks what a correction of the card's values does.
                is_doubtful |= any(one["corrects"] and "name" in one for one in examination.patient.changes)
                assert examination.concluded or is_doubtful, "Promise 3: a signature was undone by nothing"
        decision = examination.decisions.last()
        if decision and not self._is_same(self.decided[decision.id] | {"born": now["born"]}, now):
            assert examination.standing.changed_since_decision, "Promise 3: a decision is not marked"
            assert examination.awaits_decision or not examination.is_shift_check, "Promise 3: a decision is not due"

    def _is_same(self, then, now):
        return all((self.card(then[fact]) if fact == "card" else then[fact]) == now[fact] for fact in now)

    def _only_a_physician_lowers(self, examination, found, is_plain_green, *, is_settled):
        """`lowering` holds those that a physician has acted on since their analyses last all ended."""
        id, entry = examination.id, getattr(examination, "follow_up", None)
        if id in self.lowering:
            self.floor[id] = NONE
            self.lowering -= {id} if is_settled else set()
        elif found:
            self.floor[id] = min(self.floor.get(id, NONE), found[-1])
            floor = self._with_class(examination, self.floor[id])
            assert floor == NONE or examination.urgency <= floor, "Promise 4: a finding was lowered"
            assert floor == NONE or not is_plain_green, "Promise 4: a lowered finding is a plain green"
        if entry and not entry.outcome:
            assert entry.due_on <= self.due.get(entry.id, entry.due_on), "Promise 4: a date moved back"
            self.due[entry.id] = entry.due_on
        elif entry:
            self.due.pop(entry.id, None)

    def _norms_stay(self):
        """An examination changes its reference only with its posture or age, or when a withdrawn one is replaced."""
        versions = list(ReferenceVersion.objects.order_by("number"))
        assert [one.number for one in versions] == list(range(1, len(versions) + 1)), "Promise 6: a version vanished"
        withdrawn = {one.number for one in versions if one.withdrawn_because}
        steps = Analysis.objects.order_by("examination", "number").values_list(
            "examination",
            "recipe_json__circumstances__posture",
            "recipe_json__age",
            "recipe_json__reference__version",
            "cause",
        )
        for (*then, was, _), (*now, version, cause) in pairwise(steps if versions else ()):
            is_replaced = cause == "repeated" and was in withdrawn
            assert then != now or was == version or is_replaced, "Promise 4: an examination's norms were swapped"

    def strangers_words(self, text, patient_id):
        return [word for word, card in self.about.items() if word in text and self.card(card) != patient_id]

    def _words_stay(self):
        drafts = Conclusion.objects.filter(signed_at=None).values_list("examination__patient", "particulars_json")
        signed = Conclusion.objects.exclude(signed_at=None).values_list("id", "particulars_json")
        written = [
            *drafts,
            *((self.card(self.signed[id]["card"]), about) for id, about in signed),
            *FollowUp.objects.values_list("patient", "note"),
            *FollowUp.objects.exclude(examination=None).values_list("examination__patient", "note"),
            *Decision.objects.exclude(examination=None).values_list("examination__patient", "note"),
        ]
        for patient_id, text in written:
            assert not self.strangers_words(str(text), patient_id), "Promise 5: words followed a moved record"

    def _nothing_vanishes_or_doubles(self, examinations):
        for model in (Examination, FollowUp, Decision, ReferenceVersion):
            ids = set(model.objects.values_list("id", flat=True))
            is_joined = model is FollowUp and self.merges != len(self.merged_into)
            assert is_joined or self.rows.get(model, set()) <= ids, f"Promise 6: a row of {model.__name__} vanished"
            self.rows[model] = ids
        self.merges = len(self.merged_into)
        copies = Examination.objects.filter(annulled_at=None).values("recording__fingerprint").annotate(n=Count("id"))
        assert all(row["n"] == 1 for row in copies.order_by()), "Promise 6: one recording is two examinations"
        notes = Counter(Decision.objects.values_list("note", flat=True))
        assert all(times == 1 for times in notes.values()), "Promise 6: a decision was recorded twice"
        for examination in examinations:
            assert not examination.time_is_known or examination.id in self.timed, "Promise 6: a time was invented"
            assert not examination.annulled_at or examination.annulled_because, "Promise 6: annulled with no reason"
        for day in {facts["day"] for facts in self.decided.values()}:
            listed = {
                *Decision.objects.filter(examination__in=checks_on(self.physician, day)).values_list("id", flat=True)
            }
            listed |= {decision.id for decision in withdrawn_on(self.physician, day, None, None)}
            assert {id for id, facts in self.decided.items() if facts["day"] == day} <= listed, "Promise 6: a journal"
