"""Reading the entries from files' paths, by a pattern such as `{number}_{visit}` or `{фио}/{дата}`."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from analysis.reader_types import ReadError
from analysis.readers.sheets import Cell
from analysis.text import Text
from screening.campaigns.manifest.entries import Entry, Manifest, ManifestAnswers
from screening.campaigns.manifest.files import EXTENSION, readable, recordings_among
from screening.campaigns.manifest.header import FIELDS, columns_named
from screening.campaigns.manifest.rows import Line, read_entries
from screening.campaigns.roster.titles import title_words

PLACEHOLDERS = {
    "full_name": Text("name", "фио"),
    "last_name": Text("last name", "фамилия"),
    "first_name": Text("first name", "имя"),
    "middle_name": Text("patronymic", "отчество"),
    "initials": Text("initials", "инициалы"),
    "number": Text("number", "номер"),
    "birth_date": Text("birth date", "дата рождения"),
    "age": Text("age", "возраст"),
    "sex": Text("sex", "пол"),
    "employer": Text("employer", "работодатель"),
    "department": Text("department", "подразделение"),
    "date": Text("date", "дата"),
    "time": Text("time", "время"),
    "posture": Text("posture", "положение"),
    "group": Text("group", "группа"),
    "visit": Text("visit", "визит"),
}
"""The word in braces for each field. A column's title in a manifest does as well."""
LONGEST_PATTERN, MAX_FREE_PARTS = 200, 4
_GAP = "[ _-]"
_WORD = r"[^\W\d_]"
_DATE = (
    r"(?:\d{4}[-._ ]\d\d?[-._ ]\d\d?|\d\d?[-._ ]\d\d?[-._ ](?:\d{4}|\d\d)|\d{4}/\d\d/\d\d|\d{8}"
    rf"|\d\d?[-._ ]?{_WORD}{{3,9}}[-._ ]?(?:\d{{4}}|\d\d)|{_WORD}{{3,9}}[-._ ]\d\d?,?[-._ ]\d{{4}})(?: ?г\.?)?"
)
# `~` stands for a repetition, which is tried both as short and as long as it can be.
_SHAPES = {
    "full_name": r"[^/\d]~",
    "last_name": rf"(?:{_WORD}|['’-])~",
    "first_name": rf"(?:{_WORD}|[.-])~",
    "middle_name": rf"(?:{_WORD}|\.)~",
    "initials": rf"{_WORD}\.? ?(?:{_WORD}\.?)?",
    "number": rf"(?:{_WORD}{{1,8}}-?)?\d+{_WORD}?(?:-\d+)??",
    "birth_date": rf"{_DATE}|\d{{4}}",
    "age": r"\d{1,3}",
    "sex": rf"{_WORD}{{1,7}}",
    "date": _DATE,
    "time": r"\d\d?[-._:]?\d\d(?:[-._:]?\d\d)?",
    "posture": rf"{_WORD}~",
}
_FREE = "[^/]~"

_UNKNOWN = Text(
    "The pattern has an unknown part, {part}. Use {known}.", "В шаблоне неизвестная часть {part}. Есть: {known}."
)
_TWICE = Text(
    "The pattern has {part} twice. Put * for one of them.", "В шаблоне дважды стоит {part}. Замените одно на *."
)
_NO_PART = Text(
    "Write the pattern with parts in braces, such as {number}_{visit} or {name}/{date}.",
    "Запишите шаблон с частями в фигурных скобках, например {номер}_{визит} или {фио}/{дата}.",
)
_TOO_LOOSE = Text(
    "The pattern is too long, or has too many parts that fit any text.",
    "Шаблон слишком длинный, или в нём слишком много частей, под которые подходит любой текст.",
)
_NO_FIT = Text("The path does not fit the pattern.", "Путь не подходит под шаблон.")
_TWO_FITS = Text(
    "The path fits the pattern in two ways: “{field}” may be “{one}” or “{other}”.",
    "Путь подходит под шаблон двояко: «{field}» может быть «{one}» или «{other}».",
)


