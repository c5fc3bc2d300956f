"""One measured figure and the target it must meet."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    basis: str
    """What it was counted on, such as "1,204 beats in 86 windows"."""
    at_least: float = -math.inf
    at_most: float = math.inf
    unit: str = "%"
    """Printed straight after the number, so " ms" carries its own space."""
    precision: int = 1

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    @property
    def measured(self) -> str:
        return f"{self.value:.{self.precision}f}{self.unit}"

    @property
    def target(self) -> str:
        if math.isinf(self.at_most):
            return "" if math.isinf(self.at_least) else f"≥ {self.at_least:g}{self.unit}"
        if math.isinf(self.at_least):
            return f"≤ {self.at_most:g}{self.unit}"
        return f"{self.at_least:g}-{self.at_most:g}{self.unit}"
