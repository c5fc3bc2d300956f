"""The follow-up list as the rows of a spreadsheet, for whoever telephones the people on it."""

from collections.abc import Iterable, Iterator

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from screening.examinations.models import Examination
from screening.examinations.urgency import label
from screening.review.models import FollowUp


def follow_up_sheet(entries: Iterable[FollowUp]) -> Iterator[list[object]]:
    """Yield the headings and a row for each entry. The entries carry `examined_since`, as on the page."""
    yield [
        *(_("Due date"), _("Overdue"), _("Full name"), _("Date of birth"), _("Telephone")),
        *(_("Parent or other guardian"), _("Employer"), _("Department"), _("Personnel number")),
        *(_("Examination"), _("Findings"), _("Has been examined since"), _("Referred to"), _("Outcome"), _("Note")),
    ]
    for entry in entries:
        person, examination = entry.patient, entry.examination
        yield [
            *(entry.due_on, _("Yes") if entry.is_overdue else None, person.full_name, person.birth_date, person.phone),
            person.guardian if person.is_minor else None,
            *(person.employer, person.department, person.personnel_number),
            timezone.localdate(examination.recorded_at) if examination else None,
            _findings(examination),
            _("Yes") if getattr(entry, "examined_since", False) else None,
            *(entry.referred_to, entry.get_outcome_display(), entry.note),
        ]


def _findings(examination: Examination | None) -> str:
    """Return the findings that count, as the list shows them: a zone only if nothing graver outranks it."""
    if not examination:
        return _("The record proved to be another person's. Tell this person, and examine them again.")
    if examination.annulled_at:
        return pgettext("examination", "Annulled")
    standing = examination.standing
    zone = "" if standing.outranks_zone else standing.final_class or examination.analysis.zone
    earlier = (f"{_('Earlier finding')}: {text}" for text in standing.earlier_labels)
    return "; ".join([*(text for text, _is_grave in standing.tags), *earlier, *([label(zone)] if zone else [])])
