"""The table's columns that come from the card, the examination and its standing."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from patients.models import Identifier, Patient
from patients.models.identifier import SYSTEM_LABELS
from patients.models.patient import CONDITIONS, Sex
from screening.examinations.models import Examination, Posture, Purpose, Urgency
from screening.examinations.standing import Standing
from screening.table.column import GROUPS, IDENTIFIERS, TAG_SEPARATOR, VISITS, Column, Kind, Stored, Value, yes_or_no
from screening.table.labels import SENSORS, URGENCIES, ZONE_LABELS
from screening.tags.models import TagKind


def _column(
    section: str,
    key: str,
    needs: str,
    title: object,
    meaning: str,
    kind: Kind | Mapping[Any, object] = Kind.TEXT,
    convert: Callable[..., Value] = lambda value: value,
    **details: Any,
) -> Column:
    """Return a column whose value is `convert` of the lookups in `needs`. A mapping as `kind` labels a category."""
    lookups = tuple(needs.split())

    def read(stored: Stored) -> Value:
        value = convert(*[stored[lookup] for lookup in lookups])
        return None if value == "" else value

    if isinstance(kind, Mapping):
        details["labels"], kind = {code: str(label) for code, label in kind.items()}, Kind.CATEGORY
    return Column(key, str(title), meaning, kind, section, read, lookups, **details)


def record_columns() -> Iterator[Column]:
    yield from _of_person()
    yield from _of_examination()
    yield from _of_standing()


def _of_person() -> Iterator[Column]:
    column = partial(_column, _("Patient"), of_person=True)
    on_card = _("As the card has it now.")
    yield column("person_id", "patient_id", _("Card's identifier"), _("As in the API."), convert=str, identifies=True)
    yield column(
        "name",
        "patient__last_name patient__first_name patient__middle_name",
        _("Full name"),
        on_card,
        convert=lambda *parts: " ".join(filter(None, parts)),
        identifies=True,
    )
    yield column("birth_date", "patient__birth_date", _("Date of birth"), on_card, Kind.DATE, identifies=True)
    yield column("personnel_number", "patient__personnel_number", _("Personnel number"), on_card, identifies=True)
    yield column("phone", "patient__phone", _("Telephone"), on_card, identifies=True)
    for system, title in SYSTEM_LABELS.items():
        yield column(system, IDENTIFIERS, title, on_card, convert=partial(_numbers_in, system), identifies=True)
    meaning = _("The card's numbers in any other system, each after the system's name, separated by semicolons.")
    yield column("other_identifiers", IDENTIFIERS, _("Other identifiers"), meaning, convert=_others, identifies=True)
    yield column("sex", "patient__sex", _("Sex"), on_card, dict(Sex.choices))
    yield column("employer", "patient__employer__name", _("Employer"), on_card)
    yield column("department", "patient__department__name", _("Department"), on_card)
    meaning = _("The person's groups, separated by semicolons.")
    yield column("group", GROUPS, TagKind.GROUP.label, meaning, convert=TAG_SEPARATOR.join)


def _numbers_in(system: str, identifiers: list[Identifier]) -> str:
    return TAG_SEPARATOR.join(one.value for one in identifiers if one.system == system)


def _others(identifiers: list[Identifier]) -> str:
    return TAG_SEPARATOR.join(one.words for one in identifiers if one.system not in SYSTEM_LABELS)


def _recorded(moment: Any, time_is_known: bool) -> date:
    return timezone.localtime(moment) if time_is_known else timezone.localdate(moment)


def _had(condition: str, value: bool, changes: list[Any], moment: Any) -> int:
    return int(Patient(changes=changes, **{condition: value}).had(condition, moment) if changes else value)


def _of_examination() -> Iterator[Column]:
    column = partial(_column, _("Examination and its conditions"))
    entered = _("As entered with the examination.")
    yield column(
        "examination_id", "id", _("Examination's identifier"), _("As in the API."), convert=str, identifies=True
    )
    meaning = _("When the record began, in local time. The day alone where the time is not known.")
    yield column("recorded_at", "recorded_at time_is_known", _("Date"), meaning, Kind.DATE, _recorded)
    meaning = _("The examination's visits, separated by semicolons.")
    yield column("visit", VISITS, TagKind.VISIT.label, meaning, convert=TAG_SEPARATOR.join)
    yield column(
        "age",
        "age_years",
        _("Age"),
        _("Full years on the day of the examination."),
        Kind.NUMBER,
        lambda age: None if age is None or age < 0 else age,
        unit=pgettext("unit", "years"),
    )
    yield column("posture", "posture", _("Posture"), entered, dict(Posture.choices))
    yield column("sensor", "sensor", _("Sensor"), _("What the beats were taken from."), SENSORS)
    yield column("device", "device", _("Device"), entered, is_free_text=True)
    yield column("purpose", "purpose", _("Purpose"), entered, dict(Purpose.choices))
    meaning = _("A simulated record describes no person.")
    yield column("simulated", "simulated", _("Simulated"), meaning, yes_or_no(), int)
    for key, precision in (("systolic_mmhg", 0), ("diastolic_mmhg", 0), ("height_cm", 0), ("weight_kg", 1)):
        title, _comma, unit = str(Examination._meta.get_field(key).verbose_name).rpartition(", ")  # type: ignore[union-attr]
        yield column(key, key, title, entered, Kind.NUMBER, unit=unit, precision=precision)
    yield column("complaints", "complaints", _("Complaints"), entered, is_free_text=True)
    yield column("medication", "medication", _("Medication"), entered, is_free_text=True)
    for condition in CONDITIONS:
        yield column(
            condition.removeprefix("has_"),
            f"patient__{condition} patient__changes recorded_at",
            Patient._meta.get_field(condition).verbose_name,  # type: ignore[union-attr]
            _("Whether the person had it on the day of the examination."),
            yes_or_no(),
            partial(_had, condition),
        )
    meaning = _("The name of the uploaded file.")
    yield column("file_name", "recording__file_name", _("File"), meaning, identifies=True)


def _findings(stored: Any) -> str:
    standing = Standing.from_json(stored)
    return " ".join(ground for ground in (*standing.grounds, *standing.earlier) if ground not in standing.replaced)


def _of_standing() -> Iterator[Column]:
    column = partial(_column, pgettext("of an examination", "Standing"))
    meaning = _("The physician's final class, or else the zone of PARS. Empty where a graver finding outranks it.")
    yield column("zone", "listed_zone", _("Zone"), meaning, ZONE_LABELS)
    meaning = _("The zone that a physician set in the signed conclusion, while it holds.")
    yield column("final_class", "final_class", _("Physician's final class"), meaning, ZONE_LABELS)
    meaning = _("The rank of the gravest finding.")
    yield column("urgency", "urgency", _("Urgency"), meaning, URGENCIES, lambda rank: Urgency(rank).name.lower())
    meaning = _("The codes of the findings that set the urgency, separated by spaces.")
    yield column("findings", "standing_json", _("Codes of the findings"), meaning, convert=_findings)
    meaning = _("What is still owed, separated by spaces: signature, decision, review, follow_up.")
    yield column(
        "owed", "standing_json", _("Still owed"), meaning, convert=lambda data: " ".join(Standing.from_json(data).owed)
    )
    meaning = _("Whether a conclusion is signed and not out of date.")
    yield column("signed", "concluded", pgettext("conclusion", "Signed"), meaning, yes_or_no(), int)
    meaning = _("Whether a physician annulled the examination as a mistake.")
    title = pgettext("examination", "Annulled")
    yield column("annulled", "annulled_at", title, meaning, yes_or_no(), lambda at: int(bool(at)))
    meaning = _("Whether it came in with an archive, as an old record.")
    yield column("archived", "archived", _("From an archive"), meaning, yes_or_no(), int)
    meaning = _("The unsigned text that came with an old record.")
    yield column("old_conclusion", "old_conclusion", _("Old conclusion"), meaning, is_free_text=True)
    done = {"queued": _("Being analysed…"), "done": pgettext("analysis", "Done"), "failed": _("Analysis failed")}
    yield column(
        "status",
        "current__status",
        _("State of the analysis"),
        _("The columns of the result are empty until the analysis is done."),
        done,
        lambda status: "queued" if status == "running" else status,
    )
