"""Comparing columns' titles: their words, whose they are, and which optional column each names."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from analysis.readers.sheets import Row
from patients.text_folding import fold
from screening.campaigns.roster.cells import as_text
from screening.campaigns.roster.details import SECOND_PARENT, OwnColumn, UnreadColumn

PUPIL = r"ученика|учени(цы|ков)|(уча|обучаю)щ(его|их)ся|ребенка|воспитанника|студента"
"""The words after a title that say it is the child's."""
YEARS = r"лет|года?|годах|годы|г|л|years?|yrs?|y"
MONTHS = r"мес|месяц\w*|м|months?|mos?"

_PARENT = (
    r"родител\w*|((законн\w+|зак) )?представител\w*|опекун\w*|попечител\w*|мат(ь|ери)|мам[аы]|от(ец|ца)|пап[аы]"
    r"|(legal )?guardians?|parents?|mothers?|fathers?"
)
_A_PARENT = re.compile(rf"\b({_PARENT})\b")
_A_PUPIL = re.compile(rf"\b({PUPIL}|ученик|учащийся|обучающийся|ребенок|pupil|student|child)\b")
_NO = r"(серия (и )?)?(номер|no|n|number)"
_NAME = r"ф ?и ?о|фамилия( имя( отчество)?| и о)?|(full )?names?"
_OF_THE_PERSON = rf"( (сотрудника|работника|пациента|{PUPIL}|при наличии))*"
_TELEPHONE = r"(контактн\w+ |конт |моб\w* |сотов\w+ |личный )*(тел(ефон\w*)?)( (моб\w*|сот\w*|контактный|для связи))*"
# Matched against a whole title. Of two columns, the one with the earlier pattern wins.
_PATTERNS = {
    "snils": (
        rf"({_NO} )?(снилс|snils)( {_NO})?{_OF_THE_PERSON}|страховой (номер|no)( индивидуального лицевого счета| пфр)?",
        rf"({_NO} )?(страхово\w+ |пенсионно\w+ )+свидетельств\w+( .*)?",
    ),
    "policy": (
        rf"({_NO} )?((страхово\w+|мед\w*) )*(полиса?( омс)?|омс|енп)( енп)?( {_NO})?{_OF_THE_PERSON}",
        rf"({_NO} )?(страхово\w+ )?полиса? обязательного .*|единый номер полиса( омс)?",
        rf"((health |medical )?insurance )?policy( {_NO})?|(health |medical )?insurance {_NO}",
    ),
    "hospital_number": (
        r"(номер|no|n) ((амб\w*|мед\w*) ?)?(карт(ы|очки)|истории( болезни)?|и ?б)( пациента)?|(амб\w*|мед\w*) ?карта",
        r"((номер|no|id|код) )?(в )?мис|mrn|(medical record|hospital( s)?|chart|card) ?(no|n|nr|num|number|id)",
    ),
    "phone": (
        rf"((контактный )?{_NO} )?{_TELEPHONE}{_OF_THE_PERSON}|мобильный|сотовый|контакты|контактный номер",
        r"((contact|mobile|cell) ?)?((tele)?phone|tel|mobile)( (no|number))?",
        rf"((контактный )?{_NO} )?((дом|раб)\w* )?{_TELEPHONE}( (дом|раб)\w*)?|(home|work) phone",
    ),
    "guardian_relation": (r"(степень )?родств[оа]|кем (приходится|является)( ребенку)?|relation(ship)?( to .*)?",),
}
_OF_A_PARENT = {
    "guardian_name": (rf"(сведения о|данные|{_NAME})?( ?(одного из|или|и|or|s)\b)*",),
    "phone": _PATTERNS["phone"],
    "guardian_relation": _PATTERNS["guardian_relation"],
}
"""The patterns for what is left of a parent's title without the word for the parent."""
_OTHER_POLICY = re.compile(r"\b(дмс|осаго)\b")
_COUNTER = re.compile(r"(no|n|номер)? ?(п ?п)?|row|nr")
_INTRODUCTIONS = {"наименование", "наименования", "перечень", "название", "сведения", "о", "об", "the"}
_PREPOSITIONS = {"в", "во", "по", "на", "с", "при", "согласно", "и", "или", "at", "in", "per", "by", "and", "or"}
_OWNERS = {"работника", "сотрудника", "пациента", "ученика", "учащегося", "ребенка"}
_UNIT = re.compile(
    r"лет|years?|мес\w*|months?|дн(и|ей)|days?|ч|час(ы|ов)|hours?|мин|min|мм|см|м|mm|cm|ft|кг|kg|lbs?|мг|mg|ммоль|f|промилле"
)
_ENDING = re.compile(r"(?<=\w{3})(ого|его|[ыи](ми|[хей])|ой|ая|ов|ей|[ао]м|и[яию]|[аеиоуыьюя]|s)$")


