"""Parsing people's names: their parts, their order, and what a patronymic says of the sex."""

import re
from collections.abc import Iterable

from analysis.text import Text
from patients.text_folding import fold
from screening.campaigns.roster.staff_list import CellError

LAST_FIRST, FIRST_LAST = "last-first", "first-last"
_OF_A_SON = re.compile(r"([оеь]вич|ьич|мич|кич|тич|[oe]vich|yich)$|\b(оглы|оглу|улы|уулу|угли)$")
_OF_A_DAUGHTER = re.compile(r"([ое]вна|ична|[oe]vna|ichna)$|\b(кызы|гызы|кизи)$")
_SURNAME = re.compile(r"\w{2}([ое]ва?|[иы]н|[сц]к(ий|ая)|нко|[чю]ук|[oe]va?|sk(y|iy|aya)|nko|son)$")
_RUSSIAN_SURNAME = re.compile(r"\w{2}([ое]ва?|[иы]на?|нко|[чю]ук)$")
_COMMON_FIRST_NAMES = """
    alice amy andrew ann anna anne barbara bob charles daniel david elizabeth emily emma george helen henry ivan
    jack james jane jennifer john joseph kate laura linda lisa maria mark mary michael olga olivia paul peter
    richard robert sarah susan thomas tom william александр алексей андрей анна владимир дмитрий елена иван ирина
    мария михаил наталья николай ольга павел петр светлана сергей татьяна юлия
"""
_GIVEN = frozenset(_COMMON_FIRST_NAMES.split())
_PARTICLES = {"van", "von", "de", "der", "den", "da", "di", "del", "la", "le", "ван", "фон", "де", "дер"}
_PLACE = re.compile(
    r"\b(цех[аи]?|отдел([аы]|ени[ея])?|участ(ок|ка)|служб[аы]|управлени[ея]|бухгалтери[яи]|склад[аы]?|департамента?"
    r"|лаборатори[яи]|корпуса?|бригад[аы]|смен[аы]|филиала?|офиса?|сектора?|групп[аы]|дирекци[яи]|бюро|центра?|завода?"
    r"|(work)?shop|dept|department|office|division|building|team|branch|unit|plant|warehouse)\b"
)
_LATIN_TWINS = str.maketrans("AaBCcEeHKMOoPpTXxyë", "АаВСсЕеНКМОоРрТХхуё")
_PLAIN_MARKS = str.maketrans("’‘`ʼ‐‑–—", "''''----", "*")
_NOT_IN_A_NAME = re.compile(r"[^\w\s\u0300-\u036f.,'()-]|[_¼½¾ªº²³¹]")

_GARBLED = Text(
    "The name holds the sign “{sign}”. Correct it, or save the file as XLSX if all names look garbled.",
    "В имени есть знак «{sign}». Исправьте его, а если искажены все имена, сохраните файл как XLSX.",
)
_INCOMPLETE = Text("A last name and a first name are needed.", "Нужны фамилия и имя.")


def tidy(name: str) -> str:
    """Return the name capitalized if it is all in one case, and with no Latin look-alikes in a Russian word."""

    def russian(word: re.Match[str]) -> str:
        return word[0].translate(_LATIN_TWINS) if re.search("[А-я]", word[0]) else word[0]

    name = name.translate(_PLAIN_MARKS)
    if odd := _NOT_IN_A_NAME.search(name):
        raise CellError(_GARBLED.format(sign=odd[0]))
    name = re.sub(r"\w+", russian, name)
    if name.isupper() or name.islower():
        name = re.sub(r"\b(Оглы|Кызы)$", lambda word: word[0].lower(), name.title())
    return name


def _bare(full_name: str) -> str:
    """Return the name without the row's number before it, or spaces around the hyphen of a double name."""
    return re.sub(r" ?- ?", "-", re.sub(r"^\d+[.)]? *", "", full_name))


