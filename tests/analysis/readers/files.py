"""One simulated recording, and writers that save it as devices and people do."""

import datetime as dt
import gzip
import io
import json
import struct
import zipfile
from functools import cache
from pathlib import Path

import edfio
import numpy as np
import openpyxl
from fitdecode.utils import compute_crc

from tests.analysis.beats.waves import ecg_wave, pulse_wave
from tests.analysis.series import sine_series

RR = [round(value) for value in sine_series(930, (70, 0.10), (45, 0.27), duration_s=120)]
"""Whole milliseconds, on both sides of a second."""
ENDS_MS = np.cumsum(RR).tolist()
START = dt.datetime.fromisoformat("2024-03-05T09:30:00")
FIT_START = 1_078_565_400
XLS = (Path(__file__).parent / "simulated.xls").read_bytes()
"""`RR` under the header `RR, мс`, on the sheet `Покой`; written with xlwt."""


def lines(*parts, end="\n"):
    return "".join(f"{line}{end}" for part in parts for line in ([part] if isinstance(part, str) else part))


def rows(template, values=RR):
    """Fields: `n` from 1, `ms`, `s`, the `end` and `start` of the interval in seconds, `end_ms`, `clock`, `hr`."""
    ends = np.cumsum(values).tolist()
    return [
        template.format(
            n=n,
            ms=ms,
            s=ms / 1000,
            end=end / 1000,
            start=(end - ms) / 1000,
            end_ms=end,
            clock=START + dt.timedelta(milliseconds=end),
            hr=round(60_000 / ms),
        )
        for n, (ms, end) in enumerate(zip(values, ends, strict=True), 1)
    ]


def commas(texts):
    return [text.replace(".", ",") for text in texts]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, content in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in content:
            sheet.append(row)
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def ods(values, repeated=1):
    cell = '<table:table-cell office:value-type="float" office:value="{}" table:number-columns-repeated="{}"/>'
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    body = "".join(row.format(repeated, cell.format(value, repeated)) for value in values)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="RR">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def hrm(values=RR, interval=238):
    parameters = ["[Params]", "Version=106", "Date=20240305", "StartTime=09:30:00.0", f"Interval={interval}"]
    return lines(parameters, "[Trip]", "900", "[HRData]", map(str, values), end="\r\n").encode()


def rrg(values=RR, rate="250"):
    title = f"ОБРАЗЕЦ ЛЕЖА 05.03.2024 9:30:00 {len(values)}"
    return lines(title, [rate] if rate else [], rows("{s:.3f}", values), end="\r\n").encode("cp1251")


def fit(values=RR, order="<", pause_after=None):
    """A record message with a developer field before each hrv message of up to three intervals."""
    big = order == ">"
    body = struct.pack(f"{order}BxBHB3BB3B", 0x60, big, 20, 1, 253, 4, 0x86, 1, 0, 2, 0)
    body += struct.pack(f"{order}BxBHB3B", 0x41, big, 78, 1, 0, 10, 0x84)
    for at in range(0, len(values), 3):
        now = FIT_START + sum(values[:at]) // 1000 + 60 * (pause_after is not None and at >= pause_after)
        body += struct.pack(f"{order}BIH", 0, now, 900)
        body += struct.pack(f"{order}B5H", 1, *[*values[at : at + 3], *[0xFFFF] * 5][:5])
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def apple(*readings, clock="{:%H:%M:%S.%f}"):
    """Each reading is its start and its intervals. A negative interval ends in a beat that the watch left out."""
    records = []
    for start, values in readings:
        now, beats = start, []
        for value in (values[0], *values):
            now += dt.timedelta(milliseconds=abs(value))
            time = clock.format(now).replace(f"{now:%f}", f"{now:%f}"[:3])
            beats += [f'<InstantaneousBeatsPerMinute bpm="{round(60_000 / value)}" time="{time}"/>'] * (value > 0)
        opening = f'<Record type="HKQuantityTypeIdentifierHeartRateVariabilitySDNN" startDate="{start} +0300">'
        records += [
            opening,
            "<HeartRateVariabilityMetadataList>",
            *beats,
            "</HeartRateVariabilityMetadataList></Record>",
        ]
    return lines('<?xml version="1.0"?>', "<!DOCTYPE HealthData [<!ATTLIST >>]>", "<HealthData>", records).encode()


def annotations(codes=None):
    """At 1000 Hz, so that an interval over 1023 ms needs the long jump. A rhythm note stands first."""
    words = [28 << 10 | 5, 63 << 10 | 3, 0x4E28, 0]
    for n, step in enumerate([500, *RR]):
        code = (codes or {}).get(n, 1)
        words += [code << 10 | step] if step < 1024 else [59 << 10, 0, step, code << 10]
    return struct.pack(f"<{len(words) + 1}H", *words, 0)


