"""What each Task Force method hands back."""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.indices.periodogram import Band, Spectrum


@dataclass(frozen=True, eq=False)
class Estimate:
    spectrum: Spectrum
    parameters: Mapping[str, object]
    """What the standard asks to be reported about the method."""

    def power(self, band: Band) -> float:
        return self.spectrum.power(band)

    def central_hz(self, band: Band) -> float:
        return self.spectrum.peak(band)[0]
