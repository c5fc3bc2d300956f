"""What the person's sheet says. It follows the standing, the signed conclusion and the follow-up."""

from datetime import date, timedelta
from functools import cached_property

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _

from analysis.assessment.norms import ADULT_AGE
from analysis.assessment.profile import LOW_RESERVE_PERCENTILE
from screening.charts import indicators
from screening.conclusions.issuing import valid_conclusion
from screening.conclusions.models import Conclusion
from screening.examinations.changed_facts import is_outdated
from screening.examinations.models import Examination, Posture, Urgency
from screening.examinations.models.reference import withdrawn_reference
from screening.examinations.snapshots import present_values
from screening.examinations.standing import Standing
from screening.examinations.urgency import gravest_first, urgency_of
from screening.formatting import localized, zone_name
from screening.handouts.sheet_words import FOR_A_PARENT, HEADLINES, SENTENCES, STEP_OF_FINDING, STEP_OF_OBSTACLE
from screening.report.field_values import Snapshot
from screening.review.follow_up import DAYS_ALLOWED
from screening.review.models import FollowUp, FollowUpOutcome
from screening.stationery.advice import own_advice, return_months

_NOT_FOLLOWED_UP = ("", FollowUpOutcome.DECLINED, FollowUpOutcome.UNREACHED)


def obstacle_to_sheet(examination: Examination) -> str:
    """Return the reason why the examination has no sheet at present, or an empty string."""
    standing = examination.standing
    if examination.annulled_at:
        return _("This examination is annulled, so it has no sheet.")
    if examination.analysis.is_pending:
        return _("The analysis is still running. Print the sheet when it has ended.")
    if is_outdated(examination):
        return _("The card has changed since this analysis. Analyse the record again, then print the sheet.")
    if "follow_up" in standing.owed:
        return ""
    if standing.is_repeated:
        return _("This record was unusable and has been repeated. Print the sheet of the repeat.")
    if examination.is_shift_check and standing.urgency > Urgency.RED:
        return _("A shift check has a sheet only when the person must see a physician.")
    return ""


