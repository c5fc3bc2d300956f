"""Filling consent forms from cards, and rendering them as one PDF in which each starts a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from patients.models import ExtraField, Patient
from patients.models.organization import Language
from screening.conclusions.document import render_in_frame
from screening.conclusions.particulars import Particulars
from screening.formatting import NO_VALUE, localized
from screening.handouts.consent_words import EXAMPLES, TITLES, paragraphs
from screening.handouts.models import ConsentWording
from screening.history.models import ConsentKind
from screening.stationery.letterheads import letterhead_of, logo_of
from screening.typesetting import typeset


@dataclass(frozen=True)
class WantedForm:
    """One form to print."""

    patient: Patient
    matter: str
    language: str


def forms_html(wording: ConsentWording, wanted: Sequence[WantedForm]) -> str:
    clinic = wording.organization
    about = Particulars(language=wanted[0].language, organization=clinic.name, letterhead=letterhead_of(clinic.id))
    fields = list(clinic.extra_fields.in_use())
    forms = [_filled(form, wording, about, fields) for form in wanted]
    return render_in_frame("handouts/consent_forms.html", about, logo_of(about.letterhead), lambda: {"forms": forms})


def forms_pdf(wording: ConsentWording, wanted: Sequence[WantedForm]) -> bytes:
    return typeset(forms_html(wording, wanted))


def sample_forms(matter: str) -> list[WantedForm]:
    """Return the form of a made-up adult and a made-up child in each language, for a preview."""
    wanted, year = [], timezone.localdate().year
    for language in Language.values:
        with translation.override(language):
            adult = Patient(last_name=_("Sample Adult"), birth_date=date(year - 40, 1, 1))
            child = Patient(last_name=_("Sample Child"), birth_date=date(year - 10, 1, 1))
            child.guardian_name, child.guardian_relation = adult.last_name, _("father")
        wanted += [WantedForm(person, matter, language) for person in (adult, child)]
    return wanted


def _filled(
    form: WantedForm, wording: ConsentWording, about: Particulars, fields: Sequence[ExtraField]
) -> dict[str, object]:
    patient, own = form.patient, wording.own_text(form.matter, form.language)
    with translation.override(form.language):
        values = {
            "{person}": patient.full_name,
            "{birth_date}": date_format(patient.birth_date),
            "{guardian}": patient.guardian if patient.is_minor else NO_VALUE,
            "{employer}": str(patient.employer or ""),
            "{clinic}": localized(about.letterhead.name if about.letterhead else None) or about.organization,
            "{blank}": "",
        }
        text = paragraphs(own or localized(EXAMPLES[form.matter]), values)
        if fields and not own and form.matter == ConsentKind.PROCESSING:
            # It follows the example's second paragraph, which lists the data.
            text.insert(2, _("The clinic may also record: %(names)s.") % {"names": "; ".join(map(str, fields))})
        title = str(TITLES[form.matter])
    return {"patient": patient, "language": form.language, "title": title, "text": text, "is_example": not own}