def title_words(title: str) -> str:
    """Return a title's folded words, without its number, punctuation or an explanation in brackets after it."""
    return all_words(re.sub(r"(?<=\S) ?\(.*?\)", " ", title))


@lru_cache(maxsize=4096)
def all_words(title: str) -> str:
    """Return a title's folded words with those in brackets. A word that was broken at the end of a line is whole."""
    whole = re.sub(r"^\d\d?[.)] ?(?=\D)|(?<=[а-я])- (?=[а-я])|[¹²³]$", "", title)
    return " ".join(re.findall(r"[^\W_]+", fold(whole.replace("№", " no ").replace("#", " no "))))


def is_a_parents(title: str) -> bool:
    return bool(_A_PARENT.search(all_words(title)))


def is_a_pupils(title: str) -> bool:
    return bool(_A_PUPIL.search(all_words(title)))


def parents_columns(titles: Sequence[str]) -> set[int]:
    """Return the columns, from 1, that are about a parent.

    They say so, or follow the parent's name under a title that the child has too, such as a second “Date of birth”.
    """
    found = {at for at, title in enumerate(titles, 1) if is_a_parents(title)}
    words = [title_words(title) for title in titles] if found else []
    for at, title in enumerate(words, 1):
        others = (other for place, other in enumerate(words, 1) if place != at and place not in found)
        is_doubled = title and any(_A_PUPIL.sub("", other).strip() == title for other in others)
        if at - 1 in found and is_doubled and not (is_a_pupils(titles[at - 1]) or re.fullmatch(_NAME, title)):
            found.add(at)
    return found


def optional_columns(
    titles: Sequence[str], taken: Collection[int], own: Iterable[OwnColumn] = (), lower: Sequence[str] = ()
) -> dict[str, int]:
    """Return the column, from 1, of each identifier, contact and own column that these titles name.

    `lower` is the second row of a header of two. A `taken` column serves again only under a field's very name.
    """
    parents = parents_columns(titles)
    ranked: list[tuple[tuple[int, int], int, str]] = []
    own = list(own)
    for at, whole in enumerate(titles, 1):
        spellings = dict.fromkeys(filter(None, (whole, *lower[at - 1 : at])))
        for is_part, title in enumerate(spellings):
            fits = [((2, rank), name) for rank, name in _built_in(title, is_a_parents=at in parents)]
            if at in parents or at - 1 in parents:
                fits += [((2, 10), second) for _rank, name in fits if (second := f"second_{name}") in SECOND_PARENT]
            fits += [(rank, each.name) for each in own if (rank := _fit(title, each, is_a_parents=at in parents))]
            ranked += [
                ((rank[0] + 5 * is_part, rank[1]), at, name)
                for rank, name in fits
                if at not in taken or (rank[0] == 0 and not is_part)
            ]
    found: dict[str, int] = {}
    for _rank, at, name in sorted(ranked):
        if name not in found and at not in found.values():
            found[name] = at
    return found


