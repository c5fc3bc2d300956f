"""The working list from which a physician writes a campaign's final act: counts, and everybody by department.

It follows the final act of order 29н as we recall it. It holds no fitness for work and no health group: the program
knows neither.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Self
from uuid import UUID

from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import pgettext, pgettext_lazy

from patients.models import ExtraField, Patient
from patients.models.extra_fields import CardValue
from patients.models.patient import AGE_OF_MAJORITY, Sex
from patients.text_folding import natural_key
from screening.campaigns.models import Campaign
from screening.campaigns.models.campaign import BY_NAME
from screening.campaigns.progress import examinations_within, latest_examination_value, with_outcomes
from screening.examinations.models import Examination, Urgency
from screening.examinations.urgency import ZONES
from screening.formatting import obstacle_reason, sex_name, zone_name
from screening.review.models import FollowUp
from screening.spreadsheet import Rows

PART_SIZE = 300
"""People in one PDF, limited by a request's time and memory."""
_EXAMINED = (*ZONES, "withheld")
_COUNTS = (
    (pgettext_lazy("final act", "Due for examination"), (*_EXAMINED, "repeat", "pending", "absent", "waiting")),
    (pgettext_lazy("final act", "Examined"), _EXAMINED),
    (pgettext_lazy("final act", "Not finished: to be repeated, or being analysed"), ("repeat", "pending")),
    (pgettext_lazy("final act", "Absent"), ("absent",)),
    (pgettext_lazy("final act", "Not yet examined"), ("waiting",)),
)
"""The rows of the counts, each with its outcomes. The first is the sum of the rest."""


@dataclass(frozen=True)
class ActLine:
    """One person of the list. Its words are in the active language."""

    patient: Patient
    department: str
    outcome: str
    examination: Examination | None
    """The one that counts in the campaign."""
    others: list[Examination]
    """The person's other examinations in the campaign. A good repeat must not hide what they found."""
    values: list[CardValue | None]
    """The card's values, in the order of the act's fields."""
    has_withdrawn: bool

    @property
    def examined_on(self) -> date | None:
        return timezone.localdate(self.examination.recorded_at) if self.examination else None

    @property
    def is_grave(self) -> bool:
        return any(one.urgency <= Urgency.RED for one in filter(None, [self.examination, *self._grave_others]))

    @property
    def result(self) -> str:
        if not self.examination:
            return pgettext("one person", "Did not come") if self.outcome == "absent" else _("Not yet examined")
        words = _findings(self.examination) + ([_("To be repeated")] if self.outcome == "repeat" else [])
        sentences = ["; ".join(word.rstrip(".") for word in words)]
        for other in self._grave_others:
            found = {"day": date_format(timezone.localdate(other.recorded_at)), "findings": "; ".join(_findings(other))}
            sentences.append(_("Another record, of %(day)s: %(findings)s") % found)
        return ". ".join(sentences)

    @property
    def final_class(self) -> str:
        return zone_name(self.examination.final_class) if self.examination and self.examination.final_class else ""

    @property
    def conclusion(self) -> str:
        if not self.examination:
            return ""
        if self.examination.concluded:
            return pgettext("final act", "Signed")
        changed = self.examination.standing.changed_since_signing
        # A conclusion that was signed before the record moved here is another person's.
        return _("Out of date") if changed and "person" not in changed else _("Not signed")

    @property
    def follow_up(self) -> str:
        entries = (getattr(one, "follow_up", None) for one in filter(None, [self.examination, *self.others]))
        return ". ".join(_follow_up_words(entry) for entry in entries if entry)

    @property
    def _grave_others(self) -> list[Examination]:
        return [one for one in self.others if one.urgency <= Urgency.RHYTHM]


