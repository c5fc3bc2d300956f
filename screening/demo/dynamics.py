"""The demo's functional tests, working shift and synchronization. All are simulated."""

from collections.abc import Mapping
from datetime import date, timedelta

from django.utils import timezone

from analysis.dynamics.functional import PROTOCOLS, Trial
from analysis.dynamics.simulation import coupled_rhythms, simulate_episodes, simulate_pair, simulate_trial
from analysis.record import Record
from analysis.simulation import control_file
from patients.models import Patient, Staff
from patients.roles import Role
from screening.examinations.models import Examination, Posture
from screening.examinations.uploads import ParsedFile
from screening.jobs.sweep import run_queued_jobs

_EPISODES_S = ((1500, 1900), (5200, 5450), (9000, 10100), (15400, 15700), (19000, 19600), (25000, 25300))
_SHIFT_S, _RESTING_S = 8 * 3600, 605


def fill(staff_by_role: Mapping[Role, Staff]) -> None:
    """Add one person with two functional tests, a record with synchronization and a working shift."""
    operator = staff_by_role[Role.OPERATOR]
    organization = operator.organization
    born = date(timezone.localdate().year - 34, 1, 15)
    patient = Patient.objects.create(
        organization=organization, last_name="Пробин", first_name="Олег", birth_date=born, sex="M", language="ru"
    )
    visits: list[tuple[Record, Trial | None]] = [
        simulate_trial(PROTOCOLS["orthostatic"], seed=1),
        simulate_trial(PROTOCOLS["valsalva"], seed=2),
        (simulate_pair(*coupled_rhythms(0.8, _RESTING_S, seed=3), _RESTING_S), None),
        (simulate_episodes(_SHIFT_S, _EPISODES_S, seed=4), None),
    ]
    for days_ago, (record, trial) in enumerate(visits, 1):
        content = control_file(record)
        file = ParsedFile.of(record, content, patient=patient, uploaded_by=operator, file_name="simulated.txt")
        moment = (timezone.localtime() - timedelta(days=days_ago)).replace(hour=8, minute=0, second=0, microsecond=0)
        posture = "" if record.duration_s >= _SHIFT_S else Posture.SUPINE
        file.examine(Examination(recorded_at=moment, time_is_known=True, posture=posture), operator, trial=trial)
    run_queued_jobs()
