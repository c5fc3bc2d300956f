"""List the names, flags and routes that a checkout offers, one sorted line each.

    python tests/released/inventory.py CHECKOUT > tests/released/VERSION/inventory.txt

A published release's inventory never changes. Its lines are:

    module MODULE
    function MODULE:NAME (a, b=, *, c=)    `=` marks a default; a method's NAME is Class.method
    class MODULE:NAME (a, b=)              the constructor, where the project defines it
    value MODULE:NAME                      a constant, type alias, property or enum member
    export MODULE ORIGIN NAME...           re-exported by a package or by `__all__`; ALIAS=NAME where renamed
    import MODULE ORIGIN NAME...           the project's functions and classes that MODULE only imports
    command NAME [ARGUMENT [DETAIL]]       #1 is the first positional argument
    rest METHOD PATH [PLACE NAME]
    required LINE                          a `command` or `rest` line that a caller cannot leave out
    route PATH NAME, task NAME, model LABEL, variable NAME
"""

import argparse
import ast
import functools
import importlib
import inspect
import os
import re
import sys
import tempfile
from collections import defaultdict
from contextlib import suppress
from enum import Enum
from pathlib import Path
from unittest.mock import patch

import django
from celery import current_app
from django.apps import apps
from django.urls import URLResolver, get_resolver
from django.utils.functional import cached_property
from pydantic import BaseModel

PACKAGES = ("analysis", "patients", "screening")
PROPERTIES = (property, functools.cached_property, cached_property)


def in_project(module_name):
    return str(module_name).partition(".")[0] in PACKAGES


def source_files():
    """Return the path of each module of the project by its name, migrations aside."""
    root = Path(importlib.import_module("analysis").__file__).parents[1]
    paths = (path for package in PACKAGES for path in (root / package).rglob("*.py"))
    return {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
        if "migrations" not in path.relative_to(root).parts
    }


def signature_of(function):
    """Return the signature that a caller meets: a decorator's own, unless it passes any arguments on."""
    while hasattr(function, "__wrapped__") and not inspect.ismethod(function):
        if inspect.isfunction(function) and not function.__code__.co_flags & inspect.CO_VARKEYWORDS:
            return inspect.signature(function, follow_wrapped=False)
        function = function.__wrapped__
    return inspect.signature(function)


