"""What the demo's oximeter plays during a test, and while synchronization is watched."""

import secrets

from analysis.arrays import Floats
from analysis.dynamics.functional import Protocol
from analysis.dynamics.simulation import coupled_rhythms, simulate_pulse, simulate_trial
from analysis.simulation.waveforms import LEAD_IN_S as WAVE_LEAD_IN_S
from analysis.simulation.waveforms import simulate_wave
from screening.dynamics.guiding import LEAD_IN_S

RATE_HZ = 100
_RESTING_S, _COUPLING = 620, 0.85


def scene_wave(protocol: Protocol | None) -> Floats:
    """A pulse wave from the operator's press that begins the load; with no protocol, coupled rhythms at rest."""
    seed = secrets.randbelow(10_000)
    if protocol:
        wave = simulate_wave(simulate_trial(protocol, seed=seed, baseline_s=LEAD_IN_S)[0], "ppg", rate=RATE_HZ)
    else:
        wave = simulate_pulse(*coupled_rhythms(_COUPLING, _RESTING_S, seed), _RESTING_S, RATE_HZ)
    return wave[round(WAVE_LEAD_IN_S * RATE_HZ) :]
