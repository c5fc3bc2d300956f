"""The product as separate processes on loopback, with a data folder of its own."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE_S = 240
"""Only a bound against hanging: a loaded machine is slow, and no test measures time."""


def wait_for(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE_S
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"Waited too long for {what}"
        time.sleep(0.05)
    return outcome


class Process:
    def __init__(self, command, log, environment=None):
        self.log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                command, stdout=output, stderr=output, env=environment, cwd=ROOT, start_new_session=True
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def says(self, pattern):
        """Wait for the pattern in the output, and give its match."""

        def found():
            assert self.popen.poll() is None, self.output
            return re.search(pattern, self.output)

        return wait_for(found, pattern)

    def kill(self):
        """As a power cut would: no chance to tidy up, and its children go too."""
        if self.popen.poll() is None:
            os.killpg(self.popen.pid, 9)
        self.popen.wait()


class Server(Process):
    def ready(self):
        self.url = self.says(r"RitmScreen is at (http://\S+)/")[1]
        wait_for(self._answers, "/healthz")
        return self

    def _answers(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with suppress(OSError), direct.open(f"{self.url}/healthz", timeout=PATIENCE_S) as response:
            return response.status == 200
        return False


class Installation:
    def __init__(self, folder, **variables):
        self.folder, self.processes = folder, []
        self.environment = os.environ | {
            "RITMSCREEN_DATA_DIR": str(folder / "data"),
            "DJANGO_SETTINGS_MODULE": "screening.config.settings",
            "DATABASE_URL": "",
            "BROKER_URL": "",
            # Where this is set, as in many containers, each process would compile the whole project again.
            "PYTHONDONTWRITEBYTECODE": "",
            **variables,
        }

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            process.kill()

    def launch(self, command, kind=Process):
        process = kind(command, self.folder / f"process-{len(self.processes)}.log", self.environment)
        self.processes.append(process)
        return process

    def start(self, *arguments, kind=Process):
        return self.launch([sys.executable, "-m", "screening", *map(str, arguments)], kind)

    def serve(self, *flags, port=0):
        return self.start("serve", "--port", port, *flags, kind=Server).ready()

    def run(self, *arguments):
        return self._finish("-m", "screening", *map(str, arguments))

    def query(self, code, demo=False):
        """Run Python against the installation's database, and give the value that it leaves in `answer`."""
        folder = "import os; os.environ['RITMSCREEN_DATA_DIR'] += '/demo'\n" if demo else ""
        start = "from screening.cli.django_setup import open_database; answer = None\n"
        start += "open_database(on_field_laptop=True)"
        finished = self._finish("-c", f"{folder}{start}\n{code}\nimport json; print(json.dumps(answer, default=str))")
        assert finished.returncode == 0, finished.stderr
        return json.loads(finished.stdout.splitlines()[-1])

    def _finish(self, *arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, env=self.environment, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_S
        )
