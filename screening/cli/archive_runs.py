"""The preview, the import and the undo of `import-archive`. Each does all of its work in the command's own process."""

import hashlib
import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from typing import Any, TextIO

from django.contrib.auth.hashers import make_password
from django.utils import timezone
from tqdm import tqdm

from analysis.readers import ReadError
from patients.models import Employer, Organization, Staff
from patients.text_folding import fold
from screening.archives import answers, filing, listing, staging, undoing
from screening.archives.discarding import discard_waiting, unfinished
from screening.archives.models import ArchiveImport, ArchiveRow, FileState
from screening.archives.people import Verdict
from screening.archives.plan import Outcome, Plan, Step, make_plan, plan_of
from screening.archives.running import run_all_batches
from screening.campaigns.bulk.unpacking import Member
from screening.campaigns.card_details import KnownFields
from screening.campaigns.importing import PlanChangedError
from screening.campaigns.manifest import Manifest
from screening.cli import RefusalError
from screening.cli.analyze import choices_from
from screening.cli.archive_source import opened
from screening.cli.django_setup import address_of
from screening.cli.optional_columns import switch_on
from screening.config.celery import app
from screening.examinations.models import Analysis, Examination
from screening.jobs.base_model import IS_PENDING, Status, requeue_fields
from screening.jobs.queues import publish_through_parent

MAX_UNLISTED_NAMED = 20
_DETAILS = ("posture", *filing.DETAILS, "group", "visit", "conclusion")


def preview(arguments: Namespace, organization: Organization | None) -> int:
    """Read every file and print the plan. Nothing is written."""
    archive = ArchiveImport(employer=_employer(arguments, organization), posture=arguments.posture)
    with opened(arguments, archive, organization) as (manifest, members, reader):
        named, files = _named_files(manifest, members), []
        for path, member in tqdm(named, "Reading", unit="file", disable=None, leave=False):
            file, content = staging.load(archive, path, member)
            file.choices = asdict(choices_from(arguments))
            if file.state == FileState.UNREAD:
                staging.read_file(file, content)
            files.append(file)
    rows = listing.rows_for(archive, manifest.entries)
    planned = partial(make_plan, archive, rows, files, organization, KnownFields(reader.fields.values()))
    plan = _answered(arguments, planned, lambda *_answers: None)
    is_settled = _report(plan, manifest, members, arguments, is_compared=bool(organization))
    note = "" if organization else " People and recordings were not compared with a clinic's."
    print(f"Nothing was changed.{note}", file=_summary_stream(arguments))
    return int(not is_settled)


def import_archive(arguments: Namespace, organization: Organization) -> int:
    # A run that was cut short, or that left rows waiting, is taken up again, so that one undo covers both.
    source = hashlib.sha256(os.fsencode(arguments.source.resolve())).hexdigest()
    archive = ArchiveImport.objects.filter(unfinished(), organization=organization, source=source).first()
    name = arguments.source.resolve().name.encode(errors="replace").decode()[:255]
    archive = archive or ArchiveImport(organization=organization, source=source, name=name)
    archive.employer, archive.posture = _employer(arguments, organization), arguments.posture
    with opened(arguments, archive, organization) as (manifest, members, _reader), _doing_own_jobs():
        switch_on(organization, arguments.ready_set)
        author = _command_account(organization)
        if archive._state.adding:
            archive.created_by = author
            archive.save()
        _run_jobs(organization, "Going on")
        try:
            staging.stage(archive, _named_files(manifest, members), author, choices_from(arguments))
        except ReadError as error:
            if not archive.files.exists():
                discard_waiting(archive)
            raise RefusalError(f"{arguments.source}: {error.text.en}") from error
        listing.save_rows(archive, manifest)
        _run_jobs(organization, "Reading")
        if arguments.date or arguments.accept_suggested:
            _answered(arguments, partial(plan_of, archive), partial(answers.save_answers, archive))
        plan = filing.start(archive, author)
        _run_jobs(organization, "Importing")
        if any(step.is_busy for step in plan.steps) or _has_returned_files(archive, plan):
            plan = _joined(plan, filing.start(archive, author))
            _run_jobs(organization, "Importing")
    is_settled = _report(plan, manifest, members, arguments, is_compared=True)
    _report_import(archive, _summary_stream(arguments))
    return int(not is_settled)


