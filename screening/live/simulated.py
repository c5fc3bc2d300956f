"""The demo's oximeter: bytes that the page plays at the device's speed.

The simulators load SciPy, so each is imported on first use.
"""

import secrets

from analysis.arrays import Floats
from analysis.devices import PROTOCOLS
from analysis.dynamics.functional import Protocol
from screening.live.guided_timetable import LEAD_IN_S

SIMULATED_PROTOCOL = "nonin-7"
RATE_HZ = 100
_DURATION_S = 420
_RESTING_S, _COUPLING = 620, 0.85


def simulated_stream() -> tuple[bytes, float]:
    """Return a new resting person's bytes, in whole packets so that they can be repeated, and the bytes per second."""
    from analysis.devices.playback import play_record
    from analysis.simulation import simulate_rest

    record = simulate_rest(hr=68, vlf=520, lf=560, hf=460, duration_s=_DURATION_S + 5, seed=secrets.randbelow(10_000))
    playback = play_record(PROTOCOLS[SIMULATED_PROTOCOL], record)
    data = playback.between(0, round(_DURATION_S * playback.rate))
    return data, len(data) / _DURATION_S


def simulated_scene(test: Protocol | None) -> tuple[bytes, float]:
    """Return the bytes and the bytes per second of a person who does a test, or rests with coupled 0.1 Hz rhythms."""
    from analysis.devices.playback import play_wave

    playback = play_wave(PROTOCOLS[SIMULATED_PROTOCOL], scene_wave(test), RATE_HZ)
    seconds = int(len(playback.frames) / playback.rate)
    data = playback.between(0, round(seconds * playback.rate))
    return data, len(data) / seconds


def scene_wave(protocol: Protocol | None) -> Floats:
    """Return a test's pulse wave from the press that begins the load; with no protocol, coupled rhythms at rest."""
    from analysis.dynamics.simulation import coupled_rhythms, simulate_pulse, simulate_trial
    from analysis.simulation.waveforms import LEAD_IN_S as WAVE_LEAD_IN_S
    from analysis.simulation.waveforms import simulate_wave

    seed = secrets.randbelow(10_000)
    if protocol:
        wave = simulate_wave(simulate_trial(protocol, seed=seed, baseline_s=LEAD_IN_S)[0], "ppg", rate=RATE_HZ)
    else:
        wave = simulate_pulse(*coupled_rhythms(_COUPLING, _RESTING_S, seed), _RESTING_S, RATE_HZ)
    return wave[round(WAVE_LEAD_IN_S * RATE_HZ) :]
