"""Searching for people by name, initials, personnel number, identifier or telephone, and ranking what is found.

Two stored columns serve it. `search_text` is the folded name and personnel number. `search_keys` is the name in
levelled Latin, each word after a sign for its part, and the telephones' digits:

    " < zuev > sergei ^ nikolaevich +79123456789; "

The card's model uses this module, so it imports no models.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

from django.apps import apps
from django.db.models import Case, Q, QuerySet, Value, When

from patients.latin_spelling import readings_of, words_of
from patients.phones import phone_parts
from patients.text_folding import fold, one_line, without_signs, without_spaces

MAX_WORDS, MAX_QUERY_LENGTH = 8, 300
MIN_PHONE_ENDING, MIN_NUMBER_BEGINNING, NATIONAL_DIGITS = 4, 6, 10
"""The digits that find a telephone by its end, that find a number by its start, and that make a whole telephone."""
MAX_HOLDERS = 500
"""A beginning that more identifiers share, such as a region's code in policies, finds nobody yet."""

_LAST, _FIRST, _MIDDLE = "<>^"
_LATIN_CARD = "~"
"""Opens the keys of a name with Latin letters. A Russian query needs the keys of such cards only."""
_US_LAYOUT = str.maketrans("йцукенгшщзфывапролдячсмитьбю.", "qwertyuiopasdfghjklzxcvbnm,./")
_NOBODY = Q(pk__in=[])


def search_keys(last_name: str, first_name: str, middle_name: str, phone: str) -> str:
    """Return the value of `Patient.search_keys`."""
    parts = {_LAST: last_name, _FIRST: first_name, _MIDDLE: middle_name}
    names = (f"{sign} {word}" for sign, part in parts.items() for word in _levelled_words(part))
    phones = (f"+{part.digits.lstrip('+')};" for part in phone_parts(phone) if part.digits)
    return " ".join([_LATIN_CARD if _has_latin("".join(parts.values())) else "", *names, *phones, ""])


def name_search_filter(query: str, through: str = "") -> Q:
    """Return a filter for the patients whom the query finds.

    `through` is the lookup prefix that leads from another model to the patient.
    """
    condition = Search.of(query).condition()
    if through and "id__in" in _lookups_of(condition):
        # Across a join, "or among these ids" would be tested on every examination instead of every card.
        return Q((f"{through}in", apps.get_model("patients", "Patient").objects.filter(condition)))
    return _prefixed(condition, through)


def search_order(query: str, through: str = "") -> list[Any]:
    """Return the ordering of what a query finds: whole numbers, whole surnames, their beginnings, then the rest."""
    ranks = [When(_prefixed(rank, through), Value(place)) for place, rank in enumerate(Search.of(query).ranks())]
    return [*([Case(*ranks, default=Value(len(ranks)))] if ranks else []), f"{through}search_text", "id"]