def _has_returned_files(archive: ArchiveImport, plan: Plan) -> bool:
    """Return whether an accepted file waits again, as one does that a colleague uploaded meanwhile."""
    accepted = {step.row.id for step in plan.having(Outcome.READY)}
    return not accepted.isdisjoint(archive.rows.values_list("id", flat=True))


def _joined(first: Plan, second: Plan) -> Plan:
    later = {step.row.id: step for step in second.steps}
    return Plan([later.get(step.row.id, step) for step in first.steps], second.unlisted, first.remarks)


def undo_import(arguments: Namespace, organization: Organization) -> int:
    if not (archive := ArchiveImport.objects.filter(organization=organization, id=arguments.undo).first()):
        raise RefusalError(f"{organization} has no import with the id {arguments.undo}.")
    summary = undoing.UndoSummary.of(archive)
    print(f"Examinations to remove: {summary.removed}. Cards to remove unless they are in use: {summary.new_cards}.")
    if summary.completed_cards:
        print(f"Existing cards that lose what the import added to them: {summary.completed_cards}.")
    for label, count in summary.counted_uses:
        print(f"Staying: {count}. {label}.")
    if arguments.dry_run or not arguments.yes:
        print("Nothing was changed. Pass --yes to undo the import.")
        return 0
    with _doing_own_jobs():
        if not archive.undone_at:
            undoing.undo(archive, _command_account(organization), summary.revision_token)
        _run_jobs(organization, "Undoing")
    print("The import is undone.")
    return 0


@contextmanager
def _doing_own_jobs() -> Iterator[None]:
    """Keep the block's jobs from the broker, which may have no worker, and refuse if the import changes under it."""
    token = publish_through_parent.set(lambda *_job: None)
    try:
        yield
    except (staging.ImportClosedError, PlanChangedError) as error:
        raise RefusalError("Somebody changed this import meanwhile. Run the command again.") from error
    finally:
        publish_through_parent.reset(token)


def _run_jobs(organization: Organization, title: str) -> None:
    """Run the clinic's batches, and the analyses of long records that they have left to jobs of their own."""
    with tqdm(desc=title, unit="file", disable=None, leave=False) as progress:
        run_all_batches(organization.id, progress.update)
    app.loader.import_default_modules()
    imported = Analysis.objects.filter(
        IS_PENDING, number=1, examination__archive_files__archive__organization=organization
    )
    for id in set(imported.values_list("id", flat=True)):
        Analysis.objects.filter(IS_PENDING, id=id).update(**requeue_fields())
        app.tasks[Analysis.task_name](str(id))
    failed = ArchiveImport.objects.filter(organization=organization, batches__status=Status.FAILED)
    if failure := failed.exclude(source="").values_list("batches__failure", flat=True).first():
        raise RefusalError(failure["en"])


def _command_account(organization: Organization) -> Staff:
    """Return the account that the command's records are filed by. It has no role and no password, and is disabled."""
    name = "Командная строка" if organization.language == "ru" else "Command line"
    unusable = {"organization": organization, "full_name": name, "is_active": False, "password": make_password(None)}
    return Staff.objects.get_or_create(username=f"command-{organization.id.hex}", defaults=unusable)[0]


def _employer(arguments: Namespace, organization: Organization | None) -> Employer | None:
    if not (arguments.employer and organization):
        return None
    if employer := organization.employers.filter(folded_name=fold(arguments.employer)).first():
        return employer
    raise RefusalError(f"{organization} has no employer named {arguments.employer}.")


def _named_files(manifest: Manifest, members: dict[str, Member]) -> list[tuple[str, Member]]:
    """Return the files that a row names. The others in a manifest's folder may be anything, so they are left alone."""
    return [(path, members[path]) for path in dict.fromkeys(entry.path for entry in manifest.entries) if path]


def _answered(
    arguments: Namespace, planned: Callable[[], Plan], save: Callable[[list[ArchiveRow], tuple[str, ...]], None]
) -> Plan:
    """Return the plan after the answers that the flags give."""
    plan = planned()
    if arguments.accept_suggested:
        save(answers.accept_suggestions(plan), answers.PERSON_FIELDS)
        plan = planned()
    if arguments.date:
        save(answers.give_day([step for step in plan.undated if step.has_no_date], arguments.date), answers.DAY_FIELDS)
        plan = planned()
    return plan


def _summary_stream(arguments: Namespace) -> TextIO:
    return sys.stderr if arguments.json else sys.stdout


