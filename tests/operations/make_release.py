"""Write this release's fixtures, which every later release must open: python -m tests.operations.make_release

Everything in them is simulated, and their secrets and passwords are for these tests alone.
"""

import json
import lzma
import os
import shutil
import sys
import tempfile
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path

from screening.cli.project import open_database
from screening.config.data_folder import SECRET_NAMES, data_folder
from tests.operations.commands import PASSPHRASE, ritmscreen

RELEASES = Path(__file__).parent / "releases"


def facts():
    """What no upgrade may change. Add to it only what the earlier releases' files can be given too."""
    from screening.conclusions.models import Conclusion
    from screening.examinations.models import Examination

    return {
        "examinations": {
            str(examination.id): {
                "patient": examination.patient.full_name,
                "complaints": examination.complaints,
                "intervals": len(examination.recording.record),
                "zone": examination.analysis.zone,
                "hr": examination.analysis.result["indices"]["hr"],
            }
            for examination in Examination.objects.all()
        },
        "conclusions": dict(Conclusion.objects.values_list("code", "sha256")),
    }


def make(folder):
    open_database()
    from django.db import connection

    from screening.conclusions.models import Authority, ConclusionFile
    from tests.operations.clinic import fill

    fill()
    (folder / "data").mkdir(parents=True)
    status, output = ritmscreen("backup", folder / "clinic.backup")
    assert status == 0, output
    (folder / "conclusion.pdf").write_bytes(ConclusionFile.objects.get().content)
    (folder / "authority.pem").write_text(Authority.objects.get().certificate_pem)
    (folder / "facts.json").write_text(json.dumps(facts(), indent=2) + "\n")
    compact = data_folder() / "compact"
    connection.connection.execute("VACUUM INTO ?", [str(compact)])
    (folder / "data/ritmscreen.sqlite3.xz").write_bytes(lzma.compress(compact.read_bytes()))
    for name in SECRET_NAMES:
        shutil.copy(data_folder() / name, folder / "data")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--replace", action="store_true", help="only for a release that is not yet published")
    target = RELEASES / version("ritmscreen")
    if not parser.parse_args().replace and target.exists():
        sys.exit(f"{target} exists. A published release's fixtures never change; before publishing, pass --replace.")
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith("RITMSCREEN_")]:
            del os.environ[name]
        os.environ.update(RITMSCREEN_DATA_DIR=scratch, RITMSCREEN_BACKUP_PASSPHRASE=PASSPHRASE)
        os.environ.update(DATABASE_URL="", BROKER_URL="", RITMSCREEN_TIME_ZONE="Europe/Moscow")
        make(Path(scratch, "release"))
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(Path(scratch, "release"), target)
    print(f"Wrote {target}")
