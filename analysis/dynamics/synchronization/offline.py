"""The synchronization index S of a whole record, and its p-value from surrogate signals."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import fft, fftfreq, ifft
from scipy.signal import fftconvolve

from analysis.arrays import Floats
from analysis.assessment.suitability import require_no_rhythm_flags, require_regular
from analysis.cleaning import Cleaned
from analysis.dynamics.slow_wave import LONGEST_S, RATE_HZ
from analysis.dynamics.synchronization import phases, wording
from analysis.dynamics.synchronization.phases import Analytic, Locking
from analysis.indices import Beats
from analysis.indices.undefined import NEGLIGIBLE, NO_VARIABILITY, require
from analysis.inputs import Circumstances
from analysis.record import Record, Source, Wave
from analysis.text import Text

SURROGATES = 199
SIGNIFICANT = 0.05
ADVISED_S = 590
FEWEST_JUDGED_S = 240
FAINT_MS2 = 4
"""The power under which the intervals' 0.1 Hz wave earns a caution (ours).

It is a wave of 2 ms, which is about the error of timing a pulse.
"""
_SEED = 0
_BATCH = 8  # Surrogates made at once, so that they stay in the processor's cache.


@dataclass(frozen=True)
class Synchronization:
    s: float
    """The synchronized share of `judged_s`, in %."""
    p: float
    chance_s: float
    """The S that one surrogate in twenty exceeds."""
    judged_s: float
    stretches_s: tuple[tuple[float, float], ...]
    beats_from: Source
    finding: Text
    cautions: tuple[Text, ...]
    limits: Text = wording.LIMITS


@dataclass(frozen=True, eq=False)
class Rhythms:
    """The analytic signals of the two 0.1 Hz rhythms."""

    heart: Analytic
    vessels: Analytic
    locking: Locking


def rhythms_of(beats: Beats, slow_wave: Wave) -> Rhythms:
    times_s = slow_wave.start_s + np.arange(len(slow_wave.samples)) / RATE_HZ
    intervals, beats_seen = phases.interval_series(beats, times_s)
    wave, wave_seen = phases.bridged(slow_wave.samples.astype(np.float64))
    require((beats_seen & wave_seen).any(), wording.BROKEN)
    heart, vessels = _analytic_signal(intervals), _analytic_signal(wave)
    return Rhythms(
        heart, vessels, Locking.of(slow_wave.start_s, _phase_difference(heart, vessels), beats_seen & wave_seen)
    )


def analyze_synchronization(
    record: Record, slow_wave: Wave, cleaned: Cleaned, circumstances: Circumstances
) -> Synchronization:
    """Compute S and its p-value. Raises `UndefinedError` where the record cannot support it."""
    require_no_rhythm_flags(circumstances)
    require_regular(cleaned.quality)
    rhythms = rhythms_of(Beats.of(record, cleaned.marks), slow_wave)
    locking = rhythms.locking
    require(locking.judged_s >= FEWEST_JUDGED_S, wording.BROKEN)
    require(phases.band_power(rhythms.vessels[locking.judged]) >= phases.LEAST_BAND_SHARE, wording.NO_SLOW_WAVES)
    heart_ms2 = phases.band_power(rhythms.heart[locking.judged])
    require(heart_ms2 > NEGLIGIBLE, NO_VARIABILITY)
    s, by_chance = locking.s or 0.0, surrogate_shares(rhythms)
    p = (1 + int(np.count_nonzero(by_chance >= s - 1e-9))) / (1 + SURROGATES)
    cautions = {
        wording.UNDER_TEN_MINUTES: record.duration_s < ADVISED_S,
        wording.ONLY_THE_START: record.duration_s > LONGEST_S + 60,
        wording.PREMATURE_BEATS: cleaned.quality.rhythm == "ectopic",
        wording.FAINT_RHYTHM: heart_ms2 < FAINT_MS2,
    }
    return Synchronization(
        s=s,
        p=p,
        chance_s=float(np.quantile(by_chance, 1 - SIGNIFICANT)),
        judged_s=locking.judged_s,
        stretches_s=locking.stretches_s,
        beats_from=record.source,
        finding=wording.finding(s, significant=p <= SIGNIFICANT),
        cautions=tuple(caution for caution, holds in cautions.items() if holds),
    )


def surrogate_shares(rhythms: Rhythms) -> Floats:
    """Return S for each surrogate: the heart's rhythm replaced by one of the same spectrum and random phases."""
    frequencies_hz = fftfreq(len(rhythms.heart), 1 / RATE_HZ)
    band = np.flatnonzero((frequencies_hz >= phases.BAND_HZ[0]) & (frequencies_hz <= phases.BAND_HZ[1]))
    sizes, judged = np.abs(fft(rhythms.heart)[band]), rhythms.locking.judged
    # NumPy promises this generator's stream for ever, so a signed p can be recomputed.
    turns = np.random.RandomState(_SEED).random_sample((SURROGATES, len(band)))
    locked = np.zeros(SURROGATES)
    for first in range(0, SURROGATES, _BATCH):
        rows = slice(first, first + _BATCH)
        spectra = np.zeros((len(turns[rows]), len(rhythms.heart)), dtype=np.complex128)
        spectra[:, band] = sizes * np.exp(2j * np.pi * turns[rows])
        locked[rows] = phases.find_locked(_phase_difference(ifft(spectra), rhythms.vessels), judged).sum(axis=1)
    return 100 * locked / np.count_nonzero(judged)


def _analytic_signal(values: Floats) -> Analytic:
    steady, _ = phases.without_drift(values, float(values[: 5 * RATE_HZ].mean()))
    response = phases.rectangular_response(np.arange(1 - len(values), len(values)))
    return np.asarray(fftconvolve(steady, response, mode="same"), dtype=np.complex128)


def _phase_difference(heart: Analytic, vessels: Analytic) -> Floats:
    """Return the unwrapped phase difference. `heart` is one series, or one in each row."""
    steps = heart * vessels.conj()
    steps[..., 1:] *= steps[..., :-1].conj()
    return np.cumsum(np.angle(steps), axis=-1)
