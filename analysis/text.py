"""Sentences that exist in both of the product's languages, and times that read the same in both."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Text:
    """One phrase in English and Russian. Holding both together makes a missing translation a type error."""

    en: str
    ru: str

    def __str__(self) -> str:
        return self.en

    def in_language(self, language: str) -> str:
        return self.ru if language.startswith("ru") else self.en

    def format(self, **values: object) -> "Text":
        """Fill `{name}` fields. A `Text` goes in by language, and a float gets a decimal comma in Russian."""
        return Text(
            self.en.format_map({name: _in_english(value) for name, value in values.items()}),
            self.ru.format_map({name: _in_russian(value) for name, value in values.items()}),
        )


def clock(seconds: float) -> str:
    """Return a time within a record as 4:05, or 1:04:05."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"


class _CommaFloat(float):
    def __format__(self, spec: str) -> str:
        return super().__format__(spec).replace(".", ",")


def _in_english(value: object) -> object:
    return value.en if isinstance(value, Text) else value


def _in_russian(value: object) -> object:
    if isinstance(value, Text):
        return value.ru
    return _CommaFloat(value) if isinstance(value, float) else value
