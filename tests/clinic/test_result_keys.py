"""Templates are beyond mypy, so their look-ups in a stored result are checked against its types here."""

import re
from functools import cached_property
from pathlib import Path
from types import NoneType, UnionType
from typing import Union, get_args, get_origin, get_type_hints, is_typeddict

from analysis.result_json import ResultJson, StressJson
from screening.report.dynamics import DynamicsReport, EpisodeRow
from screening.report.long_record import LongRecord
from screening.report.report import Report

TEMPLATES = Path(__file__).parents[2] / "templates"
CONTEXT = {
    "report": Report,
    "result": ResultJson,
    "long": LongRecord,
    "dynamics": DynamicsReport,
    "stress": StressJson,
    "episodes": list[EpisodeRow],
}
"""What these names stand for in every template that uses them."""


def member_type(owner, name):
    """Return the type of `owner.name`, or None if it is not known. Raises KeyError for a key that the owner lacks."""
    if is_typeddict(owner):
        found = get_type_hints(owner)[name]
    elif isinstance(owner, type) and owner.__module__.startswith("screening."):
        member = getattr(owner, name, None)
        getter = member.fget if isinstance(member, property) else member.func if type(member) is cached_property else 0
        found = get_type_hints(getter)["return"] if getter else get_type_hints(owner).get(name)
    else:
        return None
    if get_origin(found) in (Union, UnionType):
        return next(each for each in get_args(found) if each is not NoneType)
    return found


def look_ups(template):
    """Return the dotted names that end in a key of a result, and those that name a key which it lacks."""
    names, right, wrong = dict(CONTEXT), [], []

    def type_of(dotted):
        first, *rest = dotted.split(".")
        owner, found = None, names.get(first)
        try:
            for name in rest:
                owner, found = found, member_type(found, name)
        except KeyError:
            wrong.append(dotted)
            return None
        if is_typeddict(owner):
            right.append(dotted)
        return found

    for tag in re.findall(r"\{[{%](.*?)[}%]\}", template, re.DOTALL):
        tag = re.sub(r"\"[^\"]*\"|'[^']*'", "", tag)
        types = {dotted: type_of(dotted) for dotted in re.findall(r"[a-z_]\w*(?:\.\w+)*", tag)}
        for name, dotted in re.findall(r"(\w+)=([a-z_][\w.]*)(?![|\w.])", tag):
            names[name] = types[dotted] or CONTEXT.get(name)
        if loop := re.match(r"\s*for (\w+) in ([\w.]+)", tag):
            names[loop[1]] = next(iter(get_args(types.get(loop[2]))), None)
    return right, wrong


def test_every_key_that_a_template_reads_from_a_result_exists():
    found = {path: look_ups(path.read_text()) for path in TEMPLATES.rglob("*.html")}
    assert {str(path): wrong for path, (_, wrong) in found.items() if wrong} == {}
    assert sum(len(right) for right, _ in found.values()) > 45


def test_a_misspelt_key_is_found_through_a_property_an_alias_and_a_loop():
    template = """
        {{ report.result.quality.grade }} {% if report.result.qualty %}{{ report.long_term.section.cautons }}{% endif %}
        {% with found=dynamics.synchronization %}{{ found.ss|figure:1 }}{% endwith %}
        {% for stage in dynamics.test.stages %}{{ stage.nme }}{% endfor %}
    """
    assert look_ups(template)[1] == [
        "report.result.qualty",
        "report.long_term.section.cautons",
        "found.ss",
        "stage.nme",
    ]
