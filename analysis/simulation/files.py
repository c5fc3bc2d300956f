"""Writing control records as files that the product reads like any other."""

import io
from collections.abc import Mapping
from typing import get_args

import numpy as np

from analysis.record import Record, Source, WaveKind
from analysis.simulation.waveforms import simulate_wave

WAVE_RATES: Mapping[WaveKind, int] = {"ecg": 250, "ppg": 100}
LONGEST_WAVE_S = 4 * 3600  # Ours: as text, a day of ECG would be more than a reader accepts.
_WAVE_COLUMNS: Mapping[WaveKind, str] = {"ecg": "time_s,ecg_mv", "ppg": "time_s,ppg"}


def control_file(record: Record, signal: Source = "intervals") -> bytes:
    """Write a record as text that begins with `# simulated`.

    It has one interval a line, or the time and value of each sample of a wave.
    """
    if signal not in get_args(Source):
        raise ValueError(f"The signal must be one of {', '.join(get_args(Source))}, not {signal!r}.")
    file = io.StringIO()
    file.write("# simulated\n")
    if record.recorded_at:
        file.write(f"# recorded_at {record.recorded_at.isoformat(timespec='seconds')}\n")
    if signal == "intervals":
        file.write("rr_ms\n")
        file.writelines(f"{interval:.3f}\n" for interval in record.intervals.tolist())
    else:
        _write_wave(file, record, signal)
    return file.getvalue().encode()


def _write_wave(file: io.StringIO, record: Record, kind: WaveKind) -> None:
    if round(record.duration_s / 60) > LONGEST_WAVE_S / 60:
        raise ValueError(f"A simulated wave can be at most {LONGEST_WAVE_S // 3600} hours long. Write intervals.")
    samples = simulate_wave(record, kind, rate=WAVE_RATES[kind])
    times_s = np.arange(len(samples)) / WAVE_RATES[kind]
    file.write(_WAVE_COLUMNS[kind] + "\n")
    file.writelines(map("{:.3f},{:.4f}\n".format, times_s.tolist(), samples.tolist()))
