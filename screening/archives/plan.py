"""Working out what importing would do with each row that waits. Nothing is written."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from uuid import UUID

from django.utils import timezone
from django.utils.crypto import salted_hmac

from analysis.text import Text
from patients.models import Organization, Patient
from patients.models.extra_fields import Place
from screening.archives.details import Addition, additions
from screening.archives.models import WAITING, ArchiveFile, ArchiveImport, ArchiveRow, FileState
from screening.archives.people import MAX_OFFERED, UNKNOWN_BIRTH, Person, Register, Verdict, people_of
from screening.campaigns.bulk.intake import SOMEONE_ELSES
from screening.campaigns.card_details import DetailChange, KnownFields
from screening.campaigns.roster.details import Details
from screening.examinations.dating import RecordingTime, UnclearDateError
from screening.examinations.models import Examination
from screening.examinations.standing_rules import is_old
from screening.examinations.uploads import examinations_of
from screening.query_parts import in_parts

_FILE_IS_GONE = Text("The file is no longer here. Send it again.", "Файла здесь больше нет. Отправьте его снова.")
_TWO_PEOPLE = Text(
    "Row {row} gives the same recording to another person. Correct one of them.",
    "В строке {row} та же запись указана у другого человека. Исправьте одну из строк.",
)
_TWIN = Text("The same recording as in row {row}.", "Та же запись, что и в строке {row}.")
_HELD = Text("The clinic has this recording already.", "Эта запись уже есть в базе.")
_ANNULLED = Text(
    "A physician has annulled this recording, so it is not imported again.",
    "Врач аннулировал эту запись, поэтому она не загружается повторно.",
)
_BUSY = Text("Another import is filing this recording.", "Эту запись сейчас вносит другая загрузка.")
_NO_DATE = Text("The date of the recording is missing.", "Не указана дата записи.")
_UNCLEAR_DATE = Text("The date is not clear.", "Дата неясна.")
_IMPOSSIBLE_DATE = Text(
    "The date is unreadable, in the future or before the birth.",
    "Дата не читается, находится в будущем или раньше рождения.",
)
_OTHER_DAY = Text("The file itself is dated {day}.", "В самом файле стоит дата {day}.")
_LOOKALIKE = Text(
    "The archive also has {name}, born {born}. If they are one person, correct the manifest or merge the cards.",
    "В архиве есть также {name}, дата рождения {born}. Если это один человек, исправьте опись или объедините карты.",
)
_MANY_LOOKALIKES = Text(
    "New people who resemble another new one: {count}.",
    "Новых людей, похожих на другого нового: {count}.",
)
_WHO = {
    Verdict.DOUBTFUL: Text("This person may have a card already.", "Возможно, у этого человека уже есть карта."),
    Verdict.INCOMPLETE: Text(
        "No card is found, and a new one needs the date of birth and the sex.",
        "Карта не найдена, а для новой нужны дата рождения и пол.",
    ),
}
_MANY_INCOMPLETE = Text(
    "People with no card, and no date of birth or sex for a new one: {count}. Add both to the manifest, in one row of "
    "each person. Or ask an administrator to import the employer's staff list, whose people are then found here.",
    "Людей без карты, для которых не хватает даты рождения или пола: {count}. Допишите в опись дату и пол: хватит "
    "одной строки на человека. Или попросите администратора загрузить список сотрудников: люди из него найдутся здесь.",
)
_UNKNOWN_EMPLOYER = Text(
    "The clinic has no employer “{name}”, so new cards get none. An administrator can add it first.",
    "В базе нет работодателя «{name}», поэтому в новых картах он не указывается. Сначала его может добавить "
    "администратор.",
)
_NO_EMPLOYER = Text(
    "A department belongs to an employer. Choose one, or new cards get no department.",
    "Подразделение относится к работодателю. Выберите его, иначе в новых картах не будет подразделения.",
)


class Outcome(StrEnum):
    READY = "ready"
    WAITING = "waiting"
    """It waits for its person, its date or both."""
    REPEATED = "repeated"
    MISSING = "missing"
    """The row's file is not there."""
    PROBLEM = "problem"


