"""Downloading an examination's original file, intervals or result."""

import json
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import get_language

from analysis.readers import to_text
from patients.access import StaffRequest, require_role
from patients.audit import audit
from patients.models import Action
from patients.roles import Role
from screening.downloads import download
from screening.examinations import export_tables
from screening.examinations.analyses import report_of
from screening.examinations.models import Examination
from screening.examinations.views.examination import examination_or_404
from screening.spreadsheet import write_csv, write_xlsx


@require_role(Role.PHYSICIAN)
def export(request: StaffRequest, id: UUID, kind: str) -> HttpResponse:
    examination = examination_or_404(request, id)
    if kind not in ("original", "intervals") and not examination.analysis.is_done:
        return redirect(examination)
    response = _file_response(examination, kind)
    audit(request.staff, Action.EXPORTED, examination)
    return response


def _file_response(examination: Examination, kind: str) -> HttpResponse:
    analysis, recording = examination.analysis, examination.recording
    # No patient's name: a file's name shows in places where its content does not.
    stem = f"hrv-{timezone.localtime(examination.recorded_at):%Y-%m-%d}-{examination.id.hex[:8]}"
    match kind:
        case "original":
            return download(bytes(recording.original.content), recording.file_name, trusted=False)
        case "intervals":
            return download(to_text(analysis.recipe.prepare(recording.record)), f"{stem}.txt")
        case "json":
            return download(json.dumps(analysis.whole_result(), ensure_ascii=False).encode(), f"{stem}.json")
        case "csv":
            rows = export_tables.result_rows(examination, report_of(analysis))
            return download(write_csv(rows, decimal_comma=get_language() == "ru"), f"{stem}.csv")
        case "waves" if (waves := report_of(analysis).ecg_waves) and waves.section:
            return download(write_csv(waves.sheet(), decimal_comma=get_language() == "ru"), f"{stem}-waves.csv")
        case "xlsx":
            return download(write_xlsx(export_tables.sheets(examination, report_of(analysis))), f"{stem}.xlsx")
    raise Http404
