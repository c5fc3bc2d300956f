"""`Index` and `Family`, the catalogue's entry types, and the units and sources that entries share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from analysis.indices.beats import Beats
from analysis.text import Text

Origin: TypeAlias = Literal["source", "second-hand", "ours"]
Scope: TypeAlias = Literal["resting", "on_request", "long_term"]


@dataclass(frozen=True)
class Index:
    key: str
    compute: Callable[[Beats], float] = field(repr=False)
    """The formula, without the length checks. Raises `UndefinedError` where it has no value."""
    label: Text
    name: Text
    unit: Text
    precision: int
    meaning: Text
    formula: Text
    limits: Text
    source: Text
    origin: Origin = "source"
    shortest_s: float = 30
    needs_normal: bool = True
    """Whether most of `shortest_s` must be normal intervals."""
    advised_s: float = 0
    """The length under which the value is given with a caveat."""
    main: bool = False
    reference: tuple[float, float] | None = None
    """The usual range at rest according to the 2001 guidelines."""
    scope: Scope = "resting"
    """The result's section for the index: `indices` if resting, else that of the same name.

    Only resting ones have norms.
    """

    @cached_property
    def result_key(self) -> str:
        """The key within its section of the result: `long_sdnn` is `long_term["sdnn"]`."""
        return self.key.removeprefix("long_") if self.scope == "long_term" else self.key


@dataclass(frozen=True)
class Family:
    key: str
    name: Text
    indices: tuple[Index, ...]

    @property
    def scope(self) -> Scope:
        return self.indices[0].scope


def symbol(text: str) -> Text:
    """A label or formula that is written alike in both languages."""
    return Text(text, text)


NO_UNIT = symbol("")
PERCENT = symbol("%")
MS = Text("ms", "мс")
MS2 = Text("ms²", "мс²")
SECONDS = Text("s", "с")
PER_MINUTE = Text("bpm", "уд/мин")
CONVENTIONAL = Text("c.u.", "усл. ед.")

GUIDELINES = Text(
    "Baevsky et al., guidelines on the analysis of heart rate variability, 2001",
    "Баевский Р. М. и соавт., методические рекомендации по анализу вариабельности сердечного ритма, 2001",
)
TASK_FORCE = Text(
    "Task Force of the ESC and NASPE, standards of heart rate variability, 1996",
    "Рабочая группа ЕОК и NASPE, стандарты вариабельности сердечного ритма, 1996",
)

SINUS_ONLY = Text(
    "Holds for sinus rhythm only. Compare records of the same length and posture.",
    "Применим только при синусовом ритме. Сравнивать можно записи одной длительности и в одном положении тела.",
)
EXTREMES = Text(
    "Rests on the extreme intervals: one unnoticed artefact changes it, and it drifts with the record's length.",
    "Зависит от крайних интервалов: меняется от одного незамеченного артефакта и с длительностью записи.",
)
