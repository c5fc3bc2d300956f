"""An old name gives the present object, and warns at the caller's line."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from django.utils import timezone

from old_names import OLD_NAMES
from screening.examinations.analyses import StaleAnalysisError
from screening.jobs.queues import effective_queue
from screening.personal_data.erasure import ErasureSummary
from screening.review.models import FollowUp
from screening.workers import periodic
from tests.clinic.clinic import rr_file

ROOT = Path(__file__).parents[2]


def run(code, **options):
    return subprocess.run([sys.executable, *code], cwd=ROOT, capture_output=True, text=True, check=False, **options)


def test_a_renamed_function_is_the_same_object_and_warns_its_caller():
    with pytest.warns(DeprecationWarning, match=r"queues\.here is deprecated\. Use .*\.effective_queue\.") as warned:
        from screening.jobs.queues import here
    assert here is effective_queue
    assert {warning.filename for warning in warned} == {__file__}


def test_a_renamed_error_is_caught_by_its_old_name():
    with pytest.warns(DeprecationWarning, match="StaleAnalysisError"):
        from screening.examinations.analyses import OvertakenError
    with pytest.raises(OvertakenError):
        raise StaleAnalysisError


def test_a_moved_module_gives_its_kept_and_its_renamed_names_also_to_a_star():
    imported = {}
    with pytest.warns(DeprecationWarning, match="screening.workers.periodic"):
        exec("from screening.jobs.chores import *", imported)
    assert imported["report_stopped"] is periodic.report_stopped
    assert imported["do_chores"] is periodic.run_periodic_tasks


def test_a_renamed_property_still_answers():
    summary = ErasureSummary(3, frozenset({"a"}), frozenset(), None)
    with pytest.warns(DeprecationWarning, match="revision_token"):
        assert summary.state == "2:1:0"


@pytest.mark.parametrize(("zone", "days"), [("green", []), ("red", [14])])
def test_follow_if_needed_still_opens_a_follow_up_in_the_physicians_name(clinic, zone, days):
    with pytest.warns(DeprecationWarning, match="only for released programs"):
        from screening.review.follow_up import follow_if_needed
    examination, physician = clinic.examine(content=rr_file(zone)), clinic.staff["physician"]
    follow_if_needed(examination.analysis, physician, None)
    entries = FollowUp.objects.filter(outcome="", changed_by=physician)
    assert [(entry.due_on - timezone.localdate(entry.changed_at)).days for entry in entries] == days


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_name_that_never_existed_is_an_error():
    with pytest.raises(ImportError, match="never_there"):
        from screening.jobs.chores import never_there  # noqa: F401
    with pytest.raises(ModuleNotFoundError, match="never_there"):
        import_module("screening.jobs.never_there")


def test_the_table_lists_only_what_a_release_had():
    released = " ".join(path.read_text() for path in Path(__file__).parent.glob("*/inventory.txt"))
    words = set(released.replace(":", " ").replace("=", " ").split())
    old_names = (old for old in OLD_NAMES if "." not in old.partition(":")[2])
    assert [old for old in old_names if not words.issuperset(old.split(":"))] == []


def test_an_old_name_needs_no_other_import_before_it():
    done = run(["-c", "from patients.views.pages import posted; print(posted.__module__)"])
    assert done.stdout == "patients.views.shortcuts\n"
    assert "<string>:1: DeprecationWarning: patients.views.pages.posted is deprecated" in done.stderr


def test_a_folder_that_an_upgrade_leaves_behind_hides_no_old_module(tmp_path):
    (tmp_path / "charts" / "__pycache__").mkdir(parents=True)
    code = f"""
import screening.dynamics
screening.dynamics.__path__.insert(0, {str(tmp_path)!r})
from screening.dynamics.charts.timeline import Timeline
print(Timeline.__module__)
"""
    assert run(["-c", code]).stdout == "screening.charts.timeline\n"
