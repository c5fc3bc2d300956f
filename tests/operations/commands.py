"""Several steps in one process of an installation, because each new process costs seconds."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout

from screening.cli import main
from tests.servers.installation import PATIENCE_S, ROOT

PASSPHRASE = "пароль архива для проверки"


def ritmscreen(*words):
    """Run the command in this process, and give its exit status and all that it printed."""
    output = io.StringIO()
    with redirect_stdout(output), redirect_stderr(output):
        return main([str(word) for word in words]), output.getvalue()


def within(installation, function, *arguments):
    """Call a module's function with the installation's settings, and with its schema as it stands."""
    code = (
        "from screening.cli.django_setup import set_up_django; set_up_django(); import gc, json, sys\n"
        "gc.disable()  # The process ends in seconds.\n"
        f"from {function.__module__} import {function.__name__} as function\n"
        "print(json.dumps(function(*json.loads(sys.argv[1])), default=str)); gc.freeze()"
    )
    command = [sys.executable, "-c", code, json.dumps(arguments, default=str)]
    finished = subprocess.run(
        command, env=installation.environment, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert finished.returncode == 0, finished.stderr[-4000:]
    return json.loads(finished.stdout.splitlines()[-1])
