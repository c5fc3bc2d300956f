"""The stored form of a record and of its waves.

Both are a four-byte tag, whose last byte is the version, and then one zlib stream: the length of a JSON header
as four bytes, the header, and little-endian arrays.
"""

import dataclasses
import io
import itertools
import json
import math
import zlib
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from analysis.dynamics.slow_wave import slow_wave_of
from analysis.reader_types import Option, Question, Reading
from analysis.record import AVERAGE_MS, ECG_COLUMNS, EcgBeats, Record, Saturation, Wave
from analysis.text import Text

WAVE_BLOCK_S = 60

_RECORD_TAG = b"RSR\x01"
_WAVES_TAG = b"RSW\x01"


def pack(record: Record) -> bytes:
    """Serialize a record without its waves, of which the pulse's slow part and the ECG's measurements are kept.

    One record always gives the same bytes.
    """
    slow = slow_wave_of(record)
    header: dict[str, object] = {
        "count": len(record),
        "format": record.format,
        "source": record.source,
        "notes": record.notes,
        "recorded_at": record.recorded_at and record.recorded_at.isoformat(),
        "simulated": record.simulated,
        "reading": record.reading,
        "spo2": record.spo2,
        "slow_wave": slow and {"rate": slow.rate, "start_s": slow.start_s},
    }
    arrays = [record.intervals.astype("<f8"), record.gaps.astype("<f8"), record.known_marks]
    if ecg := record.ecg:
        sizes = {"beats": len(ecg.times_s), "averages": len(ecg.averages)}
        header["ecg"] = {"rate": ecg.rate, "calibrated": ecg.calibrated, **sizes}
        arrays += [times_s.astype("<f8") for times_s in (ecg.times_s, ecg.average_times_s)]
        arrays += [table.astype("<f4") for table in (ecg.values, ecg.averages)]
    samples = slow.samples.astype("<f4").tobytes() if slow else b""
    return _compress(_RECORD_TAG, header, b"".join(array.tobytes() for array in arrays) + samples)


def unpack(data: bytes) -> Record:
    header, body = _decompress(_RECORD_TAG, data)
    count, slow = header["count"], header.get("slow_wave")
    stream = io.BytesIO(body)

    def take(kind: str, *shape: int) -> Any:
        return np.frombuffer(stream.read(np.dtype(kind).itemsize * math.prod(shape)), kind).reshape(shape)

    intervals, gaps, known_marks = take("<f8", count), take("<f8", count), take("u1", count)
    ecg = None
    if stated := header.get("ecg"):
        ecg = EcgBeats(
            rate=stated["rate"],
            calibrated=stated["calibrated"],
            times_s=take("<f8", stated["beats"]),
            average_times_s=take("<f8", stated["averages"]),
            values=take("<f4", stated["beats"], len(ECG_COLUMNS)),
            averages=take("<f4", stated["averages"], len(AVERAGE_MS)),
        )
    return Record(
        intervals=intervals,
        gaps=gaps,
        known_marks=known_marks,
        format=header["format"],
        source=header["source"],
        notes=tuple(Text(**note) for note in header["notes"]),
        recorded_at=header["recorded_at"] and datetime.fromisoformat(header["recorded_at"]),
        simulated=header["simulated"],
        reading=header["reading"] and _load_reading(header["reading"]),
        spo2=header.get("spo2") and Saturation(**header["spo2"]),
        slow_wave=slow and Wave("ppg", samples=np.frombuffer(stream.read(), "<f4"), **slow),
        ecg=ecg,
    )


def pack_waves(record: Record) -> Iterator[tuple[float, bytes]]:
    """Serialize the waves in blocks, each with its start on the record's time axis.

    A block lasts `WAVE_BLOCK_S` or less.
    """
    if not record.waves:
        return
    start_s = min(wave.start_s for wave in record.waves)
    end_s = max(wave.start_s + len(wave.samples) / wave.rate for wave in record.waves)
    for from_s, to_s in itertools.pairwise(start_s + WAVE_BLOCK_S * n for n in itertools.count()):
        if from_s >= end_s:
            return
        pieces = [wave.between(from_s, to_s) for wave in record.waves]
        header = [
            {"kind": piece.kind, "rate": piece.rate, "start_s": piece.start_s, "count": len(piece.samples)}
            for piece in pieces
        ]
        yield from_s, _compress(_WAVES_TAG, header, b"".join(piece.samples.astype("<f4").tobytes() for piece in pieces))


def unpack_waves(*blocks: bytes) -> tuple[Wave, ...]:
    """Deserialize the waves of one block, or join those of consecutive ones. The beats were found in the first wave."""
    return tuple(
        dataclasses.replace(pieces[0], samples=np.concatenate([piece.samples for piece in pieces]))
        for pieces in zip(*map(_wave_pieces, blocks), strict=True)
    )


def _wave_pieces(block: bytes) -> Iterator[Wave]:
    header, body = _decompress(_WAVES_TAG, block)
    offset = 0
    for wave in header:
        yield Wave(wave["kind"], wave["rate"], np.frombuffer(body, "<f4", wave["count"], offset), wave["start_s"])
        offset += 4 * wave["count"]


def _compress(tag: bytes, header: object, body: bytes) -> bytes:
    encoded = json.dumps(header, default=dataclasses.asdict).encode()
    return tag + zlib.compress(len(encoded).to_bytes(4, "little") + encoded + body)


def _decompress(tag: bytes, data: bytes) -> tuple[Any, bytes]:
    if data[: len(tag)] != tag:
        raise ValueError("These bytes were not stored by this version of RitmScreen or an earlier one.")
    try:
        content = zlib.decompress(data[len(tag) :])
    except zlib.error as error:
        raise ValueError("The stored recording is damaged.") from error
    end = 4 + int.from_bytes(content[:4], "little")
    return json.loads(content[4:end]), content[end:]


def _load_reading(plain: dict[str, Any]) -> Reading:
    questions = []
    for question in plain["questions"]:
        options = tuple(Option(option["value"], Text(**option["label"])) for option in question["options"])
        questions.append(Question(question["field"], Text(**question["text"]), options, question["answer"]))
    return Reading(
        format_name=Text(**plain["format_name"]),
        column=plain["column"],
        unit=plain["unit"] and Text(**plain["unit"]),
        skipped_count=plain["skipped_count"],
        skipped_lines=tuple(plain["skipped_lines"]),
        questions=tuple(questions),
    )