@dataclass(frozen=True)
class FinalAct:
    campaign: Campaign
    fields: list[ExtraField]
    """The card's fields that somebody on the roster has."""
    roster: list[ActLine]
    """Everybody, by department and name."""
    leaves_out_withdrawn: bool
    """Whether those who have withdrawn consent are only counted, and not named."""

    @classmethod
    def of(cls, campaign: Campaign, withdrawn: Collection[UUID], *, leaves_out_withdrawn: bool = False) -> Self:
        """Read the act. `withdrawn` holds the ids of people who have withdrawn consent to processing."""
        on_roster = {"patient__in": campaign.entries.values("patient")}
        entries: QuerySet[Any] = with_outcomes(campaign).annotate(counted=latest_examination_value(campaign, F("id")))
        people = list(entries.select_related("patient", "department").order_by(*BY_NAME))
        examinations: dict[UUID, dict[UUID, Examination]] = defaultdict(dict)
        within = examinations_within(campaign).filter(**on_roster).select_related("current", "follow_up")
        for one in within.defer("current__result", "current__packed_marks", "current__recipe_json"):
            examinations[one.patient_id][one.id] = one
        rows = list(CardValue.objects.filter(**on_roster).prefetch_related("field"))
        fields = sorted({row.field for row in rows}, key=lambda field: (field.position, field.key))
        values = {(row.patient_id, row.field_id): row for row in rows}
        lines = []
        for entry in people:
            patient, theirs = entry.patient, examinations[entry.patient_id]
            counted, own = theirs.pop(entry.counted, None), [values.get((patient.id, field.id)) for field in fields]
            department = str(entry.department or "")
            lines.append(
                ActLine(patient, department, entry.outcome, counted, [*theirs.values()], own, patient.id in withdrawn)
            )
        lines.sort(key=lambda line: (not line.department, natural_key(line.department), line.department))
        return cls(campaign, fields, lines, leaves_out_withdrawn)

    @property
    def lines(self) -> list[ActLine]:
        return [line for line in self.roster if not (line.has_withdrawn and self.leaves_out_withdrawn)]

    @property
    def parts(self) -> list[list[tuple[int, ActLine]]]:
        """The numbered lines of each PDF. An empty list has one too, for its counts."""
        numbered = list(enumerate(self.lines, 1))
        return [numbered[start : start + PART_SIZE] for start in range(0, len(numbered) or 1, PART_SIZE)]

    @property
    def withdrawn(self) -> int:
        return sum(line.has_withdrawn for line in self.roster)

    @property
    def counts(self) -> list[tuple[str, int, int, int]]:
        """Each row's name, with its people, its women and its minors. Age is that on the campaign's first day."""
        rows = []
        for name, outcomes in _COUNTS:
            people = [line.patient for line in self.roster if line.outcome in outcomes]
            minors = sum(one.age_on(self.campaign.starts_on) < AGE_OF_MAJORITY for one in people)
            rows.append((str(name), len(people), sum(one.sex == Sex.FEMALE for one in people), minors))
        return rows

    @property
    def count_titles(self) -> tuple[str, str, str]:
        return (
            pgettext("final act", "In all"),
            pgettext("final act", "Of them, women"),
            pgettext("final act", "Under 18"),
        )

    @property
    def notes(self) -> list[str]:
        """What the list is and is not, and what is unfinished in it."""
        notes = [
            _(
                "A working list for the final act, not the act itself. It follows order 29н as we recall it, and "
                "claims no compliance. It covers heart rate variability screening alone, and gives no fitness for "
                "work and no health group."
            ),
            _("It holds medical data of named people. Do not hand it to the employer."),
        ]
        examinations = [line.examination for line in self.lines if line.examination]
        if unsigned := sum(not one.concluded for one in examinations):
            notes.append(
                _("Results with no signed conclusion, or one that is out of date: %(people)d.") % {"people": unsigned}
            )
        if self.withdrawn and self.leaves_out_withdrawn:
            note = _("People who have withdrawn consent, and are counted but not named: %(people)d.")
            notes.append(note % {"people": self.withdrawn})
        if any(one.simulated for one in examinations):
            notes.append(_("This list includes simulated records."))
        return notes

    @property
    def signers(self) -> tuple[str, str]:
        return _("Physician"), _("Chair of the medical commission")

    def sheets(self) -> dict[str, Rows]:
        """Return the workbook: the counts with the notes and room for signatures, and then the list."""
        campaign = self.campaign
        about = (
            f"{campaign} · {campaign.employer} · {date_format(campaign.starts_on)} – {date_format(campaign.ends_on)}"
        )
        counts = [
            (_("Named list for the final act"), *self.count_titles),
            *self.counts,
            (),
            *((text,) for text in (str(campaign.organization), about, *self.notes)),
            (),
            ("", _("Full name"), pgettext("by hand", "Signature"), _("Date")),
            *((signer, *["_" * 16] * 3) for signer in self.signers),
        ]
        return {pgettext("final act", "Counts"): counts, pgettext("final act", "Named list"): self._rows()}

    def _rows(self) -> Iterator[Sequence[object]]:
        marks_withdrawn = any(line.has_withdrawn for line in self.lines)
        yield (
            *("№", _("Department"), _("Full name"), _("Personnel number"), _("Date of birth"), _("Sex")),
            *(field.label for field in self.fields),
            *(_("Examined on"), _("Result"), _("Final class"), _("Conclusion"), _("Referral or follow-up")),
            *([_("Consent withdrawn")] if marks_withdrawn else []),
        )
        for number, line in enumerate(self.lines, 1):
            person = line.patient
            yield (
                *(number, line.department, person.full_name, person.personnel_number, person.birth_date),
                sex_name(person.sex),
                *(_cell(row) if row else None for row in line.values),
                *(line.examined_on, line.result, line.final_class, line.conclusion, line.follow_up),
                _("Yes") if line.has_withdrawn else None,
            )


def _findings(examination: Examination) -> list[str]:
    """Return the standing in words, gravest first. An outranked zone is given by its score alone, as in lists."""
    standing, analysis = examination.standing, examination.analysis
    words = [text for text, _is_grave in standing.tags]
    words += [f"{_('Earlier finding')}: {text}" for text in standing.earlier_labels]
    if not analysis.is_done:
        words.append(_("Being analysed…") if analysis.is_pending else _("Analysis failed"))
    elif not analysis.zone:
        words.append(obstacle_reason(analysis.obstacle) if analysis.obstacle else _("No PARS"))
    elif standing.outranks_zone:
        words.append(f"{_('PARS')} {analysis.score}")
    else:
        words.append(f"{_('PARS')} {analysis.score} · {zone_name(analysis.zone)}")
    if standing.final_class:
        words[-1] = f"{pgettext('result', 'Computed')}: {words[-1]}"
    words += standing.replaced_labels
    if analysis.scale == "provisional" or (analysis.scale == "own" and (examination.age_years or 0) < AGE_OF_MAJORITY):
        words.append(_("provisional norms"))
    return words + ([_("Simulated")] if examination.simulated else [])


def _follow_up_words(entry: FollowUp) -> str:
    state = (
        entry.get_outcome_display() if entry.outcome else _("Follow-up by %(day)s") % {"day": date_format(entry.due_on)}
    )
    return f"{entry.referred_to}; {state}" if entry.referred_to else str(state)


def _cell(row: CardValue) -> object:
    """Return a number or a date as such, for sorting in a spreadsheet, and any other value in words."""
    return row.value if isinstance(row.value, float | date) else row.words
