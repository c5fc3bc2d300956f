"""Finding a staff list's header under its title, and the column of each field."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from analysis.readers.sheets import Cell, Row
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster import names
from screening.campaigns.roster.cells import SEXES, as_text
from screening.campaigns.roster.titles import PUPIL, is_a_parents, optional_columns, parents_columns, title_words

SEARCHED_ROWS = 60
FIELDS = {
    "full_name": Text("Full name in one column", "ФИО в одном столбце"),
    "last_name": Text("Last name", "Фамилия"),
    "first_name": Text("First name", "Имя"),
    "middle_name": Text("Patronymic", "Отчество"),
    "birth_date": Text("Date of birth", "Дата рождения"),
    "sex": Text("Sex", "Пол"),
    "personnel_number": Text("Personnel number", "Табельный номер"),
    "department": Text("Department", "Подразделение"),
}
SCHOOL_FIELDS = {"class_letter": Text("Letter of the class", "Буква класса")}
_WHOSE = rf"( (сотрудника|работника|пациента|{PUPIL}|полностью|при наличии|если есть|при его наличии))*"
_PUPIL = r"(ученик|ученица|учащийся|обучающийся|ребенок|воспитанник|студент|pupil|student|child)"
CLASS = r"(номер |no )?кл(асса?)?( (номер|no|цифра|обучения|группа|и буква|и литера))?|(school )?(class|form|grade)"
_GRADE = r"параллель|год обучения|year( group)?"
_NUMBER = r"(no|n|nr|num|number|id|code)"
# Matched against a whole title, folded and without punctuation. Of two columns, the one with the earlier pattern wins.
TITLES = {
    "full_name": (
        rf"(ф ?и ?о|фамилия (и )?(имя( и)?( отчество)?|и о|инициалы)|полное имя){_WHOSE}( фамилия имя отчество)?",
        r"(employee |staff |worker )?full ?name|(employee|staff|worker) name|fio|(last|sur) ?name (and )?(first )?name",
        r"сотрудник( фио)?|работник( фио)?|физическое лицо|физлицо|пациент|employee|worker|person|staff member",
        rf"{_PUPIL}( ф ?и ?о|( s)?( full)? name)?",
    ),
    "last_name": (rf"фамилия{_WHOSE}|(last|family|sur) ?name|last",),
    "first_name": (rf"имя(( и)? отчество)?{_WHOSE}|(first|given|fore) ?names?|first", "name"),
    "middle_name": (rf"отчество{_WHOSE}|middle( ?names?| initial)?|patronym(ic)?( name)?",),
    "birth_date": (
        r"((дата|день|д|число месяц( и)? год)( и год)? ?рожд\w*|date ?of ?birth|birth ?(date|day)|d ?o ?b)( .*)?",
        r"д ?р|г ?р|год рожд\w*|рожд\w*|родил(ся|ась)( а)?|born|birth|year of birth",
    ),
    "sex": (r"(пол|sex|gender)( .*)?|м ж|m f",),
    "personnel_number": (
        rf"(таб(ель\w*)? ?(ном\w*|no|n)?|т ?н|(номер|no) таб\w*){_WHOSE}",
        rf"(personnel|employee|emp|staff|payroll) ?{_NUMBER}",
        rf"(личный|учетный) (номер|no)|(код|id|номер) (сотрудника|работника)|(badge|tab|clock|worker)( {_NUMBER})?|id",
    ),
    "department": (
        r"(наименование )?(структурно\w+ )?подразд\w*( .*)?|(department|dept)( (?!id|code|no|head|manager).*)?",
        r"(наименование )?(цеха?|отдела?|отделени[ея])( .*)?|участок|служба|division|unit|(work)?shop|section|team",
        CLASS,
        _GRADE,
    ),
}
_CLASS_LETTER = r"(класс )?(буква|литера?)( класса)?|(class )?letter|stream"


@dataclass(frozen=True)
class Header:
    titles: tuple[str, ...]
    columns: dict[str, int]
    """Each field's column, from 1."""
    first_row: int
    """The index at which the rows below the header begin."""
    first_number: int = 0
    """The number of the header's own first row."""
    lower: tuple[str, ...] = ()
    """The second row of a header that takes two."""


def columns_named(titles: Sequence[str], known: Mapping[str, Sequence[str]] = TITLES) -> dict[str, int]:
    """Return the column, from 1, of each field that these titles name. `known` has each field's patterns.

    A parent's name or date of birth is not the person's.
    """
    parents = parents_columns(titles)
    words = ["" if at in parents else title_words(title) for at, title in enumerate(titles, 1)]
    found: dict[str, int] = {}
    for name, patterns in known.items():
        matches = (at for pattern in patterns for at, title in enumerate(words, 1) if re.fullmatch(pattern, title))
        if column := next((at for at in matches if at not in found.values()), None):
            found[name] = column
    if "last_name" in found and "first_name" in found:
        found.pop("full_name", None)
    elif lone := [found.pop(name) for name in ("last_name", "first_name") if name in found]:
        found.setdefault("full_name", lone[0])
    return found


