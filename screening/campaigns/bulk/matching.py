"""Matching a file to a person by its name. Only a name in which every word is accounted for is taken as sure."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self
from uuid import UUID

from patients.latin_spelling import Words, readings_of, words_of
from patients.models.patient import PatientQuerySet
from patients.text_folding import fold
from screening.campaigns import badges
from screening.examinations.written_dates import IN_WORDS

MAX_SUGGESTED = 5
_NOT_ABOUT_THE_PERSON = re.compile(
    r"(?<!\d)((19|20)\d\d[-._]?[01]\d[-._]?[0-3]\d|[0-3]?\d[-._][01]?\d[-._](19|20)\d\d)"
    r"([-_ t]+[0-2]\d[-._:]?[0-5]\d([-._:]?[0-5]\d)?)?(?!\d)|\(\d+\)"
    r"|(?<!\d)\d\d? ?(min|мин)[^\W\d_]*|(\.[a-z]\w{1,3})(\.gz)?$"
)
_LIKE_A_SURNAME = re.compile(r"[a-z]{2,}(ova?|eva?|ina?|sk(i|aia)|enko|chuk|ich|ian)")
_DAY_BEFORE_A_NUMBER = re.compile(r"(?<!\d)(\d{4}[-.]\d\d[-.]\d\d|\d\d[-.]\d\d[-.]\d{4})(?=[-_ ]+\d{4,6}(?!\d))")
_FILLERS = set(
    words_of(
        "rr rri ibi hrv ecg ekg ppg rest record recording export data garmin polar file copy id tab no min "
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
        """Return whether the words name this person, by number or by last name, and say nothing else."""
        rest = _without(words, self.number_words)
        has_number, unnamed = rest != words, _without(rest, self.surname)
        has_surname = unnamed != rest
        # With a name, a digit or two count the person's files.
        left = [word for word in unnamed if word not in _FILLERS and not (has_surname and _is_counter(word))]
        return (has_surname and self._are_given_names(left)) or (has_number and not left)

    def _are_given_names(self, words: list[str]) -> bool:
        """Return whether the words are none, or the first name or initial, perhaps with the patronymic or initial."""
        first, middle = self.first_name, self.middle_name
        spellings = (f"{one} {other}" for one in (first, first[:1]) for other in ("", middle, middle[:1]))
        return not words or words_of("".join(words)) in {
            words_of(each.replace(" ", "").replace("-", "")) for each in spellings
        }


def _person_words(name: str) -> Words:
    """Return the words of a file's or folder's name, without dates, copy marks and the extension."""
    text = fold(name)
    for pattern in (*IN_WORDS, _NOT_ABOUT_THE_PERSON):
        text = pattern.sub(" ", text)
    return words_of(text)


def _has_a_surname_in(words: Words) -> bool:
    """Return whether a word ends as Russian last names do. It may be that of someone who is not on the roster."""
    return any(word not in _FILLERS and _LIKE_A_SURNAME.fullmatch(word) for word in words)


def _is_counter(word: str) -> bool:
    return word.isdecimal() and len(word) <= 2


def _may_count_something_else(words: Words) -> bool:
    """Return whether the words are only fillers, small numbers and years, as in `record 2`, `12` or `2026`."""
    return all(word in _FILLERS or _is_counter(word) or re.fullmatch(r"20[0-4]\d", word) for word in words)


def _without(words: Words, run: Words) -> Words:
    at = next((at for at in range(len(words)) if run and words[at : at + len(run)] == run), None)
    return words if at is None else words[:at] + words[at + len(run) :]


@dataclass(frozen=True)
class Match:
    """The id of the person whom a name surely means, or else the ids of those whom it may mean."""

    sure: str | None = None
    suggested: tuple[str, ...] = ()

    @property
    def meant(self) -> tuple[str, ...]:
        return (self.sure,) if self.sure else self.suggested


def _doubtful(*clues: Match) -> Match:
    return Match(None, tuple(dict.fromkeys(id for clue in clues for id in clue.meant))[:MAX_SUGGESTED])


class FileMatcher:
    """Finds the person on a roster whom a file's path names."""

    def __init__(self, people: Iterable[Candidate]) -> None:
        self._by_word: dict[str, list[Candidate]] = defaultdict(list)
        for person in people:
            for word in (*person.surname[:1], *person.number_words[-1:]):
                self._by_word[word.lstrip("0")].append(person)

    @classmethod
    def of(cls, people: PatientQuerySet, employer_id: UUID | None = None) -> Self:
        """Build a matcher for these people.

        A person is indexed once for each number that this employer gave them, those of merged cards included.
        """
        rows = people.values_list("id", "employer", "personnel_number", "last_name", "first_name", "middle_name")
        present = {
            id: Candidate(str(id), number if badges.is_issuer(employer_id, employer) else "", *names)
            for id, employer, number, *names in rows
        }
        former = badges.former_numbers(people, employer_id)
        return cls(
            [*present.values(), *(replace(present[id], number=number) for id, number in former if id in present)]
        )

    def match(self, path: str, members: Sequence[str] = ()) -> Match:
        """Match a file by its own name or, where that says nothing, as `rr.txt` does, by its folder's. All must agree.

        So must the names of its `members`, if it is an archive, and the name of the archive that it came in.
        """
        archive, _, inner = path.partition("/")
        own = self._match_file(inner or path, members)
        words = _person_words(archive) if inner else ()
        named = self._match(words)
        if not (named.sure or self._names_a_person(words)) or own.sure in named.meant:
            return own
        return _doubtful(own, named)

    def match_unpacked(self, files: Sequence[tuple[str, Sequence[str]]]) -> list[Match]:
        """Match the paths, each with its members, that came out of one archive.

        If they clearly name several people, the archive is named after a day, a shop or a nurse, which is no clue.
        """
        alone = [(path.partition("/")[2], members) for path, members in files]
        matches = [self._match_file(*file) for file in alone]
        clear = {
            match.sure
            for match, (path, _) in zip(matches, alone, strict=True)
            if match.sure and any(self._names_a_person(_person_words(part)) for part in path.split("/"))
        }
        return matches if len(clear) > 1 else [self.match(*file) for file in files]

    def _match_file(self, path: str, members: Sequence[str]) -> Match:
        """Match a path in each of its readings, as of Juravlev with Й or Ж. No two may name different people."""
        plain, *others = (self._match_reading(reading, members) for reading in readings_of(path))
        named = [match for match in (plain, *others) if match.sure]
        if not named:
            return _doubtful(plain, *others)
        is_alone = all(match.sure == named[0].sure for match in named) and (plain.sure or not plain.suggested)
        return named[0] if is_alone else _doubtful(*named, plain)

    def _match_reading(self, path: str, members: Sequence[str]) -> Match:
        names = [_person_words(part) for part in reversed(path.split("/"))]
        telling = [words for words in names if not set(words) <= _FILLERS]
        inside = [_person_words(part) for member in members for part in member.split("/")]
        others = [self._match(words) for words in (*telling[1:], *inside) if self._names_a_person(words)]
        if not telling:
            # In `2017-03-15_1001.txt` the last four digits may be a time or a number.
            return _doubtful(*others, self._match(_person_words(_DAY_BEFORE_A_NUMBER.sub(" ", path))))
        own = self._match(telling[0])
        agreed = all(own.sure in other.meant for other in others)
        if _may_count_something_else(telling[0]):
            # `5.txt` will do, but archives are often numbered, so `5.zip` needs a member that says the same.
            is_whole_file_name = telling[0] is names[0] and len(telling[0]) == 1
            is_borne_out = not members or any(self._match(words).sure == own.sure for words in inside)
            agreed &= is_whole_file_name and is_borne_out and not self._has_a_stranger(telling[1:])
        if own.sure and agreed and not self._has_a_stranger(inside):
            return own
        return _doubtful(*others, own)

    def _has_a_stranger(self, names: Iterable[Words]) -> bool:
        """Return whether one of the names seems to be that of a person who is not on the roster."""
        return any(_has_a_surname_in(words) and not self._names_a_person(words) for words in names)

    def _names_a_person(self, words: Words) -> bool:
        """Return whether the words name someone on the roster. `Shop 1` does not, though somebody has the number 1."""
        has_surname = any(word.isalpha() and word in self._by_word for word in words)
        return has_surname or (bool(self._match(words).sure) and not _may_count_something_else(words))

    def _match(self, words: Words) -> Match:
        named = dict.fromkeys(person for word in words for person in self._by_word.get(word.lstrip("0"), ()))
        fitting = [person for person in named if person.explains(words)]
        by_number = [person for person in named if _without(words, person.number_words) != words]
        fitting_ids, numbered_ids = {person.id for person in fitting}, {person.id for person in by_number}
        if len(fitting_ids) == 1 and (not by_number or fitting_ids <= numbered_ids):
            return Match(fitting[0].id)
        return _doubtful(Match(None, tuple(person.id for person in (*fitting, *by_number, *named))))
