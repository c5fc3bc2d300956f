"""Functional tests, stress onsets and synchronization, on public recordings and on simulated ones."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import analysis
from analysis.arrays import Floats
from analysis.cleaning import clean_record
from analysis.dynamics.simulation import coupled_rhythms, simulate_episodes, simulate_pair, simulate_pulse
from analysis.dynamics.slow_wave import slow_wave_of
from analysis.dynamics.stress import Stress, analyze_stress
from analysis.dynamics.synchronization.live import LiveSynchronization
from analysis.dynamics.synchronization.offline import SIGNIFICANT, Synchronization, analyze_synchronization, rhythms_of
from analysis.indices import Beats
from analysis.indices.undefined import UndefinedError
from analysis.record import Record
from benchmarks.accuracy.bidmc import patients
from benchmarks.accuracy.figure import Figure
from benchmarks.accuracy.windows import percent
from benchmarks.reference import REFERENCE_DATA

ONSET_WITHIN_S = 15
PLAUSIBLE_30_15 = (1.04, 2.2)
"""Normal, since these people are healthy, and no higher than a young person's strongest reaction (ours)."""
SOURCE_DIFFERENCE = 6.9
PAIR_S, PAIR_HZ = 600, 125


@dataclass(frozen=True, eq=False)
class Session:
    record: Record
    stand_ups: list[dict[str, float]]
    """The marks of each, on the record's time axis."""


def _session(path: Path) -> Session:
    record = analysis.read(path)
    zero_s = float(np.loadtxt(path, delimiter=",", skiprows=1, max_rows=1)[0] - record.times_s[0])
    _, *rows = csv.reader((path.parents[1] / "events" / path.name).read_text(encoding="utf-8").splitlines())
    ups, downs = (
        [float(time_s) - zero_s for time_s, label in rows if re.search(pattern, label, re.IGNORECASE)]
        for pattern in ("stand.up", "back to supin")
    )
    stages_s = ((up, *(down for down in downs if up < down < up + 400)) for up in ups)
    marks = [dict(zip(("stand", "recovery"), starts_s, strict=False)) for starts_s in stages_s]
    return Session(record, marks)


def _stress(record: Record) -> Stress | None:
    try:
        return analyze_stress(record, clean_record(record), analysis.Circumstances(), analysis.Edits(), None)
    except UndefinedError:
        return None


def _per_hour(found: Sequence[Stress]) -> float:
    return 3600 * sum(len(stress.episodes) for stress in found) / sum(stress.searched_s for stress in found)


def posture_figures() -> Iterator[Figure]:
    sessions = [_session(path) for path in sorted((REFERENCE_DATA / "posture" / "rr").glob("*.csv"))]
    tests = [
        analysis.run_protocol(session.record, "orthostatic", marks=marks).values
        for session in sessions
        for marks in session.stand_ups
    ]
    low, high = PLAUSIBLE_30_15
    sound = [(test["hr_rise"] or 0) > 0 and low <= (test["ratio_30_15"] or 0) <= high for test in tests]
    basis = f"{len(tests)} stand-ups of {len(sessions)} people"
    yield Figure("Stand-ups with a rise in heart rate and a plausible 30:15", percent(sound), basis, at_least=90)
    found = [_stress(session.record) for session in sessions]
    hits = [
        any(abs(onset_s - marks["stand"]) <= ONSET_WITHIN_S for onset_s in (stress.onsets_s if stress else ()))
        for session, stress in zip(sessions, found, strict=True)
        for marks in session.stand_ups
    ]
    yield Figure("Stand-ups with an onset within 15 s", percent(hits), basis, at_least=70)
    rate = _per_hour([stress for stress in found if stress])
    yield Figure("Onsets an hour, tilts and stand-ups", rate, f"{len(sessions)} records", at_most=12, unit="")