def wfdb_signal(format=16):
    """Breathing first, then the ECG."""
    ecg = np.rint(400 * ecg_wave(RR, 250)).astype(int)
    samples = np.column_stack((ecg * 0 + 7, ecg)).ravel()
    low, high = samples[::2] & 0xFFF, samples[1::2] & 0xFFF
    data = {
        16: samples.astype("<i2"),
        61: samples.astype(">i2"),
        160: (samples + 32768).astype("<u2"),
        80: (samples // 5 + 128).astype("u1"),
        24: samples.astype("<i4").view("u1").reshape(-1, 4)[:, :3],
        32: samples.astype("<i4"),
        212: np.column_stack((low & 255, low >> 8 | high >> 8 << 4, high & 255)).astype("u1"),
    }[format]
    signals = [f"r.dat {format} 400/mV 12 0 0 0 0 {label}" for label in ("RESP", "MLII")]
    return {"r.hea": lines(f"r 2 250 {len(ecg)} 09:30:00 05/03/2024", signals).encode(), "r.dat": data.tobytes()}


def edf(labels=("ECG II", "Pleth"), kind=edfio.Edf, signal=edfio.EdfSignal):
    seconds = ENDS_MS[-1] // 1000 + 2
    waves = [(ecg_wave(RR, 250), 250), (pulse_wave(RR, 100), 100)]
    signals = [signal(np.full(seconds, 97.0), 1, label="SpO2", physical_range=(0, 100))] + [
        signal(np.resize(wave, seconds * rate), rate, label=label)
        for label, (wave, rate) in zip(labels, waves, strict=False)
    ]
    recording = edfio.Recording(startdate=START.date())
    return kind(signals, recording=recording, starttime=START.time(), annotations=[]).to_bytes()


def wave_rows(template, wave, rate):
    return [template.format(n=n, t=n / rate, ms=1000 * n / rate, v=v) for n, v in enumerate(wave.tolist())]


@cache
def every_format():
    """By name, a file of each format that holds `RR`. Those of waveforms have `wave` in their name."""
    listed = " ".join(map(str, RR))
    suunto_app = [{"Attributes": json.dumps({"suunto/sml": {"R-R": {"IBI": part}}})} for part in (RR[:50], RR[50:])]
    texts = {
        "plain.txt": lines(rows("{ms}")),
        "table.csv": lines("Иванов И. И.", "№;Время, с;RR, мс", commas(rows("{n};{end};{ms}")), f"Итого;;{sum(RR)}"),
        "times.txt": lines("0", rows("{end:.3f}")),
        "logger_RR.txt": lines("Phone timestamp;RR-interval [ms]", rows("{clock:%Y-%m-%dT%H:%M:%S.%f};{ms}")),
        "flow.csv": lines("duration,offline", rows("{ms},false")),
        "hrv_logger.csv": lines("date, rr, since start", rows("{clock:%Y-%m-%d %H:%M:%S} +0000,{ms},{end_ms}")),
        "movesense.csv": lines("   HeartRate  log", "Average,RRData", rows("{hr}.5,{ms}")),
        "movesense.json": lines(rows('{{"Body": {{"average": {hr}, "rrData": [{ms}]}}}}')),
        "firstbeat.csv": lines(
            "Name;Sample", "Start time: 05.03.2024 09:30:00", "", "VECTORS", "RR;Artifact corrected RR;Raw artifact;"
        )
        + lines(rows("{ms};{ms};0;"), ";900;;"),
        "IBI.csv": lines("1709631000.000000, IBI", rows("{end:.6f},{s:.6f}")),
        "a.sdf": lines("[HEADER]", "STARTTIME=05.03.2024 09:30.00", "[POINTS]", "[CUSTOM1]", rows("{ms}")),
        "a.sml": f"<sml><DeviceLog><DateTime>{START}</DateTime><R-R><Data>{listed}</Data></R-R></DeviceLog></sml>",
        "moveslink.xml": f'<?xml version="1.0"?>\n<header><Duration>1</Duration></header>\n<IBI>{listed}</IBI>',
        "suunto.json": json.dumps({"DeviceLog": {"Header": {"DateTime": f"{START:%FT%T}"}, "R-R": {"Data": RR}}}),
        "suunto_app.json": json.dumps({"Samples": suunto_app}),
        "array.json": json.dumps(RR),
        "html.xls": lines("<html><table><tr><th>RR</th></tr>", rows("<tr><td><b>{ms}</b></td></tr>"), "</table>"),
        "wave.csv": lines("time,ecg", wave_rows("{t:.3f},{v:.3f}", ecg_wave(RR, 125), 125)),
    }
    files = {name: text.encode() for name, text in texts.items()}
    return files | {
        "a.hrm": hrm(),
        "a.rrg": rrg(),
        "a.fit": fit(),
        "export.xml": apple((START, RR)),
        "a.xlsx": xlsx(RR=[["RR"], *([value] for value in RR)]),
        "a.xls": XLS,
        "a.ods": ods(RR),
        "a.txt.gz": gzip.compress(files["plain.txt"], mtime=0),
        "a.zip": zipped({"a.txt": files["plain.txt"]}),
        "annotations.zip": zipped({"r.hea": "r 0 1000\n", "r.atr": annotations()}, zipfile.ZIP_STORED),
        "wave.zip": zipped(wfdb_signal(212)),
        "wave.edf": edf(),
    }


def stamped(values, style="own", seed=0):
    """Pairs of a Unix time in ms and an interval, stamped as one kind of logger does."""
    ends, dice = np.cumsum(values), np.random.default_rng(seed)
    times = {
        "own": ends,
        "whole seconds": ends // 1000 * 1000,
        "jittered": ends + dice.integers(0, 80, len(ends)),
        "once a second": (ends // 1000 + 1) * 1000 + dice.integers(0, 90, ends[-1] // 1000 + 1)[ends // 1000],
    }[style]
    return list(zip((1_709_631_000_000 + times).tolist(), values, strict=True))


def stamped_table(pairs, header="timestamp,rr"):
    return lines(header, (",".join(map(str, row)) for row in pairs)).encode()
