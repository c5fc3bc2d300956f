"""Every name, flag and route of a release is still offered. `inventory.py` describes the lines."""

import importlib
import inspect
from collections import defaultdict
from functools import reduce
from pathlib import Path

import pytest

from tests.operations.commands import within
from tests.released.inventory import interface_lines, signature_of
from tests.servers.installation import Installation

pytestmark = pytest.mark.xdist_group("inventory")
INVENTORIES = sorted(Path(__file__).parent.glob("*/inventory.txt"))


def call_fault(released, function):
    """Return why a call that suited the released parameters no longer suits the function, or None."""
    # A lambda is the shortest way to parse the parameters.
    old = inspect.signature(eval(f"lambda {released[1:-1].replace('=', '=0')}: 0")).parameters.values()
    new = signature_of(function)
    variadic = {inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD}
    if variadic & {one.kind for one in old} - {one.kind for one in new.parameters.values()}:
        return "takes no further arguments"
    named = [one for one in old if one.kind not in variadic]
    only_by_place = {one.name for one in named if one.kind is one.POSITIONAL_ONLY}
    by_place = {one.name for one in named if one.kind is not one.KEYWORD_ONLY}
    for given in ([one.name for one in named], [one.name for one in named if one.default is one.empty]):
        for placed in (only_by_place, by_place):
            try:
                call = new.bind(
                    *(name for name in given if name in placed), **{name: name for name in given if name not in placed}
                )
            except TypeError as error:
                return str(error)
            for name, value in call.arguments.items():
                if isinstance(value, str) and value != name and value not in only_by_place:
                    return f"{name!r} stands in the place of {value!r}"
    return None


def name_fault(path, kind, parameters=""):
    """Return why MODULE or MODULE:NAME is not what the release had under that path, or None."""
    module, _, name = path.partition(":")
    *owners, last = name.split(".")
    try:
        owner = reduce(getattr, owners, importlib.import_module(module))
        if not name or (kind == "value" and last in getattr(owner, "__dataclass_fields__", ())):
            return None
        found = getattr(owner, last)
    except (ImportError, AttributeError):
        return "is gone"
    if (kind == "class" and not inspect.isclass(found)) or (kind == "function" and not callable(found)):
        return f"is no longer a {kind}"
    fault = call_fault(parameters, found) if parameters else None
    return fault and f"{parameters}: {fault}"


def find_faults(inventory):
    """Return all that this code lacks of the inventory, by the first word of its lines."""
    released, offered = set(Path(inventory).read_text().splitlines()), interface_lines()
    faults, definitions, borrowed = defaultdict(list), {}, []
    for line in sorted(released):
        kind, subject, *rest = line.split(" ")
        if kind in ("module", "function", "class", "value"):
            definitions[subject] = kind, " ".join(rest)
        elif kind in ("export", "import"):
            borrowed += [
                (kind, f"{subject}:{name.split('=')[0]}", f"{rest[0]}:{name.split('=')[-1]}") for name in rest[1:]
            ]
        elif kind != "required" and line not in offered:
            faults[kind].append(f"{line} is gone")
    for path, (kind, parameters) in definitions.items():
        if fault := name_fault(path, kind, parameters):
            faults[kind].append(f"{path} {fault}")
    for kind, path, origin in borrowed:
        if fault := name_fault(path, *definitions.get(origin, ["value"])):
            faults[kind].append(f"{path} (from {origin}) {fault}")
    for line in sorted(offered - released):
        word, kind, *rest = line.split(" ")
        if word == "required" and " ".join([kind, *rest[: 1 if kind == "command" else 2]]) in released:
            faults[kind].append(f"{line} is new")
    return faults


@pytest.fixture(scope="module", params=INVENTORIES, ids=lambda path: path.parent.name)
def assert_kept(request, tmp_path_factory):
    """Compare in a process of its own: importing every module, the WSGI application too, would disturb other tests."""
    faults = within(Installation(tmp_path_factory.mktemp("inventory")), find_faults, request.param)
    listed = {line.split(" ")[0] for line in request.param.read_text().splitlines()}

    def check(*kinds):
        assert listed.issuperset(kinds)
        if found := [fault for kind in kinds for fault in faults.get(kind, ())]:
            pytest.fail("\n".join([f"{len(found)} released things have changed:", *found]), pytrace=False)

    return check


def test_the_first_release_has_an_inventory():
    assert "0.1.0" in [path.parent.name for path in INVENTORIES]


def test_modules_keep_their_paths(assert_kept):
    assert_kept("module")


def test_definitions_and_exports_keep_their_names_and_parameters(assert_kept):
    assert_kept("function", "class", "value", "export")


def test_functions_and_classes_can_be_imported_from_the_modules_that_imported_them(assert_kept):
    assert_kept("import")


def test_commands_keep_their_flags_and_arguments(assert_kept):
    assert_kept("command")


def test_routes_and_rest_operations_are_kept(assert_kept):
    assert_kept("route", "rest")


def test_tasks_models_and_environment_variables_keep_their_names(assert_kept):
    assert_kept("task", "model", "variable")


@pytest.mark.parametrize(
    ("released", "function", "compatible"),
    [
        ("(a, b=)", lambda a, b=1, c=2, *, d=3: 0, True),
        ("(a, *, b)", lambda a=1, b=2: 0, True),
        ("(a, /)", lambda renamed: 0, True),
        ("(a, b=)", lambda *rest, **more: 0, True),
        ("(a, b=)", lambda a: 0, False),
        ("(a, b=)", lambda a, b: 0, False),
        ("(a, b=)", lambda a, *, b=1: 0, False),
        ("(a, b=)", lambda a, c=1, b=2: 0, False),
        ("(a, b)", lambda b, a: 0, False),
        ("(a)", lambda renamed: 0, False),
        ("(a)", lambda a, /: 0, False),
        ("(a)", lambda a, *, b: 0, False),
        ("(a, **more)", lambda a: 0, False),
    ],
)
def test_a_signature_is_compatible_when_every_released_call_binds(released, function, compatible):
    assert (call_fault(released, function) is None) == compatible