def resting_figure(every: int = 1) -> Figure:
    paths = sorted((REFERENCE_DATA / "healthy" / "rr").glob("*.csv"))[::every]
    records = (Record.from_intervals(np.loadtxt(path, skiprows=1)) for path in paths)
    found = [stress for stress in map(_stress, records) if stress]
    basis = f"{len(found)} healthy people, {sum(stress.searched_s for stress in found) / 3600:.0f} h"
    return Figure("Onsets an hour at rest", _per_hour(found), basis, at_most=2, unit="", precision=2)


def daily_figure() -> Figure:
    paths = sorted((REFERENCE_DATA / "day_long" / "rr").glob("*.csv"))
    records = (Record.from_intervals(np.loadtxt(path, delimiter=",", skiprows=1, usecols=0)) for path in paths)
    found = [stress for stress in map(_stress, records) if stress]
    return Figure("Onsets an hour in daily life", _per_hour(found), f"{len(found)} healthy people, a day each", unit="")


def step_figure(trials: int = 100) -> Figure:
    errors = []
    for seed in range(trials):
        step_s = 300 + 0.37 * seed
        record = simulate_episodes(700, [(step_s, 560)], seed=seed)
        first = int(np.searchsorted(record.times_s, step_s)) + 1
        stress = _stress(record)
        errors.append(min((abs(one.beat - first) for one in (stress.episodes if stress else ())), default=math.inf))
    return Figure("Simulated steps located within 2 beats", percent(np.array(errors) <= 2), f"{trials} steps", 100)


def synchronization_of(record: Record) -> Synchronization:
    slow_wave = slow_wave_of(record)
    assert slow_wave is not None
    return analyze_synchronization(record, slow_wave, clean_record(record), analysis.Circumstances())


def chance_figure(trials: int = 400) -> Figure:
    waves = (simulate_pulse(*coupled_rhythms(0, PAIR_S, seed), PAIR_S, 50) for seed in range(trials))
    found = [synchronization_of(Record.from_waveforms(rate=50, ppg=wave)) for wave in waves]
    basis = f"{trials} simulated pairs; their S is {_spread([one.s for one in found])}"
    return Figure(
        "Independent rhythms called significant", percent([one.p <= SIGNIFICANT for one in found]), basis, 2, 8
    )


def _spread(values: Sequence[float] | Floats) -> str:
    return f"{np.mean(values):.0f} ± {np.std(values):.0f}, from {np.min(values):.0f} to {np.max(values):.0f}"


def both_methods(record: Record) -> tuple[float, float] | None:
    """S offline, with the beats of the ECG, and live, from the pulse wave alone, over the time that both judge."""
    pulse, slow_wave = record.waves[1], slow_wave_of(record)
    assert slow_wave is not None
    offline = rhythms_of(Beats.of(record, clean_record(record).marks), slow_wave).locking
    stream = LiveSynchronization(pulse.rate)
    stream.feed(pulse.samples)
    live = stream.locking
    same = np.searchsorted(offline.times_s, live.times_s + pulse.start_s - 0.1)
    common = live.judged & offline.judged[same]
    return (percent(offline.locked[same][common]), percent(live.locked[common])) if common.any() else None


def _agreement(name: str, records: Iterator[Record], kind: str) -> Figure:
    offline, live = np.array([pair for pair in map(both_methods, records) if pair]).T
    basis = f"{len(live)} {kind}; S is {_spread(offline)} offline and {_spread(live)} live"
    return Figure(name, float(np.abs(offline - live).mean()), basis, at_most=SOURCE_DIFFERENCE, unit=" points")


def patients_agreement() -> Figure:
    records = (patient.record for patient in patients())
    return _agreement("Live against offline S, patients", records, "records")


def simulated_agreement(pairs: int = 55) -> Figure:
    rhythms = (coupled_rhythms(seed % 11 / 10, PAIR_S, seed) for seed in range(pairs))
    records = (simulate_pair(*pair, PAIR_S, PAIR_HZ) for pair in rhythms)
    return _agreement("Live against offline S, simulated", records, "pairs correlated from 0 to 1")


def figures() -> list[Figure]:
    simulated = (step_figure(), chance_figure(), simulated_agreement())
    return [*posture_figures(), resting_figure(), daily_figure(), patients_agreement(), *simulated]