@dataclass(frozen=True)
class Search:
    """A query, split into the words of a name and the words that have digits."""

    text: str
    words: tuple[str, ...]
    """As typed: capitals tell the initials СН from the beginning of Снежана."""
    numbers: tuple[str, ...]

    @classmethod
    def of(cls, query: str) -> Self:
        text = one_line(query[:MAX_QUERY_LENGTH])
        words: list[str] = []
        numbers: list[str] = []
        for token in text.split()[:MAX_WORDS]:
            if re.search(r"\d", token) or token == "+":
                numbers.append(fold(token).strip(".,"))
            else:
                words += filter(fold, re.split("[.,]", token))
        return cls(text, tuple(words[:MAX_WORDS]), tuple(numbers))

    def condition(self) -> Q:
        found = self._by_name() & self._by_numbers()
        return _any([found, *self._by_whole_number()]) if found else found

    def ranks(self) -> list[Q]:
        """Return the conditions that put a card first, second and so on."""
        words = [word for word in map(fold, self.words) if len(word) > 1] or list(map(fold, self.words))
        ranks = [
            Q(*self._by_whole_number(), _connector=Q.OR),
            *(
                _any(Q(search_text__startswith=word + end) | _in_other_spelling(word, _LAST, end) for word in words)
                for end in (" ", "")
                if words
            ),
        ]
        return [rank for rank in ranks if rank]

    def names_exactly(self, last_name: str, given_names: str) -> bool:
        """Return whether the query is the whole last name and, before or after it, only given names or initials."""
        if self.numbers:
            return False
        words, last, given = self.words, Search.of(last_name).words, Search.of(given_names).words
        count = len(last)
        for surname, rest in ((words[:count], words[count:]), (words[-count:], words[:-count])):
            if count and _is_spelling(" ".join(surname), " ".join(last)):
                initials = tuple(rest[0]) if len(rest) == 1 and len(rest[0]) == 2 and rest[0].isupper() else rest
                if any(len(typed) <= len(given) and all(map(_stands_for, typed, given)) for typed in (rest, initials)):
                    return True
        return False

    def _by_name(self) -> Q:
        letters = [fold(word) for word in self.words if len(word) == 1 and word.isalpha()]
        names = [fold(word) for word in self.words if fold(word) not in letters]
        if not (names and letters):
            return self._by_words()
        if len(letters) == 2:
            return _by_initials(names, letters)
        if len(letters) == len(names) == 1:
            is_given = _has_word(names[0]) & _any(_has_key(_FIRST, key) for key in _keys_of(names[0]))
            return _by_initials(names, letters) | (is_given & _surname_begins(letters[0]))
        # As in "Зуев Сергей Н": the patronymic's initial, or that of a last name after the given ones.
        initials = (_has_initial(_MIDDLE, letter) | _surname_begins(letter) for letter in letters)
        return Q(*map(_has_word, names), *initials)

    def _by_words(self) -> Q:
        """Every word is in the card. Two letters beside a name may also be initials without their dots."""
        words = [fold(word) for word in self.words]
        pairs = [word for word in self.words if len(word) == 2 and word.isalpha()]
        if len(words) != 2 or not pairs:
            return Q(*map(_has_word, words))
        pair = next((word for word in pairs if word.isupper()), pairs[-1])
        other = words[1 - self.words.index(pair)]
        initials = _by_initials([other], list(fold(pair)))
        if pair.isupper() and not self.text.isupper() and not _has_latin(pair):
            return initials
        return initials | (_has_word(other) & _begins_a_word(fold(pair)))

    def _by_numbers(self) -> Q:
        if not self.numbers:
            return Q()
        joined = "".join(self.numbers)
        found = [Q(*(Q(search_text__contains=number) for number in self.numbers))]
        if digits := _dialled(joined):
            found += _by_part_of_a_phone(joined, digits)
        if len(digits) >= MIN_NUMBER_BEGINNING:
            # A range, unlike LIKE, uses the index under any collation.
            found += _holders(key__gte=digits, key__lte=digits + "9" * 20, key__startswith=digits)
        if self.words:
            found += _holders(key__in=identifier_keys(joined))
        return _any(found)

    def _by_whole_number(self) -> list[Q]:
        """The query is an identifier or a personnel number, perhaps from a scanner in the Russian keyboard layout."""
        if not self.numbers:
            return _holders(key__in=identifier_keys(self.text)) if _has_latin(self.text) else []
        spellings = dict.fromkeys([fold(self.text), fold(self.text).translate(_US_LAYOUT)])
        keys = {key for spelling in spellings for key in identifier_keys(spelling)}
        return [*_holders(key__in=sorted(keys)), *(has_personnel_number(search_term(one)) for one in spellings)]


def search_term(query: str) -> str:
    """Return the query without leading zeros if it is a number, so that a badge's spare zeros hide nobody."""
    return (query.lstrip("0") or query) if query.isdecimal() else query


def has_personnel_number(key: str) -> Q:
    """Return a filter for the cards whose search text ends with this folded number, after any zeros."""
    # The cheap condition spares most rows the pattern.
    return Q(search_text__endswith=key) & Q(search_text__regex=rf" 0*{re.escape(key)}$")


def has_whole_phone(typed: str) -> Q:
    """Return a filter for the cards that have this whole telephone. Part of a number finds nobody."""
    digits = _dialled(without_spaces(typed))
    if len(digits) < NATIONAL_DIGITS:
        return _NOBODY
    return _any(Q(search_keys__contains=f"+{number};") for number in _international(digits))


def identifier_keys(typed: str) -> list[str]:
    """Return the keys that a typed number has in any system."""
    return sorted({without_spaces(typed), without_signs(typed)})


def _by_part_of_a_phone(typed: str, digits: str) -> list[Q]:
    if len(digits) < MIN_PHONE_ENDING:
        return []
    is_beginning = typed.startswith("+") or len(digits) >= MIN_NUMBER_BEGINNING
    beginnings = [f"+{number}" for number in _international(digits)] if is_beginning else []
    return [Q(search_keys__contains=part) for part in (f"{digits};", *beginnings)]


