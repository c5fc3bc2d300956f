"""The exported columns of a field of choices: its typed words made safe, and a 0 or 1 for each of several choices."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from patients.models import ExtraField
from patients.models.extra_fields import FieldKind, Place
from patients.text_folding import fold, natural_key
from screening.examinations.models import Examination
from screening.table.column import TAG_SEPARATOR, Column, Kind, Stored, Value, yes_or_no
from screening.table.export.sav import legal_names
from screening.table.extra_columns import CHOICE_KINDS, code_reader, need_of, person_lookup, rows_of_field

FEWEST_SHARING = 5
"""The people in a pseudonymous file who must share typed words for the file to hold them (ours)."""
MAX_WORD_COLUMNS = 100
"""The typed words of one field that get a column of their own: the commonest."""
RARE = "(rare)"
"""The code that stands for words that are withheld."""


def exported_columns(
    column: Column, examinations: QuerySet[Examination], taken: Collection[str] = (), *, names: bool
) -> list[Column]:
    """Return the column as a file holds it, and after it the columns that it brings, with keys that are not `taken`."""
    field = column.extra
    if not field or field.kind not in CHOICE_KINDS:
        return [column]
    words, has_withheld = _typed_words(field, examinations, 1 if names else FEWEST_SHARING)
    labels = {code: choice.label for code, choice in field.choices.items()}
    labels |= {words[key]: words[key] for key in sorted(words, key=natural_key)}
    rare_label, meaning = _("(a rare answer)"), column.meaning
    if has_withheld:
        labels[RARE] = rare_label
        rule = _("Typed words that fewer than %(count)d people in this file share are given as “%(rare)s”.")
        meaning += " " + rule % {"count": FEWEST_SHARING, "rare": rare_label}
    need, stored_codes = need_of(field), code_reader(field)

    @lru_cache(maxsize=4096)
    def codes_in(text: str) -> tuple[str, ...]:
        found = (
            code if code in field.choices else words.get(fold(code), code if names else RARE)
            for code in stored_codes(text)
        )
        return tuple(dict.fromkeys(found))

    def reading(convert: Callable[[tuple[str, ...]], Value]) -> Callable[[Stored], Value]:
        return lambda stored: convert(codes_in(stored[need].text)) if stored[need] else None

    if field.kind == FieldKind.CHOICE:
        return [replace(column, meaning=meaning, labels=labels, read=reading(lambda codes: codes[0]))]
    joined = reading(lambda codes: TAG_SEPARATOR.join(labels.get(code, code) for code in codes))
    commonest = set(list(words.values())[:MAX_WORD_COLUMNS])
    own = [code for code in labels if code in field.choices or code in commonest]
    tests = [(fold(code), labels[code], partial(_has_choice, code)) for code in own]
    if len(own) < len(labels):
        tests.append(("other", _("any other answer"), partial(_has_other, frozenset(own))))
    keys = legal_names([*taken, *(f"{column.key}_{suffix}" for suffix, *_rest in tests)])[len(taken) :]
    how = _("1 if it is among the choices, 0 if it is not. Empty where the field is not filled.")
    indicator = partial(replace, column, meaning=how, kind=Kind.CATEGORY, labels=yes_or_no())
    return [
        replace(column, meaning=meaning, read=joined),
        *(
            indicator(key=key, title=f"{column.title}: {label}", read=reading(test))
            for key, (_suffix, label, test) in zip(keys, tests, strict=True)
        ),
    ]


def _has_choice(code: str, codes: tuple[str, ...]) -> int:
    return int(code in codes)


def _has_other(own: frozenset[str], codes: tuple[str, ...]) -> int:
    return int(not own.issuperset(codes))


def _typed_words(field: ExtraField, examinations: QuerySet[Examination], fewest: int) -> tuple[dict[str, str], bool]:
    """Return the unlisted words that at least `fewest` of the selected people have, and whether there are others.

    They are keyed by their folded form, the commonest first, each in its commonest spelling.
    """
    spellings, people = defaultdict[str, Counter[str]](Counter), defaultdict[str, set[UUID]](set)
    for code, person in _unlisted(field, examinations):
        spellings[key := fold(code)][code] += 1
        if len(people[key]) < fewest:
            people[key].add(person)
    shared = sorted(
        (key for key in people if len(people[key]) >= fewest), key=lambda key: (-spellings[key].total(), key)
    )
    return {key: max(sorted(spellings[key]), key=spellings[key].__getitem__) for key in shared}, len(shared) < len(
        people
    )


def _unlisted(field: ExtraField, examinations: QuerySet[Examination]) -> Iterator[tuple[str, UUID]]:
    """Yield each recorded code that the field does not list, with its person. A closed field may have been open."""
    owner, key = ("patient", "patient") if field.place == Place.CARD else ("examination", "id")
    rows = rows_of_field(field).filter(**{f"{owner}__in": examinations.order_by().values(key)})
    codes_in = code_reader(field)
    for text, person in rows.exclude(text__in=field.choices).values_list("text", person_lookup(field)).iterator(2000):
        yield from ((code, person) for code in codes_in(text) if code not in field.choices)
