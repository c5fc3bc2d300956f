"""Exporting everything that is held about one person as a zip archive."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import BinaryField, Model
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from analysis.delineation.wording import WAVE_MEASURES
from analysis.indices import RESTING
from patients.extra_values import values_of
from patients.models import AuditEvent, Patient
from patients.models.extra_fields import FieldKind, RecordedValue, in_language
from patients.models.identifier import SYSTEM_LABELS
from patients.value_history import words_by_language
from screening.charts import ecg_waves
from screening.conclusions.models import Conclusion, ConclusionFile
from screening.examinations.models import Analysis, Examination, OriginalFile
from screening.formatting import index_title
from screening.history.report_holdings import documents_with_strangers_visit
from screening.history.summaries import summaries
from screening.personal_data.audit_trail import entries_about
from screening.personal_data.personal_rows import Rows, in_batches, links_from, personal_models, rows_of
from screening.personal_data.reassignment import left_behind
from screening.qualified.models import QualifiedSignature
from screening.spreadsheet import write_xlsx

FORMAT = 1
_SECRET = re.compile(r"^lease$|^sealed_|secret|password|(token|code)_hash$")
_NOT_IN_A_FILE_NAME = re.compile(r"[^\w.\- ]")


def write_archive(patient: Patient, file: IO[bytes]) -> None:
    """Write the person's rows, files, audit entries and a spreadsheet of examinations as a zip archive.

    Rows are read one at a time, so that years of recordings need no more memory than the largest of them.
    """
    rows = rows_of(patient)
    misfiled = _misfiled_ids(patient)
    rows |= {model: rows[model] - misfiled for model in (Analysis, Conclusion) if model in rows}
    withheld = misfiled | documents_with_strangers_visit(patient)
    rows |= {model: rows[model] - withheld for model in (ConclusionFile, QualifiedSignature) if model in rows}
    named: dict[type[Model], set[Any]] = defaultdict(set)
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for model, keys in rows.items():
            table: list[dict[str, Any]] = []
            for part in in_batches(model, "pk", keys):
                table += [_export_row(row, archive, named) for row in part.iterator(1)]
            archive.writestr(f"data/{model._meta.label_lower}.json", _json(table))
        if moved_away := list(_moved_away(patient)):
            archive.writestr("data/moved_away.json", _json(moved_away))
        archive.writestr("data/audit.json", _json(list(_audit_entries(patient, named))))
        archive.writestr("data/names.json", _json({"format": FORMAT, "names": _names(named)}))
        with translation.override(patient.language):
            archive.writestr("examinations.xlsx", write_xlsx({_("Examinations"): _overview(patient)}))
            if card := list(_card_details(patient)):
                titles = (_("Detail"), _("Value"), _("Held until"))
                archive.writestr("card.xlsx", write_xlsx({_("Patient"): [titles, *card]}))
            about = {"patient": patient, "today": timezone.localdate(), "has_card": bool(card)}
            archive.writestr("README.txt", render_to_string("personal_data/export.txt", about).encode("utf-8-sig"))


def _misfiled_ids(patient: Patient) -> set[UUID]:
    """Return the ids of analyses and conclusions made while a record was filed under another person.

    They hold that person's facts.
    """
    moved = patient.examinations.filter(moves__isnull=False)
    analyses = Analysis.objects.filter(examination__in=moved).only("examination", "number")
    misfiled = [analysis.id for analysis in analyses if analysis.was_for_another_person]
    return {*misfiled, *Conclusion.objects.filter(analysis__in=misfiled).values_list("id", flat=True)}


def _moved_away(patient: Patient) -> Iterator[dict[str, Any]]:
    """Yield what was written about this person on records that proved to be another's."""
    left = left_behind(patient)
    for move in left["moves"]:
        if move.left_behind:
            yield {"moved_at": move.moved_at, "details": move.left_behind}
    for conclusion in left["left_conclusions"]:
        own_class = {"final_class": conclusion.final_class, "class_reason": conclusion.class_reason}
        withdrawn = {"signed_at": conclusion.signed_at, "withdrawn_conclusion": conclusion.text}
        yield withdrawn | (own_class if conclusion.final_class else {})


def _export_row(row: Model, archive: ZipFile, named: dict[type[Model], set[Any]]) -> dict[str, Any]:
    """Return the row's values, and add the ids that it points at to `named`.

    Bytes go into the archive as files, and their paths take their place.
    """
    values: dict[str, Any] = {}
    for field in row._meta.concrete_fields:
        if _SECRET.search(field.name) or field.name in getattr(row, "not_exported", ()):
            continue
        value = getattr(row, field.attname)
        if isinstance(field, BinaryField):
            path = _archive_path(row, field.name) if value else None
            if path:
                archive.writestr(path, bytes(value))
            value = path
        values[field.attname] = value
    if isinstance(row, RecordedValue):
        values |= {"name": {"en": row.field.name_en, "ru": row.field.name_ru}, "words": words_by_language(row)}
    for link in links_from(type(row)):
        if values.get(link.attname) is not None:
            named[link.related_model].add(values[link.attname])
    return values


