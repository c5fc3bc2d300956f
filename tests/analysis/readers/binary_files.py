"""Writers of the binary formats, for the simulated recording of `files`."""

import binascii
import io
import struct
import zlib
from functools import cache

import edfio
import numpy as np
import scipy.io
from fitdecode.utils import compute_crc

from analysis.devices.capture import Capture
from tests.analysis.beats.waves import ecg_wave
from tests.analysis.devices import streams
from tests.analysis.readers import files
from tests.analysis.readers.files import FIT_START, RR

ECG = ecg_wave(RR, 250)
NOISE = np.random.default_rng(2).normal(0, 0.5, len(ECG))
_FIT_TYPES = {"B": 0x02, "H": 0x84, "I": 0x86, "s": 0x0D}


def fit_file(messages, order="<"):
    """Each message is its number, and its fields as `{number: (struct code, values)}`."""
    body, defined = [], None
    for number, fields in messages:
        packed = {
            key: values if code == "s" else struct.pack(f"{order}{len(values)}{code}", *values)
            for key, (code, values) in fields.items()
        }
        definition = struct.pack(f"{order}BxBHB", 0x40, order == ">", number, len(fields))
        definition += b"".join(bytes([key, len(packed[key]), _FIT_TYPES[fields[key][0]]]) for key in fields)
        body += [definition] * (definition != defined) + [b"\0", *packed.values()]
        defined = definition
    content = struct.pack("<BBHI4s", 12, 16, 2100, sum(map(len, body)), b".FIT") + b"".join(body)
    return content + struct.pack("<H", compute_crc(content))


def stamp(second, number=20):
    return number, {253: ("I", [FIT_START + int(second)])}


def watch_log(values, *, lost=(), pause=None, every=(1,), collected=1, repeated=()):
    """A watch's messages. Each second it writes a sample if one is due, then the beats if it has `collected` enough.

    `lost` and `repeated` are positions of intervals. During the `pause`, a range of seconds, no sample is written.
    """
    ends_s, dice = np.cumsum(values) / 1000, np.random.default_rng(3)
    messages, waiting, due = [stamp(0, 21)], [], 0
    for second in range(int(ends_s[-1]) + 2):
        if pause and second in (pause.start, pause.stop):
            messages.append(stamp(second, 21))
        if second >= due and second not in (pause or ()):
            messages.append(stamp(second))
            due = second + dice.choice(every)
        for at in np.flatnonzero((ends_s > second - 1) & (ends_s <= second)).tolist():
            waiting += [values[at]] * ((at not in lost) + (at in repeated))
        if len(waiting) >= collected or (waiting and second > ends_s[-1]):
            messages.append((78, {0: ("H", waiting + [0xFFFF] * (5 - len(waiting)))}))
            waiting = []
    return [*messages, stamp(second, 21)]


def strap_download(values, *, start_s=0, counter=51_200):
    """`hr` messages: the first beat with its time, then eight beats in each, by the lowest twelve bits."""
    ticks = (counter + np.rint(np.cumsum(values) * 1.024)).astype(int).tolist()
    messages = [(132, stamp(start_s)[1] | {0: ("H", [0]), 6: ("B", [65]), 9: ("I", [counter])})]
    for at in range(0, len(ticks), 8):
        part = ticks[at : at + 8]
        bits = sum((tick & 0xFFF) << 12 * n for n, tick in enumerate(part + [0xFFF] * (8 - len(part))))
        rates = [65] * len(part) + [0xFF] * (8 - len(part))
        messages.append((132, {6: ("B", rates), 10: ("s", bits.to_bytes(12, "little"))}))
    return messages


def stamped_beats(number, words, *, size=10, skipped=(), at_end=False, with_ms=True):
    """`beat_intervals` (290) or `raw_bbi` (372) messages, without those whose first position is `skipped`."""
    starts_ms, messages = np.cumsum([0, *(word & 0x3FFF for word in words)]).tolist(), []
    for at in set(range(0, len(words), size)).difference(skipped):
        part = words[at : at + size]
        second, ms = divmod(starts_ms[at + len(part) * at_end], 1000)
        fields = {0: ("H", [ms])} if with_ms else {}
        messages.append((at, (number, stamp(second)[1] | fields | {1: ("H", part + [0xFFFF] * (size - len(part)))})))
    return [message for _, message in sorted(messages)]


