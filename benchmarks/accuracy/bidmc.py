"""The BIDMC recordings of an ECG with a pulse wave, read once for all the figures that need them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from analysis.arrays import Floats
from analysis.record import Record
from benchmarks.reference import REFERENCE_DATA

BIDMC_HZ = 125


@dataclass(frozen=True, eq=False)
class Patient:
    pulse: Floats
    record: Record
    """Both waves, with the beats of the ECG."""


@cache
def patients() -> tuple[Patient, ...]:
    paths = sorted((REFERENCE_DATA / "ecg_ppg").glob("*.csv.gz"))
    waves = (np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2), unpack=True) for path in paths)
    return tuple(Patient(pulse, Record.from_waveforms(rate=BIDMC_HZ, ecg=ecg, ppg=pulse)) for pulse, ecg in waves)
