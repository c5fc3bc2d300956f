"""Joining the files of a test that was saved as one file for each stage."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from analysis.arrays import Floats
from analysis.dynamics.functional.protocol import Protocol, ProtocolError, Trial
from analysis.record import EcgBeats, Record
from analysis.text import Text

_JOIN_GAP_MS = 1
"""The gap put between two files, whose real length is unknown.

Any gap keeps a difference from being taken across it.
"""
_WRONG_COUNT = Text(
    "Give the baseline and at least one more stage, in order; this protocol has {count} stages.",
    "Нужны фоновая запись и хотя бы один следующий этап, по порядку; всего этапов в протоколе: {count}.",
)
_SAME_RECORDING = Text("Two stages have the same recording.", "Для двух этапов указана одна и та же запись.")
_JOINED = Text(
    "Joined from {count} files, one for each stage; the time between them is not known.",
    "Запись составлена из файлов отдельных этапов ({count}); время между ними неизвестно.",
)


def join_stages(protocol: Protocol, parts: Sequence[Record], *, transitions_seen: bool) -> tuple[Record, Trial]:
    """Join the stages into one record, without waves, and return it with a trial whose marks lie at the joins."""
    if not 2 <= len(parts) <= len(protocol.stages) or not all(map(len, parts)):
        raise ProtocolError(_WRONG_COUNT.format(count=len(protocol.stages)))
    if len({part.intervals.tobytes() for part in parts}) < len(parts):
        raise ProtocolError(_SAME_RECORDING)
    gaps = np.concatenate([part.gaps for part in parts])
    seams = list(accumulate(map(len, parts[:-1])))
    gaps[seams] += _JOIN_GAP_MS
    record = Record(
        intervals=np.concatenate([part.intervals for part in parts]),
        gaps=gaps,
        known_marks=np.concatenate([part.known_marks for part in parts]),
        format=parts[0].format,
        source=parts[0].source,
        notes=(_JOINED.format(count=len(parts)), *dict.fromkeys(note for part in parts for note in part.notes)),
        recorded_at=parts[0].recorded_at,
        simulated=any(part.simulated for part in parts),
    )
    record = replace(record, ecg=_joined_ecg(parts, record.times_s[np.array(seams) - 1] + _JOIN_GAP_MS / 1000))
    marks = {
        stage.key: float(record.times_s[seam - 1]) for stage, seam in zip(protocol.stages[1:], seams, strict=False)
    }
    trial = Trial(protocol, marks, transitions_seen=transitions_seen)
    trial.spans(record.duration_s)
    return record, trial


def _joined_ecg(parts: Sequence[Record], later_starts_s: Floats) -> EcgBeats | None:
    """Join the stages' ECG measurements on one time axis. The averaged beats are the baseline's alone."""
    first = parts[0].ecg
    if first is None:
        return None
    starts_s = (0.0, *later_starts_s.tolist())
    # Each keeps the beats that end its intervals: a stage's first beat falls on the last of the stage before.
    kept = [
        (part.ecg.times_s[ends] + start_s, part.ecg.values[ends])
        for part, start_s in zip(parts, starts_s, strict=True)
        if part.ecg and (ends := (part.ecg.times_s > 0) & (part.ecg.times_s < part.duration_s + 0.01)).any()
    ]
    times_s, values = (np.concatenate(column) for column in zip(*kept, strict=True))
    return replace(first, times_s=times_s.round(3), values=values)