@dataclass(eq=False)
class Step:
    """What importing does with one row."""

    row: ArchiveRow
    file: ArchiveFile | None
    outcome: Outcome = Outcome.WAITING
    person: Person | None = None
    when: RecordingTime | None = None
    offered_days: Sequence[date] = ()
    earlier: Examination | None = None
    """The clinic's examination of the same recording."""
    reasons: tuple[Text, ...] = ()
    """Why it is not ready."""
    remarks: tuple[Text, ...] = ()
    values: Sequence[DetailChange] = ()
    """The values of the examination's extra fields."""
    addition: Addition | None = None
    """What its card gets, on the step of the person's latest record."""

    @property
    def card(self) -> Patient | None:
        return self.person.card if self.person else None

    @property
    def is_undated(self) -> bool:
        return self.outcome == Outcome.WAITING and not self.when

    @property
    def has_no_date(self) -> bool:
        """Whether it has no date at all, and not one that is unclear or impossible."""
        return _NO_DATE in self.reasons

    @property
    def is_busy(self) -> bool:
        return _BUSY in self.reasons


@dataclass
class Plan:
    steps: list[Step]
    unlisted: list[ArchiveFile]
    """The files that no row names."""
    remarks: list[Text]
    additions: dict[Patient, Addition] = field(default_factory=dict)

    def having(self, *outcomes: Outcome) -> list[Step]:
        return [step for step in self.steps if step.outcome in outcomes]

    @cached_property
    def people(self) -> list[Person]:
        """The people who have a record to import, now or after an answer."""
        return list({step.person: None for step in self.having(Outcome.READY, Outcome.WAITING) if step.person})

    @cached_property
    def people_by_card(self) -> dict[Patient | None, list[Person]]:
        found: dict[Patient | None, list[Person]] = defaultdict(list)
        for person in {step.person: None for step in self.steps if step.person}:
            found[person.card].append(person)
        return found

    @property
    def asked(self) -> list[Person]:
        return [person for person in self.people if not person.card]

    @property
    def completed_together(self) -> list[Person]:
        """The people with no card whom one answer may complete: those who lack only the sex, and a study's codes.

        A common date of birth on a named card would be a real person's wrong age.
        """
        incomplete = (person for person in self.asked if not person.candidates)
        return [person for person in incomplete if person.named.birth_date or not person.named.last_name]

    @property
    def undated(self) -> list[Step]:
        return [step for step in self.steps if step.is_undated]

    @property
    def counts(self) -> dict[str, int]:
        outcomes, now = Counter(step.outcome for step in self.steps), timezone.now()
        cards = {person.card.id: person.verdict for person in self.people if person.card}
        found = sum(verdict == Verdict.FOUND for verdict in cards.values())
        return {
            **{outcome.value: outcomes[outcome] for outcome in Outcome},
            "recent": sum(not is_old(step.when.at, now) for step in self.having(Outcome.READY) if step.when),
            "undated": len(self.undated),
            "unlisted": len(self.unlisted),
            "found": found,
            "new": len(cards) - found,
            "asked": len(self.asked),
        }

    @property
    def digest(self) -> str:
        """A fingerprint of whose examinations it would make, of which files, on which days and with what."""
        effects = [
            (step.row.id, step.file.id, step.when, card.id, card.employer_id, step.values, step.addition)
            for step in self.having(Outcome.READY)
            if step.file and (card := step.card)
        ]
        return salted_hmac("archive", repr(effects), algorithm="sha256").hexdigest()


def plan_of(archive: ArchiveImport) -> Plan:
    """Return the plan for a stored import's rows that wait."""
    files = list(archive.files.filter(state__in=WAITING).order_by("path"))
    taken = set(archive.files.exclude(state__in=WAITING).exclude(path="").values_list("path", flat=True))
    rows = [row for row in archive.rows.all() if row.path not in taken]
    return make_plan(archive, rows, files, archive.organization)


