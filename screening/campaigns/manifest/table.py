"""Sorting the rows under a manifest's header into recordings, headings, and notes and totals to skip."""

import re
from collections.abc import Mapping, Sequence

from analysis.readers.sheets import Cell, Row
from patients.text_folding import fold
from screening.campaigns.manifest.blanks import IDENTITY
from screening.campaigns.manifest.entries import SkippedRow
from screening.campaigns.manifest.files import has_extension
from screening.campaigns.manifest.header import columns_named
from screening.campaigns.manifest.rows import Line
from screening.campaigns.manifest.values import label
from screening.campaigns.roster import dates, names
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.kinds import CLOSING

_SUMMARY = re.compile(r"(средн(ее|ий|яя)|медиана|сумма|mean|average|median|sum|notes?|source|источник|врач)\b|[*#]")
_LABELLED = re.compile(r"([^:]{2,30}): *(.+)")
_HEADED_FIELDS = ("full_name", "employer", "department", "group", "visit", "date")


def read_lines(
    rows: Sequence[Row], titles: Sequence[str], layouts: Mapping[str, Mapping[str, int]]
) -> tuple[list[Line], list[SkippedRow]]:
    """Return the recordings' lines and the other rows.

    `layouts` has the columns of each visit in a row, or those of the only recording under the name `""`.
    """
    titled = {visit: {name: titles[at - 1] for name, at in own.items()} for visit, own in layouts.items()}
    file_columns = [own["file"] - 1 for own in layouts.values()]
    files = [text for row in rows for at in file_columns if (text := as_text(row.cell(at)))]
    have_extensions = 2 * sum(map(has_extension, files)) > len(files)
    first_layout = next(iter(layouts.values()))
    lines: list[Line] = []
    skipped: list[SkippedRow] = []
    headed: dict[str, Cell] = {}
    for row in rows:
        texts = [text for cell in row.cells if (text := label(cell))]
        text = " · ".join(texts)[:200]
        named = [name for at in file_columns if (name := as_text(row.cell(at)))]
        if not any(map(has_extension, named)) and not _is_a_recording(row, texts, first_layout, have_extensions):
            heading = _heading(texts, first_layout)
            # A lone text that is not understood may begin another group or day.
            if len(set(texts)) == 1 and not heading:
                headed.clear()
            headed.pop("full_name", None)
            headed |= heading
            skipped += [SkippedRow(row.number, text)] * bool(texts)
            continue
        for visit, own in layouts.items():
            cells = {name: row.cell(at - 1) for name, at in own.items()}
            if visit and not as_text(cells["file"]) and (named or own is not first_layout):
                continue
            if any(cells.get(name, "") != "" for name in IDENTITY):
                headed.pop("full_name", None)
            cells |= {name: cell for name, cell in headed.items() if cells.get(name, "") == ""}
            cells |= {"visit": visit} if visit else {}
            is_parted = bool(skipped and lines and skipped[-1].number > lines[-1].number)
            lines.append(Line(row.number, text, cells, titled[visit], is_after_a_heading=is_parted))
    return lines, skipped


def _is_a_recording(row: Row, texts: Sequence[str], columns: Mapping[str, int], have_extensions: bool) -> bool:
    """Return whether a row whose file has no extension, or is not named, is a recording's all the same."""
    if not texts or len(columns_named(texts)) > max(1, len(texts) // 2):
        return False
    if len(texts) > 2 and texts == [str(n) for n in range(1, len(texts) + 1)]:
        return False
    filled = {name for name, at in columns.items() if as_text(row.cell(at - 1))}
    if filled & set(IDENTITY) and "file" in filled and "date" in filled:
        return True
    if CLOSING.search(first := fold(texts[0])) or _SUMMARY.match(first) or any("__" in text for text in texts):
        return False
    if len(set(texts)) == 1:
        return "file" in filled and not have_extensions and " " not in texts[0] and not _heading(texts, columns)
    return "file" in filled or (len(filled) > 1 and bool(filled & {*IDENTITY, "date"}))


def _heading(texts: Sequence[str], columns: Mapping[str, int]) -> dict[str, Cell]:
    """Return what a lone text says of the rows below it: “Group: control”, “Shop 1”, a person's name or a day."""
    if len(set(texts)) != 1:
        return {}
    text = texts[0]
    if labelled := _LABELLED.fullmatch(text):
        return {name: labelled[2] for name in columns_named([labelled[1]]) if name in _HEADED_FIELDS}
    if dates.looks_like_a_date(text) and len(text.split()) <= 4:
        return {} if "date" in columns else {"date": text}
    if CLOSING.search(fold(text)) or len(text.split()) > 4:
        return {}
    if re.search(r"\b(группа|group)\b", fold(text)):
        return {"group": text}
    if names.names_a_place(text):
        return {} if "department" in columns else {"department": text}
    return {"full_name": text} if names.is_surely_a_person(text) else {}
