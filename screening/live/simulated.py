"""The demo's oximeter: bytes that the page plays at the device's speed."""

import secrets

from analysis.devices import PROTOCOLS
from analysis.dynamics.functional import Protocol

SIMULATED_PROTOCOL = "nonin-7"
_DURATION_S = 420


def simulated_stream() -> tuple[bytes, float]:
    """A new resting person's bytes, in whole packets so that they can be repeated, and the bytes in a second."""
    from analysis.devices.playback import play_record  # which loads SciPy
    from analysis.simulation import simulate_rest

    record = simulate_rest(hr=68, vlf=520, lf=560, hf=460, duration_s=_DURATION_S + 5, seed=secrets.randbelow(10_000))
    playback = play_record(PROTOCOLS[SIMULATED_PROTOCOL], record)
    data = playback.between(0, round(_DURATION_S * playback.rate))
    return data, len(data) / _DURATION_S


def simulated_scene(test: Protocol | None) -> tuple[bytes, float]:
    """The same for a person who goes through a test, or who rests with coupled 0.1 Hz rhythms."""
    from analysis.devices.playback import play_wave
    from screening.dynamics.scenes import RATE_HZ, scene_wave

    playback = play_wave(PROTOCOLS[SIMULATED_PROTOCOL], scene_wave(test), RATE_HZ)
    seconds = int(len(playback.frames) / playback.rate)
    data = playback.between(0, round(seconds * playback.rate))
    return data, len(data) / seconds