def parameters_of(function):
    """Return the signature as text, without annotations and without the values of defaults."""
    bare = [
        parameter.replace(
            annotation=parameter.empty, default=parameter.empty if parameter.default is parameter.empty else ...
        )
        for parameter in signature_of(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def class_lines(path, cls):
    """Yield the class, and the public members that it or its bases in the project define."""
    members = {
        name: value for base in cls.__mro__[::-1] if in_project(base.__module__) for name, value in vars(base).items()
    }
    is_enum, is_protocol = issubclass(cls, Enum), getattr(cls, "_is_protocol", False)
    has_constructor = issubclass(cls, BaseModel) or members.keys() & {"__init__", "__new__"}
    yield f"class {path} {parameters_of(cls)}" if has_constructor and not (is_enum or is_protocol) else f"class {path}"
    if is_enum:
        yield from (f"value {path}.{name}" for name in cls.__members__)
    for name, value in members.items():
        if name.startswith("_"):
            continue
        if isinstance(value, PROPERTIES):
            yield f"value {path}.{name}"
        elif inspect.isroutine(value) and in_project(getattr(value, "__module__", None)):
            yield f"function {path}.{name} {parameters_of(getattr(cls, name))}"


def bindings(node):
    """Yield each name that a module's own statements bind, with the statement and the name it has at its origin."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield child.name, child, child.name
        elif isinstance(child, ast.ImportFrom):
            yield from ((alias.asname or alias.name, child, alias.name) for alias in child.names)
        elif isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            yield child.id, child, child.id
        elif isinstance(child, ast.stmt | ast.Tuple):
            yield from bindings(child)


def module_lines(module_name, path):
    module, borrowed = importlib.import_module(module_name), defaultdict(set)
    yield f"module {module_name}"
    for name, statement, original in bindings(ast.parse(path.read_bytes())):
        if name.startswith("_") or not hasattr(module, name):
            continue
        value = getattr(module, name)
        if isinstance(statement, ast.ClassDef):
            yield from class_lines(f"{module_name}:{name}", value)
        elif isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
            yield f"function {module_name}:{name} {parameters_of(value)}"
        elif isinstance(statement, ast.Name):
            yield f"value {module_name}:{name}"
        elif in_project(origin := statement.module):
            exported = path.name == "__init__.py" or name in getattr(module, "__all__", ())
            is_code = inspect.isroutine(value) or inspect.isclass(value)
            if is_code := is_code and in_project(value.__module__) and value.__name__ == original:
                origin = value.__module__
            if exported or is_code:
                borrowed["export" if exported else "import", origin].add(
                    name if name == original else f"{name}={original}"
                )
    for (kind, origin), names in borrowed.items():
        yield f"{kind} {module_name} {origin} {' '.join(sorted(names))}"


def parser_for(*words):
    """Return the parser that `ritmscreen WORDS` builds, without running the command."""
    from screening.cli import main

    with (
        patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit) as parse,
        suppress(SystemExit),
    ):
        main(words)
    return parse.call_args.args[0]


def subcommands(parser):
    return next(action.choices for action in parser._actions if isinstance(action, argparse._SubParsersAction))


def command_lines():
    top = parser_for()
    yield from (f"command {flag}" for action in top._actions for flag in action.option_strings)
    for name in subcommands(top):
        yield f"command {name}"
        actions = subcommands(parser_for(name))[name]._actions
        positional = [action for action in actions if not action.option_strings]
        for action in actions:
            for argument in action.option_strings or [f"#{positional.index(action) + 1}"]:
                line = f"command {name} {argument}"
                yield line
                if action.required:
                    yield f"required {line}"
                if action.option_strings and action.nargs in (0, "?", "*"):
                    yield f"{line} alone"
                if action.nargs in ("*", "+") or isinstance(action, argparse._AppendAction):
                    yield f"{line} several"
                if action.option_strings and action.nargs != 0:
                    yield f"{line} value"
                yield from (f"{line} ={choice}" for choice in action.choices or ())


def route_lines(resolver, prefix="/", namespace=""):
    for entry in resolver.url_patterns:
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from route_lines(entry, f"{prefix}{entry.pattern}", inner)
        else:
            yield f"route {prefix}{entry.pattern} {namespace}{entry.name or '-'}"


def rest_lines():
    """Yield each operation of the OpenAPI description, its parameters, and the top fields of its body and answers."""
    from screening.api.application import api

    description = api.get_openapi_schema()

    def schemas(message):
        for content in message.get("content", {}).values():
            schema = content.get("schema", {})
            yield description["components"]["schemas"][schema["$ref"].split("/")[-1]] if "$ref" in schema else schema

    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            line = f"rest {method.upper()} {path}"
            yield from (line, f"{line} id {operation['operationId']}")
            for parameter in operation.get("parameters", ()):
                yield f"{line} {parameter['in']} {parameter['name']}"
                if parameter.get("required"):
                    yield f"required {line} {parameter['in']} {parameter['name']}"
            for schema in schemas(operation.get("requestBody", {})):
                yield from (f"{line} body {name}" for name in schema.get("properties", ()))
                yield from (f"required {line} body {name}" for name in schema.get("required", ()))
            for status, answer in operation["responses"].items():
                if int(status) < 300:
                    yield from (
                        f"{line} {status} {name}" for one in schemas(answer) for name in one.get("properties", ())
                    )


def variable_lines():
    """Yield the environment variables that the source names in a string, and those that hold the secrets."""
    from screening.config.data_folder import SECRET_NAMES

    yield from (f"variable RITMSCREEN_{name.upper()}" for name in SECRET_NAMES)
    for path in source_files().values():
        names = re.findall(r'"(RITMSCREEN_[A-Z_]+|DATABASE_URL|BROKER_URL)"', path.read_text(encoding="utf-8"))
        yield from (f"variable {name}" for name in names)


def interface_lines():
    """Return every line that is not about a Python name. Tasks come first, so only those that a worker finds count."""
    importlib.import_module("screening.config.celery")
    current_app.loader.import_default_modules()
    return {
        *(f"task {name}" for name in current_app.tasks if not name.startswith("celery.")),
        *(f"model {model._meta.label}" for model in apps.get_models() if in_project(model.__module__)),
        *route_lines(get_resolver()),
        *rest_lines(),
        *command_lines(),
        *variable_lines(),
    }


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    arguments.add_argument("checkout", type=Path)
    checkout = arguments.parse_args().checkout.resolve()
    if not all((checkout / package).is_dir() for package in PACKAGES):
        arguments.error(f"{checkout} is not a checkout of RitmScreen")
    sys.path[0] = str(checkout)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(RITMSCREEN_DATA_DIR=scratch, DATABASE_URL="", BROKER_URL="")
        os.environ["DJANGO_SETTINGS_MODULE"] = "screening.config.settings"
        django.setup()
        lines = interface_lines().union(*(module_lines(*source) for source in source_files().items()))
    print(*sorted(lines), sep="\n")
