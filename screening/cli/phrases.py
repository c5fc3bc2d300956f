"""The pieces that a result's text at a terminal is made of."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from analysis.text import Text

Plain: TypeAlias = Mapping[str, Any]


def both(template: str, **values: object) -> Text:
    return Text(template, template).format(**values)


def sentence(result: Plain, english: str) -> Text:
    return Text(english, result["translations"]["ru"].get(english, english))


def clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"


def figure(precision: int, value: float | None) -> Text:
    return both("-") if value is None else both(f"{{value:.{precision}f}}", value=value)
