"""Whose a file is, by its name. Only a name in which every word is accounted for is taken as sure."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeAlias

from django.db.models import QuerySet

from patients.folding import fold
from patients.models import Patient

Words: TypeAlias = tuple[str, ...]
MOST_SUGGESTED = 5
_LETTERS = dict(zip("абвгдезийклмнопрстуфыэ", "abvgdeziiklmnoprstufie", strict=True))
_LETTERS |= {"ж": "zh", "х": "h", "ц": "ts", "ч": "ch", "ш": "sh", "щ": "shch", "ю": "iu", "я": "ia", "ь": "", "ъ": ""}
_TO_LATIN = str.maketrans(_LETTERS | {"y": "i", "j": "i", "x": "ks", "w": "v", "'": ""})
_NOT_ABOUT_THE_PERSON = re.compile(
    r"(?<!\d)((19|20)\d\d[-._]?[01]\d[-._]?[0-3]\d|[0-3]?\d[-._][01]?\d[-._](19|20)\d\d)"
    r"([-_ t]+[0-2]\d[-._:]?[0-5]\d([-._:]?[0-5]\d)?)?(?!\d)|\(\d+\)"
    r"|(?<!\d)\d\d? ?(min|мин)[^\W\d_]*|(\.[a-z]\w{1,3})(\.gz)?$"
)


def words_of(text: str) -> Words:
    """Runs of letters and of digits. Russian is put into Latin, with the common systems' differences levelled."""
    latin = fold(text).translate(_TO_LATIN).replace("kh", "h").replace("ie", "e").replace("ii", "i")
    return tuple(re.findall(r"[^\W\d_]+|\d+", latin))


_FILLERS = set(
    words_of(
        "rr rri ibi hrv ecg ekg ppg rest record recording export data polar file copy id tab no min "
        "ритм ритмограмма вср экг кардиоинтервалы покой запись файл копия таб номер мин повтор"
    )
)


@dataclass(frozen=True)
class Candidate:
    id: str
    number: str
    last_name: str
    first_name: str
    middle_name: str

    @cached_property
    def number_words(self) -> Words:
        return words_of(self.number)

    @cached_property
    def surname(self) -> Words:
        return words_of(self.last_name)

    def explains(self, words: Words) -> bool:
        """Whether the words name this person, by number or by last name, and say nothing else."""
        rest = _without(words, self.number_words)
        has_number, unnamed = rest != words, _without(rest, self.surname)
        has_surname = unnamed != rest
        # With a name, a digit or two count the person's files.
        left = [word for word in unnamed if word not in _FILLERS and not (has_surname and _is_counter(word))]
        return (has_surname and self._are_given_names(left)) or (has_number and not left)

    def _are_given_names(self, words: list[str]) -> bool:
        """The first name or its initial, perhaps with the patronymic or its initial."""
        first, middle = self.first_name, self.middle_name
        spellings = (f"{one} {other}" for one in (first, first[:1]) for other in ("", middle, middle[:1]))
        return not words or words_of("".join(words)) in {
            words_of(each.replace(" ", "").replace("-", "")) for each in spellings
        }


def _is_counter(word: str) -> bool:
    return word.isdecimal() and len(word) <= 2


def _may_count_something_else(words: Words) -> bool:
    """`record 2`, or a folder `12` or `2026`."""
    return all(word in _FILLERS or _is_counter(word) or re.fullmatch(r"20[0-4]\d", word) for word in words)


def _without(words: Words, run: Words) -> Words:
    at = next((at for at in range(len(words)) if run and words[at : at + len(run)] == run), None)
    return words if at is None else words[:at] + words[at + len(run) :]


@dataclass(frozen=True)
class Match:
    sure: str | None = None
    suggested: tuple[str, ...] = ()

    @property
    def meant(self) -> tuple[str, ...]:
        return (self.sure,) if self.sure else self.suggested


class Roster:
    def __init__(self, people: Iterable[Candidate]) -> None:
        self._by_word: dict[str, list[Candidate]] = defaultdict(list)
        for person in people:
            for word in (*person.surname[:1], *person.number_words[-1:]):
                self._by_word[word.lstrip("0")].append(person)

    @classmethod
    def of(cls, people: QuerySet[Patient]) -> Self:
        rows = people.values_list("id", "personnel_number", "last_name", "first_name", "middle_name")
        return cls(Candidate(str(id), *names) for id, *names in rows)

    def match(self, path: str) -> Match:
        """By the file's own name; where that says nothing, as `rr.txt` does, by its folder's. All must agree."""
        parts = path.split("/")
        # An archive of many is named after a day or a shop, not a person.
        names = [words_of(_NOT_ABOUT_THE_PERSON.sub(" ", fold(part))) for part in reversed(parts[1:] or parts)]
        telling = [words for words in names if not set(words) <= _FILLERS]
        if not telling:
            return Match()
        own = self._match(telling[0])
        is_whole_file_name = telling[0] is names[0] and len(telling[0]) == 1
        folders = [self._match(words) for words in telling[1:] if self._names_a_person(words)]
        agreed = all(own.sure == folder.sure or own.sure in folder.suggested for folder in folders)
        if own.sure and agreed and (is_whole_file_name or not _may_count_something_else(telling[0])):
            return own
        meant = (id for match in (*folders, own) for id in match.meant)
        return Match(None, tuple(dict.fromkeys(meant))[:MOST_SUGGESTED])

    def _names_a_person(self, words: Words) -> bool:
        """`Shop 1` does not, though somebody has the number 1."""
        has_surname = any(word.isalpha() and word in self._by_word for word in words)
        return has_surname or (bool(self._match(words).sure) and not _may_count_something_else(words))

    def _match(self, words: Words) -> Match:
        named = dict.fromkeys(person for word in words for person in self._by_word.get(word.lstrip("0"), ()))
        fitting = [person for person in named if person.explains(words)]
        by_number = [person for person in named if _without(words, person.number_words) != words]
        if len(fitting) == 1 and (fitting[0] in by_number or not by_number):
            return Match(fitting[0].id)
        return Match(
            None, tuple(person.id for person in dict.fromkeys([*fitting, *by_number, *named]))[:MOST_SUGGESTED]
        )
