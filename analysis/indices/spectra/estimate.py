"""`Estimate`, the interface of a spectrum by any of the Task Force's methods."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from analysis.indices.periodogram import Band, Spectrum


class Estimate(Protocol):
    @property
    def spectrum(self) -> Spectrum: ...

    @property
    def parameters(self) -> Mapping[str, object]:
        """The method's parameters, which the standard asks to be reported."""

    def power(self, band: Band) -> float: ...

    def central_hz(self, band: Band) -> float: ...


@dataclass(frozen=True, eq=False)
class Periodogram:
    """An estimate whose powers and peaks are read from its sampled density."""

    spectrum: Spectrum
    parameters: Mapping[str, object]

    def power(self, band: Band) -> float:
        return self.spectrum.power(band)

    def central_hz(self, band: Band) -> float:
        return self.spectrum.peak(band)[0]
