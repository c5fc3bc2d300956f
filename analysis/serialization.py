"""Conversion of dataclasses to plain JSON data, and translation of a result's sentences."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from analysis.result_json import ResultJson
from analysis.text import Text

_ALREADY_PLAIN = frozenset((type(None), str, float, int, bool))


def to_plain(sections: Mapping[str, object]) -> dict[str, Any]:
    """Convert to plain data with English sentences, and add a `translations` section that maps each to Russian."""
    russian: dict[str, str] = {}

    def plain(value: object) -> Any:
        if type(value) in _ALREADY_PLAIN:
            return value
        if isinstance(value, Text):
            russian[value.en] = value.ru
            return value.en
        # Most items are numbers, and sparing each of them a call halves the whole time.
        if names := getattr(value, "__dataclass_fields__", None):
            return {
                name: item if type(item := getattr(value, name)) in _ALREADY_PLAIN else plain(item) for name in names
            }
        if isinstance(value, (list, tuple)):
            return [plain(item) for item in value]
        if isinstance(value, (np.ndarray, np.generic)):
            return value.tolist()
        if isinstance(value, (dict, Mapping)):
            return {key: item if type(item) in _ALREADY_PLAIN else plain(item) for key, item in value.items()}
        raise TypeError(f"{type(value).__name__} has no plain form.")

    return {**plain(sections), "translations": {"ru": russian}}


def translated(result: ResultJson, language: str) -> ResultJson:
    """Return a copy of a result from `to_dict()` with its sentences in the given language."""
    phrases = result["translations"].get(language, {})

    def translate(value: Any) -> Any:
        if isinstance(value, str):
            return phrases.get(value, value)
        if isinstance(value, dict):
            return {key: translate(item) for key, item in value.items()}
        if isinstance(value, list):
            return [translate(item) for item in value]
        return value

    sections = {key: value if key == "translations" else translate(value) for key, value in result.items()}
    return cast(ResultJson, sections)