def _built_in(title: str, *, is_a_parents: bool) -> list[tuple[int, str]]:
    """Return the identifiers and contacts that the title may name, each with the place of its pattern."""
    if _OTHER_POLICY.search(all_words(title)):
        return []
    words = title_words(title)
    if is_a_parents:
        words = " ".join(re.sub(r"\b([12]|второго|первого)\b", " ", _A_PARENT.sub(" ", words)).split()).removeprefix(
            "s "
        )
    return [
        (rank, name)
        for name, patterns in (_OF_A_PARENT if is_a_parents else _PATTERNS).items()
        for rank, pattern in enumerate(patterns)
        if re.fullmatch(pattern, words)
    ]


def _fit(title: str, column: OwnColumn, *, is_a_parents: bool) -> tuple[int, int] | None:
    """Return how well the title names an own column, the lower the better, or None if it does not.

    The very name is best, then a heading, and then either with other endings or with further words.
    """
    whole, units = all_words(title), {word for unit in column.units for word in all_words(unit).split()}
    if whole in (all_words(f"{name} {unit}") for name in column.names for unit in ("", *column.units)):
        return 0, 0
    known = [words for name in (*column.names, *column.headings) if (words := title_words(name).split())]
    if whole in map(all_words, column.headings):
        return 1, 0
    own_words = {_stem(word) for words in known for word in words}
    if is_in_years(column.units):
        units |= {word for word in whole.split() if re.fullmatch(f"{YEARS}|{MONTHS}|полных", word)}
    if units and any(_UNIT.fullmatch(word) and word not in units and word not in own_words for word in whole.split()):
        return None
    words = [word for word in title_words(title).split() if word not in units and word not in _OWNERS]
    rests = []
    for name in known:
        if is_a_parents != bool(_A_PARENT.search(" ".join(name))):
            continue
        rest = _without(words, [word for word in name if word not in units] or name)
        if rest is None:
            continue
        is_harmless = all(_stem(word) in own_words or word.isdecimal() for word in rest)
        if is_harmless or rest[0] in _PREPOSITIONS or len(name) > 1:
            rests.append(len(rest))
    return (3, min(rests)) if rests else None


def _without(words: Sequence[str], name: Sequence[str]) -> list[str] | None:
    """Return the title's other words, if it begins as the name does and has all of the name's words in their order."""
    wanted, rest = [_stem(word) for word in name], list[str]()
    for word in words:
        if wanted and _stem(word) == wanted[0]:
            del wanted[0]
        elif len(wanted) < len(name):
            rest.append(word)
        elif word not in _INTRODUCTIONS and not word.isdecimal():
            return None
    return None if wanted else rest


def _stem(word: str) -> str:
    return _ENDING.sub("", word)


def is_in_years(units: Iterable[str]) -> bool:
    """Return whether a field's unit is the year. A lone «г» is as likely a gram."""
    return any(len(words := all_words(unit)) > 1 and re.fullmatch(YEARS, words) for unit in units)


def unread_columns(titles: Sequence[str], used: Collection[int], rows: Sequence[Row]) -> tuple[UnreadColumn, ...]:
    """Return the columns that hold something in these rows and are not used, apart from a count of the rows."""
    unread = []
    for column in range(1, max((len(row.cells) for row in rows), default=0) + 1):
        title = titles[column - 1] if column <= len(titles) else ""
        if column in used:
            continue
        cells = (text for row in rows if (text := as_text(row.cell(column - 1))))
        example = next(cells, "")
        is_a_count = title and _COUNTER.fullmatch(title_words(title)) and len(example) < 7
        if example and not is_a_count:
            unread.append(UnreadColumn(column, title or example))
    return tuple(unread)


def titles_by_name(titles: Sequence[str], columns: Mapping[str, int]) -> dict[str, str]:
    return {name: titles[at - 1] for name, at in columns.items()}