def _report(
    plan: Plan, manifest: Manifest, members: dict[str, Member], arguments: Namespace, *, is_compared: bool
) -> bool:
    """Print each row that has something to say, and the counts. Return whether nothing is left to put right.

    With no clinic to compare with, a person who lacks a date of birth may well have a card.
    """
    is_settled = True
    for step in plan.steps:
        is_unknown = not is_compared and step.outcome == Outcome.WAITING and step.when
        is_open = step.outcome not in (Outcome.READY, Outcome.REPEATED) and not is_unknown
        is_settled &= not is_open
        for note in _notes(step, is_open=is_open):
            print(f"Row {step.row.entry.number}, {step.row.path or step.row.entry.file}: {note}", file=sys.stderr)
        if arguments.json:
            print(json.dumps(_as_json(step), ensure_ascii=False, default=lambda value: value.isoformat()))
    unlisted = sorted(members.keys() - {entry.path for entry in manifest.entries})
    for path in unlisted[:MAX_UNLISTED_NAMED]:
        print(f"{path}: no row names this file.", file=sys.stderr)
    for remark in plan.remarks:
        print(remark.en, file=sys.stderr)
    if count := sum(bool(person.suggested) for person in plan.asked):
        print(f"People with just one fitting card: {count}. Pass --accept-suggested to take it.", file=sys.stderr)
    summary = (
        "People found: {found}; new: {new}; in question: {asked}.\n"
        "Records {verb}: {ready}; waiting: {waiting} (for a date: {undated}); repeats: {repeated}; "
        "problems: {problem}; missing files: {missing}; unlisted files: {unlisted}."
    )
    counts = plan.counts | {"unlisted": len(unlisted)}
    print(summary.format(**counts, verb="ready" if arguments.dry_run else "imported"), file=_summary_stream(arguments))
    return is_settled


def _notes(step: Step, *, is_open: bool) -> Iterator[str]:
    if step.outcome != Outcome.REPEATED:
        yield from (text.en for text in step.remarks)
    for change in step.addition.kept if step.addition else ():
        yield f"{change.title}: the card keeps {change.old}, although the manifest has {change.new}."
    if step.addition and step.person and step.person.verdict == Verdict.FOUND:
        yield from (f"{change.title}: none becomes {change.new}." for change in step.addition.added)
    if is_open:
        yield from (text.en for text in step.reasons)
        if step.offered_days:
            yield f"It may be {' or '.join(map(str, step.offered_days))}."
        if step.person and step.outcome == Outcome.WAITING:
            yield from (f"It may be {card}, born {card.birth_date}." for card in step.person.candidates)
        if step.file and (question := step.file.question):
            yield f"Pass --{question.field} {' or '.join(option.value for option in question.options) or 'VALUE'}."


def _as_json(step: Step) -> dict[str, Any]:
    """Return the row as it was understood. Its person has the keys of `import-roster --json`."""
    entry, when = step.row.entry, step.when
    person = asdict(entry.person)
    person["personnel_number"] = person.pop("number")
    del person["identifiers"]
    moment = timezone.localtime(when.at) if when else None
    return {
        "row": entry.number,
        "file": step.row.path or entry.file,
        "outcome": step.outcome,
        "card": step.person and step.person.verdict,
        **person,
        "date": moment.date() if moment else entry.day,
        "time": moment.time() if moment and when and when.time_is_known else entry.time,
        **{name: getattr(entry, name) for name in _DETAILS},
        **entry.details.as_json(),
        "reasons": [text.en for text in step.reasons],
        "remarks": [text.en for text in step.remarks],
    }


def _report_import(archive: ArchiveImport, stream: TextIO) -> None:
    filed = archive.files.filter(state=FileState.FILED)
    if not (filed.exists() or archive.rows.exists()):
        discard_waiting(archive)
        print("Nothing was added.", file=stream)
        return
    examinations = Examination.objects.filter(id__in=filed.values("examination"))
    print(
        f"Examinations of this import: {filed.count()}; in the physician's queue: "
        f"{examinations.filter(awaits_physician=True).count()}; old ones with an alert or a disturbed rhythm: "
        f"{examinations.grave_in_archive().count()}.\n"
        f"Its page, where rows that wait can be answered: {address_of(f'/archives/{archive.id}/')}\n"
        f"To undo it, pass --undo {archive.id}",
        file=stream,
    )
