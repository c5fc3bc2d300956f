"""Building a record from a device's whole capture."""

import dataclasses
from array import array
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Integers
from analysis.devices import refusals
from analysis.devices.capture import SIMULATED_LINE, Capture, Chunk
from analysis.devices.clock import Loss, Timing, is_near, time_of
from analysis.devices.protocol import Protocol
from analysis.devices.protocols import PROTOCOLS
from analysis.devices.recognition import fits, recognize
from analysis.devices.strap_track import Beat, StrapTrack
from analysis.devices.wave_track import WaveTrack
from analysis.reader_types import ReadError, Reading
from analysis.readers.channels import check_breaks
from analysis.readers.limits import SHORTEST_S, check_duration, check_file_size
from analysis.record import Record, Saturation
from analysis.text import Text

LOWEST_RATE, HIGHEST_RATE = 20, 1000
SPO2_BLOCK_S = 3
"""The length of the blocks whose median SpO2 is taken, so that one garbled frame is not the minimum (ours)."""
_TWIN_PULSE_TOLERANCE = 0.08
_RECOGNIZED_BYTES = 20_000
_MAX_CHUNKS = 300_000
"""Over a day of chunks, which is far more than a live recording may last."""

_MEASURED = Text(
    "The device's rate was measured against the computer's clock: {rate:.3f} samples a second.",
    "Частота дискретизации прибора измерена по часам компьютера: {rate:.3f} Гц.",
)
_NOMINAL = Text(
    "The device's nominal rate was assumed: {rate:g} samples a second. An error of its clock enters every interval.",
    "Принята номинальная частота дискретизации прибора: {rate:g} Гц. Погрешность его часов входит во все интервалы.",
)
_GIVEN = Text("The device's rate was given: {rate:g} samples a second.", "Задана частота дискретизации: {rate:g} Гц.")


@dataclass(frozen=True)
class Assembled:
    record: Record
    zero_s: float
    """The time of the record's first beat on the clock of the chunks."""
    rate: float | None = None


def read_capture(data: bytes, name: str, rate: float | None = None) -> Record:
    """Read a device's raw bytes, or the stored original of a live recording. Raises `ReadError`.

    Without `rate`, raw bytes are taken at the protocol's nominal rate and an original at its measured one.
    """
    protocol = protocol_named(name)
    check_file_size(len(data))
    if not Capture.is_stored_in(data):
        raw = Chunk(data.removeprefix(SIMULATED_LINE))
        return assemble(Capture(name, (raw,), simulated=data.startswith(SIMULATED_LINE)), rate).record
    capture = _load(data)
    if capture.protocol != name:
        raise _other_device_error(protocol, protocol_named(capture.protocol))
    return assemble(capture, rate).record


def read_stored_capture(data: bytes) -> Record:
    """Read the stored original of a live recording, which names its own device. Raises `ReadError`."""
    record = assemble(_load(data)).record
    if not len(record):
        raise ReadError(refusals.NO_BEATS)
    return record


def _load(data: bytes) -> Capture:
    if data.count(b"{") > _MAX_CHUNKS:
        raise ReadError(refusals.DAMAGED)
    try:
        return Capture.from_bytes(data)
    except (ValueError, RecursionError) as error:
        raise ReadError(refusals.DAMAGED) from error


def protocol_named(name: str) -> Protocol:
    if name not in PROTOCOLS:
        raise ReadError(refusals.UNKNOWN_DEVICE.format(name=name, names=", ".join(PROTOCOLS)))
    return PROTOCOLS[name]


def assemble(capture: Capture, rate: float | None = None) -> Assembled:
    protocol = protocol_named(capture.protocol)
    if protocol.rate is None and rate is not None:
        raise ReadError(refusals.NO_RATE_FOR_A_STRAP)
    found = _from_wave(protocol, capture, rate) if protocol.rate else _from_strap(protocol, capture)
    record = dataclasses.replace(
        found.record, format=protocol.name, simulated=capture.simulated, reading=Reading(protocol.label)
    )
    return dataclasses.replace(found, record=record)


def _from_strap(protocol: Protocol, capture: Capture) -> Assembled:
    if not all(chunk.reads for chunk in capture.chunks) and not fits(protocol, _first_bytes(capture)):
        raise _wrong_device_error(protocol, capture)
    track, has_pulse, beats = StrapTrack(), False, list[Beat]()
    for chunk in capture.chunks:
        has_pulse |= any(frame.pulse for frame in track.feed(protocol, chunk))
        beats += track.take_beats()
    beats += track.take_beats(ended=True)
    if has_pulse and not beats:
        raise ReadError(refusals.NO_INTERVALS)
    if capture.settling_s:
        beats = [beat for beat in beats if beat.time_s >= capture.settling_s]
    gaps = {place: round(beat.gap_ms, 3) for place, beat in enumerate(beats) if place and beat.gap_ms}
    record = Record.from_intervals([beat.interval_ms for beat in beats], gaps=gaps)
    check_duration(record.duration_s)
    return Assembled(record, beats[0].time_s - beats[0].interval_ms / 1000 if beats else 0)


