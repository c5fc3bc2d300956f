"""Streams of known content, and ways to deliver them badly."""

import dataclasses
from functools import cache

import numpy as np

from analysis.devices import PROTOCOLS
from analysis.devices.capture import Chunk
from analysis.devices.frame import Frame
from analysis.devices.playback import Faults, play_record, play_wave
from analysis.simulation import simulate_rest
from benchmarks.reference import REFERENCE_DATA

OXIMETERS = [name for name, protocol in PROTOCOLS.items() if protocol.rate]
HEART_RATE = 66
REAL_WAVE = REFERENCE_DATA / "captures" / "nonin_pleth_75hz_decoded.txt"


@cache
def rhythm(seconds):
    return simulate_rest(hr=HEART_RATE, vlf=520, lf=560, hf=460, duration_s=seconds)


@cache
def played(name, seconds=60, spo2=97, **faults):
    return play_record(PROTOCOLS[name], rhythm(seconds), Faults(**faults), spo2)


def real_wave(name, **faults):
    return play_wave(PROTOCOLS[name], np.loadtxt(REAL_WAVE), 75, Faults(**faults))


def delayed(chunks, delay_ms):
    """Each read arrives later by `delay_ms(its time)`, and never before the one ahead of it."""
    latest = 0

    def arrival(time_ms):
        nonlocal latest
        latest = max(latest, time_ms + delay_ms(time_ms))
        return latest

    return [
        dataclasses.replace(chunk, reads=tuple((arrival(time_ms), size) for time_ms, size in chunk.reads))
        for chunk in chunks
    ]


def strap_reports(record, *, each_beat=False):
    """A report once a second, or at each beat, with the intervals that have ended since the last."""
    times_s = record.times_s + 0.01 if each_beat else np.arange(1, record.duration_s + 1)
    parts = np.split(record.intervals, np.searchsorted(record.times_s, times_s, side="right"))
    return [
        strap_report(time_s, Frame(pulse=HEART_RATE, intervals_ms=tuple(part)))
        for time_s, part in zip(times_s.tolist(), parts, strict=False)
    ]


def strap_report(time_s, frame):
    data = PROTOCOLS["ble-heart-rate"].encode(frame, 0)
    return Chunk(data, ((1000.0 * time_s, len(data)),))
