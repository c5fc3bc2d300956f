"""Finding the rows of a staff list that repeat a person, a personnel number or an identifier."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from analysis.text import Text
from patients.snils import have_different_snils
from patients.text_folding import fold
from screening.campaigns.roster.cells import number_key
from screening.campaigns.roster.staff_list import Line, ListedPerson, RowKind

REPEATS = Text("The same person as in row {row}.", "Тот же человек, что и в строке {row}.")
CONTINUES = Text("It continues row {row}.", "Продолжение строки {row}.")
_DIFFERS = Text(
    "Values that differ from that row's are not imported.", "Значения, отличные от указанных там, не загружаются."
)
_NUMBER_TAKEN = Text(
    "Row {row} gives the same personnel number to another person.",
    "В строке {row} тот же табельный номер у другого человека.",
)
_SHARED = Text(
    "Row {row} gives the number {value} to another person, so it is imported for neither.",
    "В строке {row} номер {value} указан у другого человека, поэтому он не загружается ни для кого.",
)


def joined(first: Line, later: Line, remark: Text) -> tuple[Line, Line]:
    """Return a person's first line with what a later one adds, and the later one with a remark on that."""
    details, is_whole = first.details.joined(later.details)
    remarks = (remark.format(row=first.place), *later.remarks, *([] if is_whole else [_DIFFERS]))
    emptied = replace(later, person=None, remarks=remarks, refused_cells=later.refused_cells + (not is_whole))
    return replace(first, details=details), emptied


def without_repeats(lines: Sequence[Line]) -> tuple[Line, ...]:
    """Return the lines, with the person taken off any that repeats an earlier row's person or personnel number.

    Namesakes born on one day are different people if their SNILS differ, or their numbers with no identifier in common.
    """
    result = list(lines)
    numbered: dict[str, int] = {}
    named: dict[object, list[int]] = defaultdict(list)
    identified: dict[tuple[str, str], int] = {}
    for at, line in enumerate(lines):
        if not (person := line.person):
            continue
        identity, identifiers = _identity(person), line.details.identifiers
        is_apart = line.choice not in ("", RowKind.PERSON)
        first = numbered.get(number_key(person.personnel_number))
        if first is not None and _identity(lines[first].person) != identity:
            result[at] = replace(line, person=None, problems=(_NUMBER_TAKEN.format(row=lines[first].place),))
            continue
        if first is None and not is_apart:
            sharing = [identified[each.pair] for each in identifiers if each.pair in identified]
            earlier = [other for other in sharing if _is_one_person(person, lines[other].person)]
            earlier += () if person.personnel_number else named[identity]
            fitting = (
                each for each in earlier if not have_different_snils(identifiers, result[each].details.identifiers)
            )
            first = next(fitting, None)
        if first is None:
            named[identity].append(at)
        else:
            own = line if line.refused_cells else replace(line, remarks=())
            result[first], later = joined(result[first], own, REPEATS)
            result[at] = replace(later, repeats=lines[first].number)
        owner = at if first is None else first
        if person.personnel_number:
            numbered.setdefault(number_key(person.personnel_number), owner)
        for each in identifiers:
            identified.setdefault(each.pair, owner)
    return _without_shared_identifiers(result)


def _identity(person: ListedPerson | None) -> object:
    return person and (fold(person.full_name), person.birth_date)


def _is_one_person(one: ListedPerson, other: ListedPerson | None) -> bool:
    """Return whether two rows with one identifier agree in the last name, the first letter and the date of birth."""

    def outline(person: ListedPerson) -> object:
        return fold(person.last_name), fold(person.first_name)[:1], person.birth_date

    if not other or outline(one) != outline(other):
        return False
    shorter, longer = sorted((fold(each.first_name).rstrip(".") for each in (one, other)), key=len)
    return len(shorter) == 1 or shorter == longer


def _without_shared_identifiers(lines: list[Line]) -> tuple[Line, ...]:
    """Take off the lines each identifier that two people have. The list does not show whose it is."""
    holders: dict[tuple[str, str], list[Line]] = defaultdict(list)
    for line in lines:
        for identifier in line.details.identifiers if line.person else ():
            holders[identifier.pair].append(line)

    def cleared(line: Line) -> Line:
        shared = [each for each in line.details.identifiers if line.person and len(holders[each.pair]) > 1]
        if not shared:
            return line
        others = (next(other for other in holders[each.pair] if other is not line) for each in shared)
        remarks = (
            _SHARED.format(row=other.place, value=each.value) for each, other in zip(shared, others, strict=True)
        )
        details, refused = line.details.without(shared), line.refused_cells + len(shared)
        return replace(line, details=details, remarks=(*line.remarks, *remarks), refused_cells=refused)

    return tuple(map(cleared, lines))
