"""Manifests made from rows, and read."""

import csv
import io
from datetime import date

import openpyxl

from screening.campaigns.manifest import ManifestAnswers, read_manifest

TODAY = date(2026, 6, 15)


def as_csv(*rows, encoding="utf-8", delimiter=";"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(*rows, change=lambda sheet: None):
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append([None if cell == "" else cell for cell in row])
    change(workbook.active)
    workbook.save(file)
    return file.getvalue()


def read(data, columns=None, **choices):
    data = data.encode() if isinstance(data, str) else data
    return read_manifest(data, ManifestAnswers(choices, columns or {}), TODAY)


def column(title, *cells, make=as_csv, **choices):
    """Return the entries of a manifest that has this one column beside its files."""
    return read(make(["Файл", title], *([f"{n}.txt", cell] for n, cell in enumerate(cells))), **choices).entries


def notes(entry):
    return " ".join(text.en for text in (*entry.problems, *entry.remarks))
