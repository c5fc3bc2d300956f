"""A clinic for tests: its staff, signed in, and short ways to a patient, an examination and a signed conclusion."""

from datetime import date
from functools import cache, cached_property

from django.test import Client

from analysis.simulation import simulate_rest
from patients.models import Employer, Organization, Patient, Staff
from patients.roles import Role
from screening.conclusions import issuing
from screening.conclusions.keys import issue_key, unlock
from screening.examinations.models import Examination
from screening.examinations.uploads import open_examination, store_upload
from screening.jobs.sweep import run_queued_jobs

PASSWORD = "a long sign-in password"
PASSPHRASE = "a long signing passphrase"
RHYTHMS = {
    "green": {"hr": 66, "vlf": 520, "lf": 560, "hf": 460},
    "yellow": {"hr": 86, "vlf": 65, "lf": 75, "hf": 30},
    "red": {"hr": 101, "vlf": 12, "lf": 12, "hf": 4},
}


def as_file(intervals):
    return "\n".join(f"{interval:.0f}" for interval in intervals).encode()


@cache
def rr_file(zone="green", seed=0, **changes):
    """A simulated record that falls in this zone for a person of about 40."""
    return as_file(simulate_rest(**RHYTHMS[zone] | changes, seed=seed).intervals)


def text_of(response):
    return response.content.decode()


class Clinic:
    def __init__(self, name):
        self.organization = Organization.objects.create(name=name, language="en")
        self.employer = Employer.objects.create(organization=self.organization, name=f"{name} works")
        self.staff = {role: self.hire(role) for role in Role}

    def hire(self, *roles, name=None):
        name = name or f"{self.organization.name} {roles[0].value}"
        member = Staff(organization=self.organization, username=name.lower(), full_name=name, roles=list(roles))
        member.employer = self.employer if Role.VIEWER in roles else None
        member.set_password(PASSWORD)
        member.save()
        return member

    def client(self, who):
        """Signed in as a role, or as a member of staff."""
        client = Client()
        client.force_login(self.staff.get(who, who))
        return client

    operator = cached_property(lambda self: self.client(Role.OPERATOR))
    physician = cached_property(lambda self: self.client(Role.PHYSICIAN))
    administrator = cached_property(lambda self: self.client(Role.ADMINISTRATOR))
    viewer = cached_property(lambda self: self.client(Role.VIEWER))

    def register(self, last_name="Ёлкин", first_name="Пётр", **fields):
        usual = {"birth_date": date(date.today().year - 40, 1, 1), "sex": "M", "language": "en"}  # noqa: DTZ011
        return Patient.objects.create(
            organization=self.organization, last_name=last_name, first_name=first_name, **usual | fields
        )

    def examine(self, patient=None, content=None, name="rest.txt", **details):
        operator = self.staff[Role.OPERATOR]
        recording = store_upload(patient or self.register(), operator, {name: content or rr_file()})
        run_queued_jobs()
        recording.refresh_from_db()
        assert recording.is_done, recording.failure
        examination = Examination(**{"recorded_at": recording.uploaded_at} | details)
        open_examination(examination, recording, operator)
        return settled(examination)

    @cached_property
    def key(self):
        return issue_key(self.staff[Role.PHYSICIAN], PASSPHRASE)

    def prepare(self, examination, text="", reason="", **own_class):
        conclusion = issuing.prepare(examination, self.staff[Role.PHYSICIAN], text, reason, **own_class)
        return settled(conclusion)

    def sign(self, examination, text="", reason="", **own_class):
        return self.sign_draft(self.prepare(examination, text, reason, **own_class))

    def sign_draft(self, conclusion):
        conclusion = settled(conclusion)
        issuing.sign(conclusion, self.key, unlock(self.key, PASSPHRASE))
        return settled(conclusion)


def settled(row):
    """The row as it stands once the workers have nothing left to do."""
    run_queued_jobs()
    return type(row).objects.get(pk=row.pk)
