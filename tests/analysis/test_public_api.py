"""The package as the manual presents it, after a bare `import analysis`."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import analysis
from analysis import reader_types, result_json
from analysis.assessment import TEXTBOOK
from analysis.dynamics.functional import protocol
from analysis.dynamics.simulation import simulate_trial

ROOT = Path(__file__).parents[2]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def in_a_fresh_process(code, folder=ROOT):
    command = [sys.executable, "-W", "error", "-c", code]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_bare_import_loads_no_submodule_and_no_numpy():
    loaded = json.loads(in_a_fresh_process("import analysis, json, sys; print(json.dumps(list(sys.modules)))"))
    assert [name for name in loaded if name.startswith(("analysis.", "numpy", "scipy"))] == []


def test_every_dotted_name_in_the_manual_works_after_a_bare_import():
    text = "\n".join(page.read_text(encoding="utf-8") for page in MANUAL)
    names = sorted(set(re.findall(r"(?<![\w./-])analysis(?:\.[A-Za-z_]\w*)+", text)))
    assert {"analysis.readers.to_text", "analysis.beats.apply_beat_edits", "analysis.baseline"} <= set(names)
    in_a_fresh_process("\n".join(["import analysis", *names]))


@pytest.mark.parametrize(
    "code",
    [
        "analysis.readers.to_text",
        "analysis.beats.apply_beat_edits",
        "analysis.baseline.variation_for(60)",
        "analysis.dynamics.stress.sliding.sliding_spectrum",
        # Packages that another import has loaded, before their own package was ready or after it.
        "import analysis.readers; analysis.readers.sheets.workbook_process",
        "from analysis.dynamics.synchronization import wording; analysis.dynamics.synchronization.phases",
    ],
)
def test_a_submodule_is_reached_as_an_attribute(code):
    in_a_fresh_process(f"import analysis; {code}")


def test_delineate_is_exported_and_loads_no_scipy_until_it_is_called():
    in_a_fresh_process("import analysis, sys; assert callable(analysis.delineate) and 'scipy' not in sys.modules")


@pytest.mark.parametrize("name", ["nothing", "__wrapped__", "no.such", ""])
@pytest.mark.parametrize("package", ["analysis", "analysis.baseline"])
def test_an_unknown_name_is_an_attribute_error(package, name):
    with pytest.raises(AttributeError, match=f"module '{package}' has no attribute"):
        getattr(analysis if package == "analysis" else analysis.baseline, name)


def test_a_command_module_is_not_imported_by_an_attribute():
    in_a_fresh_process("import analysis; assert not hasattr(analysis.baseline, '__main__')")


def test_the_exported_names_are_the_classes_themselves():
    assert (analysis.Protocol, analysis.Trial) == (protocol.Protocol, protocol.Trial)
    assert (analysis.AmbiguousFileError, analysis.ResultJson) == (
        reader_types.AmbiguousFileError,
        result_json.ResultJson,
    )
    assert {"Protocol", "Trial", "AmbiguousFileError", "ResultJson"} <= set(analysis.__all__)
    assert [getattr(analysis, name).__name__ for name in analysis.__all__] == analysis.__all__


def orthostatic(**arguments):
    record, trial = simulate_trial(analysis.dynamics.functional.PROTOCOLS["orthostatic"])
    return analysis.run_protocol(record, "orthostatic", trial.marks, age=45, sex="F", **arguments).to_dict()


def test_run_protocol_scores_the_baseline_as_it_is_told():
    # The simulated baseline has intervals of 900 ms, which is 67 a minute.
    strict = TEXTBOOK.with_values({"a_plus1_hr": 62}, version="strict")
    usual, told = orthostatic(), orthostatic(scoring=analysis.Scoring("fixed", strict))
    assert (usual["pars"]["scale"], usual["pars"]["fixed"]["criteria"]["A"]) == ("adjusted", 0)
    assert (told["pars"]["scale"], told["pars"]["fixed"]["criteria"]["A"]) == ("fixed", 1)
    assert told["versions"]["cutoffs"] == "strict"


def test_run_protocol_computes_what_the_options_ask_for():
    usual, told = orthostatic(), orthostatic(options=analysis.Options(ar_order=10, on_request=True))
    assert (usual["spectra"]["ar"]["parameters"]["order"], usual["on_request"]) == (16, None)
    assert told["spectra"]["ar"]["parameters"]["order"] == 10
    assert told["on_request"]["peak_valley"] > 0
    with pytest.raises(ValueError, match="order must be from 8 to 20"):
        orthostatic(options=analysis.Options(ar_order=3))


def test_the_examples_of_the_api_page_run(tmp_path):
    page = (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert len(examples) == page.count("```") / 2 > 0
    in_a_fresh_process("\n".join(examples), tmp_path)