def make_plan(
    archive: ArchiveImport,
    rows: Sequence[ArchiveRow],
    files: Sequence[ArchiveFile],
    organization: Organization | None,
    fields: KnownFields | None = None,
) -> Plan:
    """Return the plan for these rows and files, saved or not. With no organization, no database is asked.

    `fields` take the place of the clinic's.
    """
    by_path = {file.path: file for file in files}
    steps = [_first_step(row, by_path.get(row.path)) for row in rows]
    usable = [(step, step.file) for step in steps if step.file and step.outcome == Outcome.WAITING]
    fingerprints = {file.fingerprint for _step, file in usable}
    earlier = earlier_copies(organization.id, fingerprints) if organization and usable else {}
    busy = _being_filed(organization) if organization and usable else set()

    people = people_of(step.row for step, _file in usable)
    person_of = {row.id: person for person in people for row in person.rows}
    owners: dict[Person, set[UUID]] = defaultdict(set)
    for step, file in usable:
        step.person, step.earlier = person_of[step.row.id], earlier.get(file.fingerprint)
        if step.earlier and not step.earlier.annulled_at:
            owners[step.person].add(step.earlier.patient_id)
    register = Register(organization if people else None, archive.employer)
    register.identify(people, owners)

    # The folder that holds everything may be named for the day on which it was copied.
    is_in_one_folder = len({file.path.partition("/")[0] for file in files}) == 1
    twins: dict[str, list[Step]] = defaultdict(list)
    for step, file in usable:
        if step.earlier:
            _mark_repeat(step, step.earlier)
        elif file.fingerprint in busy:
            step.outcome, step.reasons = Outcome.PROBLEM, (_BUSY,)
        else:
            _complete(step, file, file.path if is_in_one_folder else f"/{file.path}", archive.created_at)
            twins[file.fingerprint].append(step)
    for same in twins.values():
        _mark_twins(same)
    named = {row.path for row in rows}
    plan = Plan(steps, [file for file in files if file.path not in named], [])
    plan.remarks = _remarks(plan.people, register)
    if organization and not fields:
        fields = KnownFields.of(organization.id, (row.entry.details for row in rows))
    _add_details(plan, fields or KnownFields(()), organization)
    return plan


def _add_details(plan: Plan, fields: KnownFields, organization: Organization | None) -> None:
    """Give the ready steps their examinations' values, and the plan what their cards get."""
    ready = [(step.when.at, step, step.card) for step in plan.having(Outcome.READY) if step.when and step.card]
    ready.sort(key=lambda each: each[0], reverse=True)
    rows = [(card, Details(step.row.person.identifiers, step.row.entry.values)) for _at, step, card in ready]
    plan.additions = additions(rows, fields, organization)
    unshown = dict(plan.additions)
    for _at, step, card in ready:
        details = step.row.entry.details
        values = fields.values(details, Place.EXAMINATION)
        step.values = [DetailChange(each, None, value) for each, value in values.items()]
        step.addition = unshown.pop(card, None)
        step.remarks += (*fields.remarks(details), *(step.addition.remarks if step.addition else ()))


def earlier_copies(organization_id: UUID, fingerprints: Collection[str]) -> Mapping[str, Examination]:
    """Return the examination that keeps each recording from being imported: the one in force, or an annulled one.

    One that was annulled only by undoing its import does not count.
    """
    found = examinations_of(organization_id, fingerprints)
    undone: set[UUID | None] = set()
    for part in in_parts([each.id for same in found.values() for each in same if each.annulled_at]):
        files = ArchiveFile.objects.filter(examination__in=part, state=FileState.ANNULLED)
        undone.update(files.values_list("examination", flat=True))
    counted = {key: [each for each in same if each.id not in undone] for key, same in found.items()}
    return {key: min(same, key=lambda each: bool(each.annulled_at)) for key, same in counted.items() if same}


def _being_filed(organization: Organization) -> set[str]:
    queued = ArchiveFile.objects.filter(archive__organization=organization, state=FileState.QUEUED)
    return set(queued.values_list("fingerprint", flat=True))


def _first_step(row: ArchiveRow, file: ArchiveFile | None) -> Step:
    """Return the row's step as far as the row and its file decide it."""
    entry = row.entry
    step = Step(row, file, reasons=entry.problems, remarks=tuple(each for each in entry.remarks if each != _NO_DATE))
    if not file:
        is_missing = entry.file and not entry.candidates
        step.outcome = Outcome.MISSING if is_missing else Outcome.PROBLEM
        step.reasons = entry.problems or (_FILE_IS_GONE,)
    elif entry.problems or file.state != FileState.READ:
        step.outcome = Outcome.PROBLEM
        step.reasons += tuple(filter(None, [file.failure_text]))
    return step


def _mark_repeat(step: Step, earlier: Examination) -> None:
    """Mark a row whose recording the clinic has. It is a problem if another person has it, unless by a move."""
    assert step.person
    card = step.card
    possible = [card] if card else step.person.candidates
    is_theirs = earlier.annulled_at or any(each.id == earlier.patient_id for each in possible)
    if is_theirs or not card or earlier.moves.filter(taken_from=card.id).exists():
        step.outcome, step.reasons = Outcome.REPEATED, (_ANNULLED if earlier.annulled_at else _HELD,)
    else:
        step.outcome, step.reasons = Outcome.PROBLEM, (SOMEONE_ELSES,)