def _continues_a_header(texts: Sequence[str]) -> bool:
    """Return whether a row may be the second row of a header.

    “Shop 1” with a note beside it is the first heading, although it reads like the title of a column.
    """
    named = columns_named(texts)
    if list(named) == ["department"] and (named["department"] == 1 or re.search(r"\d", texts[named["department"] - 1])):
        return False
    return bool(named) and len(list(filter(None, texts))) > 1


def _explains_titles(upper: Header, below: Sequence[str]) -> bool:
    """Return whether a row only divides or explains optional columns, as “total” and “in this job” under “Service”."""
    filled = [at for at, text in enumerate(below) if text]
    if not filled or any(at + 1 in upper.columns.values() or re.match(r"\d", below[at]) for at in filled):
        return False
    is_under_merged = len(filled) > 1 and not all("".join(upper.titles[at : at + 1]) for at in filled)
    is_a_continuation = filled[0] > 0 and all(below[at][0].islower() or below[at][0] == "(" for at in filled)
    return (is_under_merged or is_a_continuation) and not any(map(names.is_surely_a_person, below))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> tuple[str, ...]:
    """Return the titles of a header of two rows. An upper title covers the untitled columns after it."""
    titles, over = [], ""
    for own, under in zip_longest(upper, lower, fillvalue=""):
        over = own or (over if under else "")
        stands_alone = columns_named([under]) and not is_a_parents(over)
        titles.append(under if stands_alone or under == over else f"{over} {under}".strip())
    return tuple(titles)


def _candidates(rows: Sequence[Row]) -> Iterator[Header]:
    for at, row in enumerate(rows[:SEARCHED_ROWS]):
        titles = tuple(map(as_text, row.cells))
        single = Header(titles, columns_named(titles), at + 1, row.number)
        below = tuple(map(as_text, rows[at + 1].cells)) if at + 1 < len(rows) else ()
        is_explained = len(single.columns) > 1 and _explains_titles(single, below)
        if not is_explained:
            yield single
        if is_explained or (len(titles) > 1 and _continues_a_header(below)):
            both = _joined(titles, below)
            yield Header(both, columns_named(both), at + 2, row.number, below)


def find_header(rows: Sequence[Row]) -> Header | None:
    """Return the header that names most fields, a name among them. It may take two rows, as merged cells do."""

    def merit(header: Header) -> tuple[int, int, bool, int]:
        optional = optional_columns(header.titles, header.columns.values(), lower=header.lower)
        # A lower row alone would lose the titles that are merged over both rows.
        fills_gaps = 0 < sum(map(bool, header.lower)) < sum(map(bool, header.titles))
        return len(header.columns) + len(optional), -header.first_row, fills_gaps, header.first_number

    named = (
        each for each in _candidates(rows) if len(each.columns) > 1 and {"full_name", "last_name"} & {*each.columns}
    )
    return max(named, key=merit, default=None)


def class_columns(titles: Sequence[str]) -> dict[str, int]:
    """Return the column of the class as `department`, and that of its letter if it stands apart."""
    found = columns_named(titles, {"grade": (_GRADE,), "class": (CLASS,), "letter": (_CLASS_LETTER,)})
    parts = [found[name] for name in ("grade", "class", "letter") if name in found]
    if "grade" in found and len(parts) == 3:
        del parts[0]
    return {} if parts == [found.get("letter")] else dict(zip(("department", "class_letter"), parts, strict=False))


def guess_header(rows: Sequence[Row]) -> Header:
    """With no header that we know, take the one column that looks like a name, and the one like a sex.

    A column of dates may be the day of hiring, so that one is never guessed.
    """
    sample = rows[:SEARCHED_ROWS]
    width = max(len(row.cells) for row in sample)
    looks: dict[str, Callable[[Cell], bool]] = {
        "full_name": lambda cell: names.looks_like_a_person(as_text(cell)),
        "sex": lambda cell: fold(as_text(cell)).strip(".") in SEXES,
    }
    columns = {}
    for name, fits in looks.items():
        fitting = [at + 1 for at in range(width) if 2 * sum(fits(row.cell(at)) for row in sample) >= len(sample)]
        if len(fitting) == 1:
            columns[name] = fitting[0]
    widest = next(row for row in sample if len(row.cells) == width)
    return Header(tuple(map(as_text, widest.cells)), columns, 0)
