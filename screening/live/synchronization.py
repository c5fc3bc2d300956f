"""The synchronization of the 0.1 Hz rhythms, as the monitor shows it during a recording.

It is computed from the stored chunks when a page asks, so other recordings pay nothing.
"""

from typing import TYPE_CHECKING

import numpy as np

from analysis.devices.monitor import Monitor
from analysis.devices.wave_track import NO_SAMPLE
from analysis.dynamics.synchronization import SHORTEST_S
from screening.dynamics.models import Guide, PhaseWatch
from screening.live.models import LiveRecording

if TYPE_CHECKING:
    from analysis.dynamics.synchronization.live import LiveSynchronization


def shows_synchronization(live: LiveRecording) -> bool:
    is_long = live.length_s >= SHORTEST_S and live.device.rate is not None
    return is_long and not Guide.objects.filter(recording=live).exists()


def update_synchronization(live: LiveRecording) -> "LiveSynchronization | None":
    """Feed in the chunks that came since the last call, and return the synchronization so far.

    Return `None` until the device's rate is known, and once the recording is closed.
    """
    from analysis.dynamics.synchronization.live import LiveSynchronization  # which loads SciPy's filters

    rate = Monitor.from_json(live.monitor).pulse_watch.nominal
    if live.closed or not rate:
        return None
    watch, _ = PhaseWatch.objects.get_or_create(recording=live)
    stream = LiveSynchronization.from_plain(watch.state) if watch.state else LiveSynchronization(rate)
    rows = live.chunks.filter(number__gte=watch.next_chunk, number__lt=live.chunk_count)
    waves = [shown["wave"] for shown in rows.values_list("shown", flat=True) if shown]
    samples = np.array([sample for wave in waves for sample in wave], float)
    if len(samples):
        settled = samples[max(0, live.settling_s * rate - watch.sample_count) :]
        stream.feed(np.where(settled == NO_SAMPLE, np.nan, settled))
        # Of two pages that ask at once, only one stores its step.
        PhaseWatch.objects.filter(recording=live, next_chunk=watch.next_chunk).update(
            next_chunk=live.chunk_count, sample_count=watch.sample_count + len(samples), state=stream.to_plain()
        )
    return stream
