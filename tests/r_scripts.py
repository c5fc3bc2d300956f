"""Running R, the independent reader of exports and source of expected statistics."""

import json
import os
import shutil
import subprocess

import pytest

needs_r = pytest.mark.skipif(
    not shutil.which("Rscript") and not os.environ.get("RITMSCREEN_REQUIRE_R"),
    reason="R is missing. Install r-base-core, r-cran-foreign and r-cran-haven.",
)


def run_r(script, **variables):
    """Run the script with the variables set to strings, and return the lines that it prints."""
    preamble = "".join(f"{name} <- {json.dumps(str(value))}\n" for name, value in variables.items())
    done = subprocess.run(
        ["Rscript", "--vanilla", "-"],
        input=preamble + script + "\n",
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"LC_ALL": "C.UTF-8"},
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()