def _dialled(typed: str) -> str:
    """Return the digits of a text that has only digits and a telephone's signs, or else an empty string."""
    return re.sub(r"\D", "", typed) if re.fullmatch(r"\+?[0-9().-]+", without_spaces(typed)) else ""


def _international(digits: str) -> list[str]:
    """Return the digits, and the same with Russia's code in place of a leading 8 or before a bare area code."""
    return list(dict.fromkeys([digits, f"7{digits.removeprefix('8')}"]))


def _holders(**lookups: object) -> list[Q]:
    """Return a filter for the cards that have such an identifier, or no filter if none or too many do.

    The ids are fetched now. PostgreSQL expects half of all cards to pass a subquery here, and plans for that.
    """
    identifiers: QuerySet[Any] = apps.get_model("patients", "Identifier").objects.filter(**lookups)
    ids = list(identifiers.order_by().values_list("patient", flat=True)[: MAX_HOLDERS + 1])
    return [Q(id__in=ids)] if 0 < len(ids) <= MAX_HOLDERS else []


def _by_initials(surname: list[str], letters: list[str]) -> Q:
    """Return a filter for a surname with one or two initials. A card with no patronymic may be that person's too."""
    second = [_has_initial(_MIDDLE, letter) | Q(middle_name="") for letter in letters[1:]]
    return Q(*map(_surname_begins, surname), _has_initial(_FIRST, letters[0]), *second)


def _has_initial(part: str, letter: str) -> Q:
    column = "first_name" if part == _FIRST else "middle_name"
    # SQLite folds the case of Latin letters only.
    spellings = "еЕёЁ" if letter == "е" else (letter, letter.upper())
    return _any(Q((f"{column}__startswith", spelling)) for spelling in spellings) | _in_other_spelling(letter, part)


def _surname_begins(word: str) -> Q:
    found = Q(search_text__startswith=word) | _in_other_spelling(word, _LAST)
    # The second half of a double name.
    later = Q(search_text__contains=word) & _any(_has_key(_LAST, key) for key in _keys_of(word))
    return found | later if len(word) > 1 else found


def _begins_a_word(word: str) -> Q:
    return Q(search_text__startswith=word) | Q(search_text__contains=f" {word}") | _in_other_spelling(word)


def _has_word(word: str) -> Q:
    return Q(search_text__contains=word) | _in_other_spelling(word)


def _in_other_spelling(word: str, part: str = "", end: str = "") -> Q:
    """Return a filter for names that have a word with this beginning in another alphabet or Latin spelling."""
    found = _any(_has_key(part, key, end) for key in _keys_of(word))
    return found if _has_latin(word) else Q(search_keys__startswith=_LATIN_CARD) & found


def _has_key(part: str, key: tuple[str, ...], end: str = "") -> Q:
    return Q(*(Q(search_keys__contains=f"{part} {word}{end}") for word in key))


def _keys_of(word: str) -> list[tuple[str, ...]]:
    """Return each levelled reading of a word, which has several parts if it has a hyphen."""
    return [key for key in dict.fromkeys(map(words_of, readings_of(word))) if key]


@lru_cache(maxsize=20_000)
def _levelled_words(name: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(word for key in _keys_of(name) for word in key))


def _is_spelling(typed: str, name: str) -> bool:
    if _has_latin(typed) == _has_latin(name):
        return fold(typed) == fold(name)
    return not set(_keys_of(typed)).isdisjoint(_keys_of(name))


def _stands_for(typed: str, name: str) -> bool:
    return _is_spelling(typed, name) or _is_spelling(typed, name[0])


def _has_latin(text: str) -> bool:
    return bool(re.search("[A-Za-z]", text))


def _any(conditions: Iterable[Q]) -> Q:
    return Q(*conditions, _connector=Q.OR) or _NOBODY


def _lookups_of(condition: Q) -> set[str]:
    children: list[Any] = condition.children
    return {lookup for one in children for lookup in (_lookups_of(one) if isinstance(one, Q) else [one[0]])}


def _prefixed(condition: Q, through: str) -> Q:
    """Return a card's condition as that of a model that leads to the card."""
    children: list[Any] = condition.children
    return Q(
        *(_prefixed(one, through) if isinstance(one, Q) else (through + one[0], one[1]) for one in children),
        _connector=condition.connector,
    )
