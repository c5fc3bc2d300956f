"""Creating the demo clinic. It is filled through the product's own path, from upload to signature."""

import json
import secrets
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from analysis.simulation import control_file
from analysis.text import Text
from patients.models import Department, Employer, Organization, Patient, Staff
from patients.roles import Role
from screening.conclusions import issuing
from screening.conclusions.keys import issue_key, unlock
from screening.conclusions.models import Authority, Phrase
from screening.config.data_folder import DEMO_AUTHORITY_FILE
from screening.demo import campaigns, dynamics, histories, shifts
from screening.demo.people import PEOPLE, SimulatedPerson, Visit
from screening.demo.visits import upload
from screening.examinations.models import Examination, Posture
from screening.jobs.sweep import run_queued_jobs
from screening.review.batches import BACKLOG_AFTER, is_backlog, physician_queue
from screening.review.models import FollowUp, FollowUpOutcome
from screening.stationery.models import ClinicLetterhead

ACCESS_FILE = "access.json"
NAMES = {
    Role.OPERATOR: "Демо-медсестра",
    Role.PHYSICIAN: "Демо-врач",
    Role.ADMINISTRATOR: "Демо-администратор",
    Role.VIEWER: "Демо-работодатель",
}
TEXTS = {"ru": "Демонстрационное заключение по смоделированной записи.", "en": "A demonstration on a simulated record."}
LETTERHEAD = {
    "name_ru": "Демо-клиника (вымышленная организация)",
    "name_en": "Demo clinic (a fictitious organization)",
    "address_ru": "г. Образцов, ул. Примерная, д. 1",
    "address_en": "1 Sample Street, Exampleton",
}
PHRASES = {
    "нж": Text("No complaints.", "Жалоб нет."),
    "экг": Text("A resting ECG is advised.", "Рекомендована ЭКГ покоя."),
    "повт": Text("Repeat after a night's sleep.", "Повторить после полноценного сна."),
}
"""The clinic's saved phrases, by their shortcuts."""


@dataclass(frozen=True)
class DemoAccess:
    passwords: dict[str, str]
    passphrase: str


def open_demo() -> DemoAccess:
    """Return the demo's passwords, filling its database at the first start.

    The passwords are kept, to be printed at every start.
    """
    path = settings.DATA_DIR / ACCESS_FILE
    if not path.exists():
        path.touch(mode=0o600)
    if path.stat().st_size == 0:
        new = DemoAccess({role.value: secrets.token_urlsafe(9) for role in Role}, secrets.token_urlsafe(9))
        path.write_text(json.dumps(asdict(new)), encoding="ascii")
    access = DemoAccess(**json.loads(path.read_text(encoding="ascii")))
    if not Organization.objects.exists():
        print("Simulating the demo clinic…", flush=True)
        _fill(access)
    (settings.DATA_DIR / DEMO_AUTHORITY_FILE).write_text(Authority.objects.get().certificate_pem, encoding="ascii")
    return access


@transaction.atomic
def _fill(access: DemoAccess) -> None:
    organization = Organization.objects.create(name="Демо-клиника (Demo clinic)")
    employer = Employer.objects.create(organization=organization, name="Демо-завод (Demo works)")
    shops = [Department.objects.create(employer=employer, name=name) for name in ("Цех 1", "Цех 2")]
    staff = {role: _account(organization, employer, role, access.passwords[role]) for role in Role}
    to_sign = []
    for number, person in enumerate(PEOPLE, 1):
        patient = _patient(person, shops[number % 2], number)
        for visit in person.visits:
            examination = _examine(patient, visit, staff[Role.OPERATOR], seed=number + visit.days_ago)
            if visit.signed:
                to_sign.append(examination.id)
    for part in (campaigns, histories, shifts, dynamics):
        part.fill(staff)
    ClinicLetterhead.objects.create(organization=organization, **LETTERHEAD)
    for shortcut, phrase in PHRASES.items():
        Phrase.objects.create(organization=organization, shortcut=shortcut, text_en=phrase.en, text_ru=phrase.ru)
    run_queued_jobs()
    _sign(staff[Role.PHYSICIAN], access.passphrase, to_sign)


def _sign(physician: Staff, passphrase: str, chosen: list[UUID]) -> None:
    """Sign the chosen examinations and the old ones that would head the queue, and close the old follow-ups.

    The other old ones stay unsigned, since each conclusion delays the start.
    """
    key = issue_key(physician, passphrase)
    long_ago = timezone.now() - BACKLOG_AFTER
    identity = unlock(key, passphrase)
    heads_the_queue = Q(recorded_at__lt=long_ago) & ~is_backlog()
    for examination in physician_queue(physician).filter(Q(id__in=chosen) | heads_the_queue):
        conclusion = issuing.prepare(examination, physician, TEXTS[examination.patient.language])
        run_queued_jobs()
        issuing.sign(conclusion, key, identity)
    FollowUp.objects.filter(examination__recorded_at__lt=long_ago).update(outcome=FollowUpOutcome.REPEATED)


def _account(organization: Organization, employer: Employer, role: Role, password: str) -> Staff:
    staff = Staff(organization=organization, username=role.value, full_name=NAMES[role], roles=[role.value])
    staff.employer = employer if role == Role.VIEWER else None
    staff.set_password(password)
    staff.save()
    return staff


def _patient(person: SimulatedPerson, department: Department, number: int) -> Patient:
    return Patient.objects.create(
        organization=department.employer.organization,
        last_name=person.last_name,
        first_name=person.first_name,
        middle_name=person.middle_name,
        birth_date=date(timezone.localdate().year - person.age, 1, number),
        sex=person.sex,
        language=person.language,
        employer=department.employer,
        department=department,
        personnel_number=f"{number:04d}",
    )


def _examine(patient: Patient, visit: Visit, operator: Staff, seed: int) -> Examination:
    content = control_file(visit.simulate(seed=seed), "ecg" if visit.as_ecg else "intervals")
    files = {"simulated.csv" if visit.as_ecg else "simulated.txt": content}
    moment = timezone.localtime() - timedelta(days=visit.days_ago)
    moment = moment.replace(hour=9, minute=0) if visit.days_ago else moment
    return upload(patient, operator, moment, files, **{"posture": Posture.SUPINE} | visit.details)