def _archive_path(row: Model, field: str) -> str | None:
    if isinstance(row, ConclusionFile):
        # A prepared document bears no "draft" mark, so only a signed one may leave the database.
        return f"conclusions/{row.conclusion.printed_code}.pdf" if row.is_signed else None
    if isinstance(row, QualifiedSignature):
        return f"conclusions/{row.conclusion.printed_code}.pdf.sig"
    if isinstance(row, OriginalFile):
        name = _NOT_IN_A_FILE_NAME.sub("_", row.recording.file_name)[-100:].strip(". ")
        return f"recordings/{row.pk}/{name or 'recording'}"
    return f"data/{row._meta.label_lower}/{row.pk}.{field}.bin"


def _audit_entries(patient: Patient, named: dict[type[Model], set[Any]]) -> Iterator[dict[str, Any]]:
    """Yield the audit entries that say who opened or changed the person's records, and add the actors to `named`."""
    own = entries_about(patient.id).filter(organization=patient.organization_id).order_by("at", "id")
    for event in own.values("at", "actor_id", "action", "subject", "subject_id"):
        if event["actor_id"]:
            named[AuditEvent.actor.field.related_model].add(event["actor_id"])
        yield dict(event)


def _names(named: Rows) -> dict[str, str]:
    """Return the names that the ids of staff, employers and the like stand for. No other patient is named."""
    personal = personal_models()
    names: dict[str, str] = {}
    for model, keys in named.items():
        if model not in personal:
            for part in in_batches(model, "pk", keys):
                names |= {str(row.pk): str(row) for row in part}
    return names


def _card_details(patient: Patient) -> Iterator[tuple[object, ...]]:
    """Yield the card's telephone, identifiers and extra fields by name, and then their earlier values."""
    if patient.phone:
        yield _("Telephone"), patient.phone, None
    yield from ((identifier.label, identifier.value, None) for identifier in patient.identifiers.all())
    yield from ((row.field.name, row.words, None) for row in values_of(patient))
    for change in (change for change in patient.changes if change["was"] is not None):
        until = timezone.localdate(datetime.fromisoformat(change["at"]))
        if "words" in change:
            yield in_language(**change["name"]), in_language(**change["words"]), until
        elif change["fact"] == "identifier":
            yield str(SYSTEM_LABELS.get(change["system"], change["system"])), change["was"], until
        elif change["fact"] == "phone" and change["was"]:
            yield _("Telephone"), change["was"], until


def _overview(patient: Patient) -> Iterator[tuple[object, ...]]:
    """Yield the spreadsheet's rows: the titles, then one for each examination that is not annulled."""
    keys = [index.key for index in RESTING if index.main]
    details = ("purpose", "posture", "systolic_mmhg", "diastolic_mmhg", "complaints", "medication")
    titles = (Examination._meta.get_field(name).verbose_name for name in details)  # type: ignore[union-attr]
    in_force = patient.examinations.in_force().select_related("current").prefetch_related("extra_values__field")
    examinations = list(in_force.reverse())
    recorded = {examination.id: {row.field: row for row in values_of(examination)} for examination in examinations}
    fields = sorted({field for rows in recorded.values() for field in rows}, key=lambda one: (one.position, one.key))
    waves = {examination.id: _wave_medians(examination) for examination in examinations}
    measures = list(WAVE_MEASURES.values()) if any(waves.values()) else []
    results = (_("Simulated"), _("PARS"), *map(index_title, keys), *map(ecg_waves.title, measures))
    yield _("Date"), *titles, *results, *(field.label for field in fields)
    known = {summary.id: summary for summary in summaries(patient.examinations.all())}
    for examination in examinations:
        summary = known.get(examination.id)
        figures: list[float | None] = [None] * (1 + len(keys))
        if summary and summary.is_usable:
            figures = [summary.indices.get(key) for key in (f"pars_{summary.scale}", *keys)]
        yield (
            timezone.localtime(examination.recorded_at) if examination.time_is_known else examination.recorded,
            examination.get_purpose_display(),
            examination.get_posture_display(),
            *(getattr(examination, name) for name in details[2:]),
            _("Simulated") if examination.simulated else None,
            *figures,
            *(waves[examination.id].get(measure.key) for measure in measures),
            *(_cell(recorded[examination.id].get(field)) for field in fields),
        )


def _cell(row: RecordedValue | None) -> object:
    if row is None:
        return None
    return row.value if row.field.kind in (FieldKind.NUMBER, FieldKind.DATE) else row.words


def _wave_medians(examination: Examination) -> dict[str, float]:
    result = examination.analysis.result
    waves = result.get("waves") if result else None
    return {key: series["median"] for key, series in waves["series"].items() if series} if waves else {}


def _json(value: object) -> str:
    return json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1)
