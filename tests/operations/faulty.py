"""The `ritmscreen` command with a sweep of seconds, and analyses that misbehave for patients with certain names."""

import os
import signal
import sys
import time
from datetime import timedelta

from screening.cli import main
from screening.cli.django_setup import set_up_django

set_up_django()

from django.conf import settings  # noqa: E402

from screening.examinations import analyses  # noqa: E402
from screening.jobs import runner, sweep  # noqa: E402
from screening.workers import periodic  # noqa: E402

periodic.PERIOD_S = 1
runner.HEARTBEAT_S = 0.5
sweep.SILENT_FOR = timedelta(seconds=4)
sweep.UNCLAIMED_BY_IDLE_WORKERS_FOR = timedelta(seconds=2)
compute = analyses.compute


def misbehave(analysis):
    match analysis.examination.patient.last_name:
        case "Hangs" if analysis.attempts == 1:
            (settings.DATA_DIR / f"hanging-{os.getsid(0)}").touch()
            time.sleep(600)
        case "Kills":
            os.kill(os.getpid(), signal.SIGKILL)
        case "Raises":
            raise ValueError("Raises is a patient's name")
    return compute(analysis)


analyses.compute = misbehave

if __name__ == "__main__":
    sys.exit(main())
