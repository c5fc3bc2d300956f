"""Finding a staff list's header under its title, and the column of each field."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from analysis.readers.sheets import Cell, Row
from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster import names
from screening.campaigns.roster.cells import SEXES, as_text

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
_WHOSE = r"( (сотрудника|работника|пациента|полностью|при наличии|если есть|при его наличии))*"
_NUMBER = r"(no|n|nr|num|number|id|code)"
# Matched against a whole title, folded and without punctuation. Of two columns, the one with the earlier pattern wins.
TITLES = {
    "full_name": (
        rf"(ф ?и ?о|фамилия (и )?(имя( и)?( отчество)?|и о|инициалы)|полное имя){_WHOSE}( фамилия имя отчество)?",
        r"(employee |staff |worker )?full ?name|(employee|staff|worker) name|fio|(last|sur) ?name (and )?(first )?name",
        r"сотрудник( фио)?|работник( фио)?|физическое лицо|физлицо|пациент|employee|worker|person|staff member",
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
    ),
}


@dataclass(frozen=True)
class Header:
    titles: tuple[str, ...]
    columns: dict[str, int]
    """Each field's column, from 1."""
    first_row: int
    """The index at which the rows below the header begin."""
    first_number: int = 0
    """The number of the header's own first row."""


def title_words(title: str) -> str:
    """Return a title's folded words, without punctuation or an explanation in brackets after it."""
    bare = re.sub(r"(?<=\S) ?\(.*?\)", " ", fold(title.replace("№", " no ").replace("#", " no ")))
    return " ".join(re.findall(r"[^\W_]+", bare))


def columns_named(titles: Sequence[str], known: Mapping[str, Sequence[str]] = TITLES) -> dict[str, int]:
    """Return the column, from 1, of each field that these titles name. `known` has each field's patterns."""
    words = [title_words(title) for title in titles]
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


def find_header(rows: Sequence[Row]) -> Header | None:
    """Return the header that names most fields, a name among them. It may take two rows, as merged cells do."""
    candidates = []
    for at, row in enumerate(rows[:SEARCHED_ROWS]):
        titles = tuple(map(as_text, row.cells))
        candidates.append(Header(titles, columns_named(titles), at + 1, row.number))
        below = tuple(map(as_text, rows[at + 1].cells)) if at + 1 < len(rows) else ()
        if len(titles) > 1 and _continues_a_header(below):
            width = range(max(len(titles), len(below)))
            both = tuple(as_text(rows[at + 1].cell(n)) or as_text(row.cell(n)) for n in width)
            candidates.append(Header(both, columns_named(both), at + 2, row.number))
    named = [each for each in candidates if len(each.columns) > 1 and {"full_name", "last_name"} & set(each.columns)]
    return max(named, key=lambda each: (len(each.columns), -each.first_row, each.first_number), default=None)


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