class Pattern:
    """A compiled pattern. It describes the end of a path, with or without the extension. Raises `ReadError`."""

    def __init__(self, text: str) -> None:
        text = readable(text).strip().replace("\\", "/").strip("/")
        self.fields: list[str] = []
        source = "".join(map(self._part, re.findall(r"\{[^{}]*\}|\*+|.", text, re.DOTALL)))
        if not self.fields:
            raise ReadError(_NO_PART)
        # Each free part multiplies the ways in which a long name can fail to fit.
        if len(text) > LONGEST_PATTERN or max(part.count("]~") for part in source.split("\0")) > MAX_FREE_PARTS:
            raise ReadError(_TOO_LOOSE)
        source = "(?:^|/)" + source.replace("\0", "/") + "$"
        self._has_extension = bool(EXTENSION.search(text)) or text.endswith(".*")
        self._ways = [re.compile(source.replace("~", way), re.IGNORECASE) for way in ("+?", "+")]

    def _part(self, token: str) -> str:
        if token.startswith("*"):
            return f"(?:{_FREE})?"
        if token in "{}":
            raise ReadError(_NO_PART)
        if len(token) == 1:
            return {"/": "\0", "~": r"\x7e", "\0": ""}.get(token, f"{_GAP}+" if token in " _" else re.escape(token))
        words = title_words(token)
        own = (name for name, word in PLACEHOLDERS.items() if words in (word.en, word.ru))
        field = next(own, None) or next(iter(columns_named([words])), "")
        if field not in PLACEHOLDERS:
            known = Text(
                *(", ".join(f"{{{word.in_language(each)}}}" for word in PLACEHOLDERS.values()) for each in ("en", "ru"))
            )
            raise ReadError(_UNKNOWN.format(part=token, known=known))
        if field in self.fields:
            raise ReadError(_TWICE.format(part=token))
        self.fields.append(field)
        return f"(?P<{field}>{_SHAPES.get(field, _FREE)})"

    def cells_of(self, path: str) -> dict[str, Cell] | Text:
        """Return what the path says of each field, or why it cannot be told."""
        text = readable(path)
        text = text if self._has_extension else EXTENSION.sub("", text)
        short = self._ways[0].search(text)
        long = short and self._ways[1].search(text)
        if not (short and long):
            return _NO_FIT
        for field in self.fields:
            one, other = (match[field].strip(" _-") for match in (short, long))
            if one != other:
                return _TWO_FITS.format(field=FIELDS[field], one=one, other=other)
        return {field: short[field].strip(" _-") for field in self.fields}


def read_paths(paths: Iterable[str], pattern: str, answers: ManifestAnswers, today: date) -> Manifest:
    """Return an entry for each recording among the paths, numbered in their sorted order and with `path` filled.

    A path that does not fit has a problem. Raises `ReadError` for a pattern that cannot be used.
    """
    compiled = Pattern(pattern)
    ordered = sorted(recordings_among(paths))
    titles = {field: PLACEHOLDERS[field].en for field in compiled.fields}
    lines, unfit = [], []
    for number, path in enumerate(ordered, 1):
        cells = compiled.cells_of(path)
        if isinstance(cells, Text):
            unfit.append(Entry(number, readable(path)[:200], path, path, problems=(cells,)))
        else:
            lines.append(Line(number, readable(path)[:200], {**cells, "file": path}, titles))
    read, questions = read_entries(lines, answers.choices, today)
    if lines and not read:
        return Manifest(questions=tuple(questions))
    entries = [*unfit, *(replace(each, file=ordered[each.number - 1], path=ordered[each.number - 1]) for each in read)]
    return Manifest(tuple(sorted(entries, key=lambda entry: entry.number)), questions=tuple(questions))