class Sheet:
    """The sheet of an examination that has no `obstacle_to_sheet`. Its sentences are in the active language."""

    def __init__(self, examination: Examination) -> None:
        self.examination, self.standing = examination, examination.standing
        signed = valid_conclusion(examination)
        # The conclusion that the sheet follows. Without one the sheet is preliminary.
        self.conclusion = signed if signed and signed.is_valid and not self.standing.lowered else None
        self.analysis = self.conclusion.analysis if self.conclusion else examination.analysis
        self.result = self.analysis.result if self.analysis.is_done else None
        self.final_class = self.conclusion.final_class if self.conclusion else examination.final_class
        self.is_child = 0 <= examination.age < ADULT_AGE
        entry: FollowUp | None = getattr(examination, "follow_up", None)
        self.follow_up = entry if entry and not entry.outcome else None
        self.is_followed_up = bool(entry and _settles(entry, self.standing, signed))
        # The program cannot tell what a physician's text advises, and it may still matter when it is out of date.
        self.has_physicians_text = bool(signed and signed.text.strip())

    @property
    def quoted(self) -> Conclusion | None:
        """The document whose text is printed: the conclusion, or its signed translation into the active language."""
        if not (self.conclusion and self.has_physicians_text):
            return None
        translation = self.conclusion.translation if self.conclusion.language != get_language() else None
        return translation if translation and translation.is_valid else self.conclusion

    @cached_property
    def awaits_review(self) -> bool:
        """Whether the result may not be told before a physician has looked at it."""
        return bool(self.standing.lowered or (not self.conclusion and withdrawn_reference(self.examination)))

    @cached_property
    def zone(self) -> str:
        """The colour of the light, or an empty string on a sheet that gives only the next step."""
        if not (self.result and self.analysis.zone) or self.awaits_review:
            return ""
        zone = self.final_class or self.analysis.zone
        if not self.final_class and (self.examination.is_shift_check or "unfinished" in self.standing.grounds):
            return ""
        return "" if self.standing.urgency < min(urgency_of([zone]), Urgency.OTHER) else zone

    @property
    def light(self) -> str:
        return indicators.light(self.zone, zone_name(self.zone))

    @property
    def is_simulated(self) -> bool:
        return self.examination.simulated or bool(self.result and self.result["record"].get("simulated"))

    @property
    def headline(self) -> str:
        if self.zone:
            key = "green_but" if self.zone == "green" and self._further_steps else self.zone
            if key == "green" and self.has_physicians_text:
                key = "read"
            elif self._is_overruled:
                key = f"class_{key}"
        elif self.standing.is_warning or self.follow_up:
            key = "doctor"
        elif self.awaits_review or self._obstacle_step in ("", "long", "paediatrician"):
            key = "explain" if self.conclusion else "review"
        else:
            key = "none" if self._obstacle_step == "other_means" else "repeat"
        return str(HEADLINES[key])

    @property
    def meaning(self) -> list[str]:
        keys = ["method", "by_physician" if self.final_class else f"means_{self.zone}"]
        if self._is_overruled:
            keys.append("overruled")
        if not self.final_class and self.result and (self.result["long_term"] or self.analysis.recipe.trial):
            keys.append("rest_only")
        if self._values.caution:
            keys.append("conditions")
        return self._sentences(*keys, *["provisional"] * self.is_child)

    @property
    def limits(self) -> list[str]:
        """What the light does not mean."""
        return self._sentences("no_diagnosis", "not_healthy" if self.zone == "green" else "not_ill")

    @property
    def steps(self) -> list[str]:
        """What to do. Green advice says that all is well, so it is never given beside another step."""
        further, last = self._further_steps, ["conclusion"] * self.has_physicians_text
        if not self.zone:
            needs_doctor = self.standing.is_warning or self.awaits_review or self.follow_up or not further
            return self._sentences(*["doctor"] * bool(needs_doctor), *further, *last)
        if self.zone == "green" and (further or last):
            return self._sentences(*further, *last)
        usual = self._sentences(f"do_{self.zone}")
        if own := self._own_advice:
            keeps_ours = self.zone == "red" or (self.zone == "yellow" and self.is_child)
            usual = [*usual, own] if keeps_ours else [own]
        if self.zone != "green":
            further = ["tell", *further, *["medicines"] * bool(self.result and self.result.get("drug_effects"))]
        return [*usual, *self._sentences(*further, *last)]

    @property
    def when(self) -> list[str]:
        """When to come back. The sheet names at most one date, and none later than an open follow-up's."""
        urgency, entry = self.standing.urgency, self.follow_up
        if self.is_followed_up:
            return self._sentences("followed_up")
        haste = self._sentences(*(["at_once"] if urgency <= Urgency.RHYTHM else ["soon"] * (urgency == Urgency.RED)))
        or_sooner = self._sentences(*["or_sooner"] * self.has_physicians_text)
        if entry:
            may_be_sooner = entry.is_automatic and not entry.is_overdue
            interval = self._interval(entry.due_on - timedelta(days=1)) if may_be_sooner else []
            return [*haste, *(interval or [_due_sentence(entry.due_on)]), *or_sooner]
        if urgency <= Urgency.RHYTHM:
            return haste
        if self.standing.is_warning:
            date_is_to_come = self.standing.awaits_physician and urgency == Urgency.YELLOW
            latest = timezone.localdate() + timedelta(days=DAYS_ALLOWED[urgency])
            asked = self._sentences("date_to_come" if date_is_to_come else "ask_for_date")
            return [*haste, *(self._interval(latest) or asked), *or_sooner]
        if self.has_physicians_text:
            return self._sentences("as_concluded")
        if self.zone and not self._further_steps:
            return self._interval(date.max) or self._sentences("routine")
        about_record = [key for key in self._further_steps if key not in ("complaints", "values")]
        is_repeat = about_record in (["repeat"], ["repeat_or_ecg"])
        return self._sentences("repeat_now" if is_repeat else "ask_for_date")

    @property
    def if_unwell(self) -> str:
        return self._sentences("unwell")[0]

    @cached_property
    def _values(self) -> Snapshot:
        """The examination's extra fields: as they were signed, or else as they stand."""
        return self.conclusion.particulars.values if self.conclusion else present_values(self.examination)

    @property
    def _is_overruled(self) -> bool:
        return self.final_class not in ("", self.analysis.zone)

    @property
    def _obstacle_step(self) -> str:
        """The next step of a withheld result or a failed analysis. A shift check is not meant to last five minutes."""
        if not self.result:
            return "repeat"
        step = STEP_OF_OBSTACLE.get(self.analysis.obstacle, "")
        return "" if self.examination.is_shift_check and step == "repeat" else step

    @cached_property
    def _further_steps(self) -> list[str]:
        """The keys of the steps that anything but the colour calls for."""
        grounds = gravest_first([*self.standing.grounds, *self.analysis.grounds])
        keys = [*(STEP_OF_FINDING.get(ground, "") for ground in grounds), self._obstacle_step]
        if self.result:
            test, pars, profile = self.result.get("functional_test"), self.result["pars"], self.result.get("profile")
            if test and test["needs_attention"] and "stopped" not in keys:
                keys.append("test")
            if self.zone == "green" and profile and profile["reserve"] < LOW_RESERVE_PERCENTILE:
                keys.append("low_reserve")
            if self.zone and pars and not self.final_class:
                if pars["borderline"] and "noise" not in keys:
                    keys.append("borderline_red" if self.zone == "red" else "borderline")
                if self.examination.posture == Posture.STANDING:
                    keys.append("standing")
        if self.examination.complaints and not self.conclusion:
            keys.append("complaints")
        if self._values.warning:
            keys.append("values")
        if self.zone == "green" and self.follow_up:
            keys.append("appointment")
        if "ecg" in keys:
            keys = [key for key in keys if key not in ("repeat", "repeat_or_ecg")]
        if not self.zone:
            keys = [key for key in keys if key != "noise"]  # It speaks of a result, which this sheet does not give.
        return [key for key in dict.fromkeys(keys) if key]

    @property
    def _own_advice(self) -> str:
        """The clinic's advice: as it was signed, or else as it stands today."""
        if self.conclusion:
            return localized(self.conclusion.particulars.advice)
        return localized(own_advice(self.examination.organization_id, self.zone))

    def _interval(self, latest: date) -> list[str]:
        """Return the clinic's interval for this colour as a sentence, unless it has none or it ends after `latest`."""
        months = return_months(self.examination.organization_id, self.zone) if self.zone else None
        if not months or timezone.localdate(self.examination.recorded_at) + timedelta(days=30 * months) > latest:
            return []
        sentence = ngettext(
            "Come for the next examination %(months)d month after this one.",
            "Come for the next examination %(months)d months after this one.",
            months,
        )
        return [sentence % {"months": months}]

    def _sentences(self, *keys: str) -> list[str]:
        words = {**SENTENCES, **FOR_A_PARENT} if self.is_child else SENTENCES
        return [str(words[key]) for key in keys]


def _settles(entry: FollowUp, standing: Standing, signed: Conclusion | None) -> bool:
    """Return whether the follow-up's outcome lets the sheet say that no further visit is planned.

    It must be newer than the conclusion, and for an alert or a rhythm finding it must be a physician's.
    """
    # An entry with no urgency was closed by the program, and nobody followed it up.
    if entry.urgency is None or entry.outcome in _NOT_FOLLOWED_UP or standing.awaits_physician:
        return False
    if signed and signed.signed_at and entry.changed_at < signed.signed_at:
        return False
    return standing.urgency > Urgency.RHYTHM or entry.changed_by.is_physician


def _due_sentence(due_on: date) -> str:
    day = {"day": date_format(due_on)}
    if due_on < timezone.localdate():
        return _("The visit was due by %(day)s. Come as soon as you can.") % day
    return _("Come no later than %(day)s.") % day