def _from_wave(protocol: Protocol, capture: Capture, given: float | None) -> Assembled:
    track, (positions, pulses, saturations, rates) = _decode(protocol, capture)
    nominal = int(np.bincount(rates.astype(np.intp)).argmax())
    timing = track.timing()
    if given is None and timing is None and track.counts and len(track.wave) > SHORTEST_S * nominal:
        # The bytes came in too few bursts to be timed, which no working device does.
        raise ReadError(refusals.UNTIMED)
    rate, note = _choose_rate(protocol, nominal, timing, given)
    losses = timing.losses if timing else ()
    samples = track.samples(losses)
    samples[positions[rates != nominal].astype(np.intp)] = np.nan
    # Arrivals that were still late when the recording ended may hide a loss.
    if timing and timing.sure_until < track.counts[-1]:
        samples[timing.sure_until :] = np.nan
    check_duration(len(samples) / rate + sum(loss.seconds for loss in losses))
    check_breaks(rate * sum(loss.seconds for loss in losses))
    start_s = time_of(0, track.counts, track.times_s, rate) if track.counts else 0
    places = _sample_positions(len(samples), losses, rate)
    settled = max(0, round((capture.settling_s - start_s) * rate)) if capture.settling_s else 0
    wave = np.full(places[-1] + 1, np.nan, dtype=np.float32)
    wave[places] = samples
    record = Record.from_waveforms(rate=rate, ppg=wave[settled:])
    counted = (np.isfinite(samples) & (places >= settled))[positions.astype(np.intp)]
    if not timing:
        _check_not_twin(protocol, record, pulses[counted], rate)
    record = dataclasses.replace(record, notes=(*record.notes, note), spo2=_saturation(saturations[counted], rate))
    return Assembled(record, start_s + settled / rate - record.waves[0].start_s, rate)


def _decode(protocol: Protocol, capture: Capture) -> tuple[WaveTrack, Floats]:
    """The wave, and four rows: each frame's position in it, pulse, SpO2 and nominal rate. Missing numbers are 0."""
    track, numbers, garbled = WaveTrack(), array("i"), 0
    for chunk in capture.chunks:
        for frame in track.feed(protocol, chunk):
            numbers.extend((track.end - 1, frame.pulse or 0, frame.spo2 or 0, frame.rate or protocol.rate or 0))
            garbled += bool(frame.doubtful)
    frames = len(numbers) // 4
    framed_bytes = frames * protocol.frame_size
    if garbled >= frames / 4 or framed_bytes < sum(len(chunk.data) for chunk in capture.chunks) / 4:
        raise _wrong_device_error(protocol, capture)
    return track, np.array(numbers, dtype=np.float64).reshape(-1, 4).T


def _choose_rate(protocol: Protocol, nominal: int, timing: Timing | None, given: float | None) -> tuple[float, Text]:
    if given is not None:
        rate, note = float(given), _GIVEN
    elif timing:
        rate, note = round(timing.rate, 3), _MEASURED
    else:
        rate, note = float(nominal), _NOMINAL
    if refusals.twin_at(protocol, rate) or (note is _MEASURED and not is_near(rate, nominal)):
        raise ReadError(refusals.wrong_rate(protocol, rate, nominal))
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise ReadError(refusals.IMPOSSIBLE_RATE.format(rate=rate, lowest=LOWEST_RATE, highest=HIGHEST_RATE))
    return rate, note.format(rate=rate)


def _sample_positions(count: int, losses: tuple[Loss, ...], rate: float) -> Integers:
    """Where each sample belongs once the missing time is put back."""
    steps = np.ones(count, dtype=np.intp)
    for loss in losses:
        steps[loss.stop - 1] += round(loss.seconds * rate)
    return np.cumsum(steps) - 1


def _check_not_twin(protocol: Protocol, record: Record, pulses: Floats, rate: float) -> None:
    """Raise `ReadError` if the device's own pulse figure shows the data to be of the twin protocol.

    This tells them apart where there is no clock to measure the rate against.
    """
    twin = PROTOCOLS.get(protocol.twin or "")
    if twin is None or twin.rate is None or not len(record) or not pulses.any():
        return
    found, shown = 60_000 / float(np.median(record.intervals)), float(np.median(pulses[pulses > 0]))
    if abs(found / shown * twin.rate / rate - 1) < _TWIN_PULSE_TOLERANCE < abs(found / shown - 1):
        text = refusals.PULSE_DISAGREES.format(rate=rate, found=found, shown=shown, other=twin.label, name=twin.name)
        raise ReadError(text)


def _saturation(values: Floats, rate: float) -> Saturation | None:
    valid, block = values[values > 0], round(SPO2_BLOCK_S * rate)
    if len(valid) < block:
        return None
    medians = np.median(valid[: len(valid) // block * block].reshape(-1, block), axis=1)
    return Saturation(round(float(medians.mean()), 1), float(medians.min()))


def _first_bytes(capture: Capture) -> bytes:
    return b"".join(chunk.data for chunk in capture.chunks)[:_RECOGNIZED_BYTES]


def _wrong_device_error(protocol: Protocol, capture: Capture) -> ReadError:
    oximeters = (other for other in PROTOCOLS.values() if other.rate and other is not protocol)
    others = recognize(Chunk(_first_bytes(capture)), oximeters)
    if len(others) == 1:
        return _other_device_error(protocol, others[0])
    return ReadError(refusals.NO_FRAMES.format(device=protocol.label))


def _other_device_error(protocol: Protocol, other: Protocol) -> ReadError:
    return ReadError(refusals.OTHER_DEVICE.format(other=other.label, name=other.name, device=protocol.label))