def _complete(step: Step, file: ArchiveFile, path: str, received_at: datetime) -> None:
    """Date a new recording's row, and mark it as ready unless its date or its person is open."""
    assert step.person
    named = step.person.named
    patient = step.card or Patient(birth_date=named.birth_date or UNKNOWN_BIRTH, personnel_number=named.number)
    try:
        step.when = _time_of(step, file, patient, path, received_at)
    except UnclearDateError as unclear:
        step.offered_days = unclear.days
        step.reasons += (_UNCLEAR_DATE if unclear.days else _IMPOSSIBLE_DATE,)
    if not (step.when or step.reasons):
        step.reasons += (_NO_DATE,)
    if step.person.verdict == Verdict.NEW and (other := step.person.lookalike):
        born = Text(other.birth_date.isoformat(), f"{other.birth_date:%d.%m.%Y}")
        step.remarks += (_LOOKALIKE.format(name=other.full_name, born=born),)
    if not step.card:
        step.reasons += (_WHO[step.person.verdict],)
    if not step.reasons:
        step.outcome = Outcome.READY


def _time_of(step: Step, file: ArchiveFile, patient: Patient, path: str, received_at: datetime) -> RecordingTime | None:
    """Return when the row was recorded, or None if nothing says. Raises `UnclearDateError`.

    The user's day overrules the manifest's, and that the file's. The file's time of day is kept if they agree.
    """
    entry, dates = step.row.entry, file.dates
    day = step.row.day or entry.day
    try:
        stated = dates.time_for(patient, received_at, path, None) if dates.moment or not day else None
    except UnclearDateError:
        if not (day or entry.possible_days):
            raise
        stated = None
    if not day and entry.has_unusable_date:
        raise UnclearDateError([stated.day] if stated else [])
    if not day and entry.possible_days and not (stated and stated.day in entry.possible_days):
        raise UnclearDateError(list(entry.possible_days))
    if not (day := day or (stated.day if stated else None)):
        return None
    if entry.time:
        moment = datetime.combine(day, entry.time)
        when = RecordingTime(moment if entry.time.tzinfo else timezone.make_aware(moment), True)
    else:
        when = stated if stated and stated.day == day else RecordingTime.on(day, received_at)
    if stated and stated.day != day:
        step.remarks += (_OTHER_DAY.format(day=Text(stated.day.isoformat(), f"{stated.day:%d.%m.%Y}")),)
    if not when.is_possible_for(patient):
        raise UnclearDateError([])
    return when


def _mark_twins(same: list[Step]) -> None:
    """Mark rows whose files hold one recording. One is imported if they are one person's, and none if two people's."""
    first = min(same, key=lambda step: step.outcome != Outcome.READY)
    other = next((step for step in same if (step.card or step.person) != (first.card or first.person)), None)
    for step in same:
        if other:
            rival = other if (step.card or step.person) == (first.card or first.person) else first
            step.outcome, step.reasons = Outcome.PROBLEM, (_TWO_PEOPLE.format(row=rival.row.entry.number),)
        elif step is not first and first.outcome == Outcome.READY:
            step.outcome, step.reasons = Outcome.REPEATED, (_TWIN.format(row=first.row.entry.number),)


def _remarks(people: Sequence[Person], register: Register) -> list[Text]:
    """Return what to know of the new cards: which cannot be made, which may be doubles, and what they will lack."""
    new = [person for person in people if person.verdict == Verdict.NEW]
    remarks = []
    if (count := sum(person.verdict == Verdict.INCOMPLETE for person in people)) > 1:
        remarks.append(_MANY_INCOMPLETE.format(count=count))
    if count := sum(bool(person.lookalike) for person in new):
        remarks.append(_MANY_LOOKALIKES.format(count=count))
    unemployed = [each.named for each in new if register.organization and not register.employer_of(each.named)]
    unknown = sorted({named.employer for named in unemployed if named.employer})
    remarks += [_UNKNOWN_EMPLOYER.format(name=name) for name in unknown[:MAX_OFFERED]]
    if any(named.department and not named.employer for named in unemployed):
        remarks.append(_NO_EMPLOYER)
    return remarks
