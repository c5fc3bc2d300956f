"""The placeholders of a consent form's wording, and the example wording. The example is ours, and no legal advice."""

import re
from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis.text import Text
from screening.history.models import ConsentKind

MAX_CHARACTERS, MAX_LINES, MAX_PLACEHOLDERS = 6000, 80, 30
"""The limits of one form's text in one language. Together they bound the pages of a roster's file."""
BLANK = "_" * 28

PLACEHOLDERS = {
    "{person}": _("The person's full name"),
    "{birth_date}": _("Their date of birth"),
    "{guardian}": _("A minor's guardian; a dash for an adult"),
    "{employer}": _("The employer"),
    "{clinic}": _("The clinic's name"),
    "{blank}": _("A line to fill in by hand"),
}
_BRACED = re.compile(r"\{[^{}\n]{0,40}\}|[{}]")

TITLES: Mapping[str, StrOrPromise] = {
    ConsentKind.EXAMINATION: _("Consent to an examination"),
    ConsentKind.PROCESSING: _("Consent to the processing of personal data"),
}
EXAMPLES: Mapping[str, Text] = {
    ConsentKind.EXAMINATION: Text(
        "I agree to an examination of heart rate variability. Person examined: {person}. Clinic: {clinic}.\n"
        "It has been explained to me that the heartbeat is recorded with a sensor on the finger or the body, usually "
        "for five minutes at rest. Blood pressure, height and weight may be measured too. A further test, such as "
        "standing up or breathing to a count, is explained before it starts, and is stopped on request or if the "
        "person feels unwell.\n"
        "I understand that the examination makes no diagnosis, does not rule out illness and does not replace other "
        "check-ups. A doctor may advise further examination after it.\n"
        "I have been able to ask questions. I know that I may refuse the examination or stop it at any time.",
        "Я даю согласие на исследование вариабельности сердечного ритма. Обследуемый: {person}. Медицинская "
        "организация: {clinic}.\n"
        "Мне разъяснено, что сердечный ритм записывают датчиком на пальце или на теле, обычно в течение пяти минут в "
        "покое. Также могут измерить артериальное давление, рост и вес. О дополнительной пробе, например со вставанием "
        "или с дыханием под счёт, рассказывают до её начала; её прекращают по просьбе обследуемого или при плохом "
        "самочувствии.\n"
        "Я понимаю, что это обследование не устанавливает диагноз, не исключает болезни и не заменяет других осмотров. "
        "По его итогам врач может рекомендовать дополнительное обследование.\n"
        "У меня была возможность задать вопросы. Я знаю, что могу отказаться от обследования или прервать его в любой "
        "момент.",
    ),
    ConsentKind.PROCESSING: Text(
        "I agree that the clinic may process personal data, including data on health. Whose data: {person}, born "
        "{birth_date}. Clinic: {clinic}.\n"
        "The data are: name, date of birth, sex, place of work or study, and personnel number; telephone; SNILS, "
        "policy number and other identifiers; complaints, medicines, heart "
        "conditions and events that bear on health; blood pressure, height and weight; recordings of the heartbeat, "
        "their results and the doctor's conclusions; and, for a minor, the guardian's name and relation to the child.\n"
        "The clinic may collect, store, correct, use and erase these data, on paper and by computer, in order to carry "
        "out examinations, issue conclusions and follow up their results. It may give the employer or the school "
        "totals for groups of people, without names.\n"
        "This consent holds until {blank}. I may withdraw it sooner by writing to the clinic. I understand that the "
        "clinic may have to keep medical records after a withdrawal.",
        "Я даю согласие на обработку персональных данных, в том числе сведений о здоровье. Чьи данные: {person}, дата "
        "рождения {birth_date}. Медицинская организация: {clinic}.\n"
        "Состав данных: фамилия, имя, отчество, дата рождения, пол, место работы или учёбы, табельный номер; телефон; "
        "СНИЛС, номер полиса и другие идентификаторы; жалобы, лекарства, "
        "заболевания сердца и события, влияющие на здоровье; артериальное давление, рост и вес; записи сердечного "
        "ритма, их результаты и заключения врача; для несовершеннолетнего — также имя законного представителя и кем он "
        "приходится ребёнку.\n"
        "Организация может собирать, хранить, уточнять, использовать и уничтожать эти данные на бумаге и в электронном "
        "виде, чтобы проводить обследования, выдавать заключения и вести наблюдение по их итогам. Работодателю или "
        "школе она может передавать сводные данные по группам, без имён.\n"
        "Согласие действует до {blank}. Я могу отозвать его раньше, письменно обратившись в организацию. Я понимаю, "
        "что после отзыва организация может быть обязана хранить медицинские документы.",
    ),
}


def unknown_placeholders(text: str) -> list[str]:
    """Return whatever stands in braces and is no placeholder, and any brace without its pair."""
    return [found for found in dict.fromkeys(_BRACED.findall(text)) if found not in PLACEHOLDERS]


def paragraphs(text: str, values: Mapping[str, str]) -> list[str]:
    """Return the text's lines with the placeholders replaced. A value is never searched for placeholders itself."""
    lines = filter(str.strip, text.splitlines())
    return [_BRACED.sub(lambda found: values.get(found[0], found[0]) or BLANK, line) for line in lines]