def edf(signals, unit="mV", rate=250, kind=(edfio.Edf, edfio.EdfSignal)):
    whole = [(label, wave[: len(wave) // rate * rate]) for label, wave in signals.items()]
    return kind[0]([kind[1](wave, rate, label=label, physical_dimension=unit) for label, wave in whole]).to_bytes()


def wfdb(signals, gain="400/mV"):
    frames = np.rint(400 * np.column_stack(list(signals.values()))).astype("<i2")
    header = files.lines(f"r {len(signals)} 250", (f"r.dat 16 {gain} 12 0 0 0 0 {label}" for label in signals))
    return {"r.hea": header.encode(), "r.dat": frames.tobytes()}


def ishne(leads, *, nanovolts=2500, comment=b"", date=(5, 3, 2024), announced=None):
    """`leads` are in mV, by their codes: 5 is I, 6 is II and 0 is unknown."""
    frames = np.nan_to_num(np.column_stack(list(leads.values())) * 400, nan=-32768).round().astype("<i2")
    unused = [-9] * (12 - len(leads))
    header = struct.pack("<4ih", len(comment), announced or len(frames), 522, 522 + len(comment), 1)
    header += struct.pack("<40s40s20s2h", b"Ivan", b"Obraztsov", b"N-1234", 1, 0)
    header += struct.pack("<13h", 1, 2, 1960, *date, 6, 3, 2024, 9, 30, 0, len(leads))
    header += struct.pack("<36h", *leads, *unused, *[0] * 12, *[nanovolts] * len(leads), *unused)
    header += struct.pack("<h40sh248x", 0, b"digital", 250) + comment
    return b"ISHNE1.0" + struct.pack("<H", binascii.crc_hqx(header, 0xFFFF)) + header + frames.tobytes()


def biopac(signals, *, unit="mV", segments_s=(0,), compressed=False):
    """A file of AcqKnowledge 4.4, big-endian, at 250 Hz. Its first segment began at `START`, in universal time."""
    raw = np.rint(np.column_stack(list(signals.values())) * 1000).astype(">i2")
    graph = bytearray(2500)
    struct.pack_into(">hiih4xd", graph, 0, 0, 128, len(graph), len(signals), 4.0)
    struct.pack_into(">i", graph, 972, compressed)
    parts = [graph]
    for order, label in enumerate(signals):
        about = (200, order, label.encode(), unit.encode(), len(raw), 0.001, 0, order, 1)
        parts.append(struct.pack(">ih40s22x20siddh42xh", *about).ljust(200, b"\0"))
    parts += [struct.pack(">i", 4), struct.pack(">2h", 2, 2) * len(signals), b"" if compressed else raw.tobytes()]
    parts.append(struct.pack(">3i29x", 0, len(segments_s) + 1, len(segments_s)))
    for start_s in segments_s:
        parts.append(
            struct.pack(">I4xh4sQ8xh2s", 250 * start_s, -1, b"apnd", 1000 * (1_709_631_000 + start_s), 2, b"S")
        )
    parts += [struct.pack(">i", 4), bytes(58)]
    for column in raw.T if compressed else ():
        packed = zlib.compress(column.astype("<i2").tobytes())
        parts += [struct.pack(">44x4i", 0, 0, 2 * len(column), len(packed)), packed]
    return b"".join(parts)


def matlab(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    data = file.getvalue()
    # The text at the start holds the time of writing.
    return b"MATLAB 5.0 MAT-file".ljust(116) + data[116:] if data.startswith(b"MATLAB") else data


def capture(name="contec-v7"):
    chunks = streams.played(name).chunks() if name != "ble-heart-rate" else streams.strap_reports(streams.rhythm(60))
    return Capture(name, tuple(chunks), settling_s=5, simulated=True)


@cache
def every_binary_format():
    """By name, a short file of each binary format."""
    short = {"II": ECG[:10_000], "V5": NOISE[:10_000]}
    return {
        "hrv.fit": fit_file(watch_log(RR)),
        "hr.fit": fit_file([stamp(0)]) + fit_file(strap_download(RR)),
        "beat_intervals.fit": fit_file(stamped_beats(290, RR, with_ms=False)),
        "raw_bbi.fit": fit_file(stamped_beats(372, [ms | 0x4000 for ms in RR]), ">"),
        "a.edf": edf(short),
        "a.bdf": edf(short, kind=(edfio.Bdf, edfio.BdfSignal)),
        "breaks.edf": files.edf().replace(b"EDF+C", b"EDF+D"),
        "a.ecg": ishne({5: short["V5"], 6: short["II"]}),
        "a.acq": biopac(short),
        "compressed.acq": biopac(short, compressed=True),
        "a.mat": matlab({"s": {"ecg": short["II"].astype("f4"), "fs": 250, "notes": np.array(["a", 1], dtype=object)}}),
        "compressed.mat": matlab({"rr": RR, "t": np.cumsum(RR) / 1000}, do_compression=True),
        "version4.mat": matlab({"rr": np.array(RR, dtype=float)}, format="4"),
        "oximeter.capture.jsonl": capture().to_bytes(),
        "strap.capture.jsonl": capture("ble-heart-rate").to_bytes(),
        "wfdb.zip": files.zipped(wfdb(short)),
    }