def _words(full_name: str) -> list[str]:
    """Split a name into words. Initials are words of their own, and a particle belongs to the word after it."""
    words: list[str] = []
    for word in re.sub(r"\.(?=\w)", ". ", re.sub(r"\(.*?\)", " ", full_name)).split():
        if words and words[-1].split()[-1].casefold() in _PARTICLES:
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def sex_by(patronymic: str) -> str:
    """Return `M` or `F` by a patronymic's ending, or an empty string."""
    folded = fold(patronymic)
    return "M" if _OF_A_SON.search(folded) else "F" if _OF_A_DAUGHTER.search(folded) else ""


def is_initial(word: str) -> bool:
    return len(word.rstrip(".")) == 1


def names_a_place(text: str) -> bool:
    return bool(_PLACE.search(fold(text)))


def looks_like_a_person(text: str) -> bool:
    words = _words(_bare(text).replace(",", " "))
    is_names = all(re.fullmatch(r"[^\W\d_]+([-'’ ][^\W\d_]+)*\.?", word) for word in words)
    if not (is_names and 2 <= len(words) <= 4) or names_a_place(text):
        return False
    return words[1].split()[-1][0].isupper() or bool(sex_by(text))


def is_surely_a_person(text: str) -> bool:
    """Return whether the text can only be a person's name.

    Capitals alone fit “Quality Control” too. A patronymic, an initial or a common name does not.
    """
    words = _words(fold(_bare(text)).replace(",", " "))
    has_a_name = any(sex_by(word) or word in _GIVEN or (len(word) == 2 and word[1] == ".") for word in words)
    return looks_like_a_person(text) and (has_a_name or bool(_RUSSIAN_SURNAME.search(words[0])))


def _leaning(full_name: str) -> int:
    """Return 1 where the last name seems to come first, -1 where it seems to come last, and otherwise 0."""
    words = _words(fold(_bare(full_name)))
    if len(words) < 2:
        return 0
    first, last = words[0], words[-1]
    if len(words) > 2 and (by_patronymic := bool(sex_by(last)) - bool(sex_by(words[1]))):
        return by_patronymic
    signs = (
        is_initial(last)
        - is_initial(first)
        + (last in _GIVEN if first in _GIVEN else words[1] in _GIVEN)
        - (first in _GIVEN)
    )
    signs += bool(_SURNAME.search(first)) - bool(_SURNAME.search(last))
    return (signs > 0) - (signs < 0)


def order_in(column: Iterable[str], title: str) -> str | None:
    """Return `LAST_FIRST` or `FIRST_LAST`, judged by the whole column.

    It is `None` when the column cannot tell, and empty when commas settle it.
    """
    open_names = [name for name in column if "," not in name and looks_like_a_person(name)]
    if not open_names:
        return ""
    leanings = [_leaning(name) for name in open_names]
    last_first, first_last = leanings.count(1), leanings.count(-1)
    if max(last_first, first_last) > 3 * min(last_first, first_last):
        return LAST_FIRST if last_first > first_last else FIRST_LAST
    is_russian = re.search("[А-я]", title + open_names[0])
    return LAST_FIRST if is_russian or re.match("last|sur|fio", fold(title)) else None


def split(full_name: str, order: str) -> tuple[str, str, str]:
    """Split a full name into the last name, the first name and the rest."""
    last, comma, given = tidy(_bare(full_name)).partition(",")
    # After a whole name, a comma brings the position.
    ends_with_initial = bool(last.split()) and is_initial(last.split()[-1])
    if len(_words(last)) >= 3 or ends_with_initial:
        comma = ""
    words = [last.strip(), *_words(given.replace(",", " "))] if comma else _words(last)
    if len(words) < 2 or not words[0]:
        raise CellError(_INCOMPLETE)
    patronymic_inside = len(words) == 3 and sex_by(words[1]) and not sex_by(words[2])
    if not comma and (order == FIRST_LAST or is_initial(words[0]) or patronymic_inside):
        words.insert(0, words.pop())
    return words[0], words[1], " ".join(words[2:])


def from_columns(last: str, first: str, middle: str) -> tuple[str, str, str]:
    """Return the tidied last name, first name and patronymic from their separate columns."""
    last, first, middle = (tidy(_bare(part)) for part in (last, first, middle))
    if not (last and first):
        raise CellError(_INCOMPLETE)
    given, _, rest = first.partition(" ")
    return (last, given, rest) if not middle and sex_by(rest) else (last, first, middle)
