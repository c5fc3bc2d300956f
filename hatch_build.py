"""Compiles the translations at installation, so that no compiled file is kept in the repository."""

from pathlib import Path
from typing import Any

import polib
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class TranslationsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for source in Path(self.root, "screening").rglob("*.po"):
            polib.pofile(str(source)).save_as_mofile(str(source.with_suffix(".mo")))
        if version != "editable":
            build_data["force_include"]["templates"] = "screening/templates"
            build_data["force_include"]["docs/guides"] = "screening/guides"
