"""Telling the protocol from a second or two of a device's bytes."""

from collections.abc import Iterable

from analysis.devices.capture import Chunk
from analysis.devices.protocol import Decoder, Protocol

FEWEST_FRAMES = 20
FRAMED_SHARE = 0.8
"""The share of the bytes that must decode as frames. Noise, or a port at the wrong speed, gives far fewer."""
_SHORTEST_S = 0.5
_RATE_TOLERANCE = 0.2
_HIGHEST_PULSE = 300


def recognize(chunk: Chunk, candidates: Iterable[Protocol]) -> list[Protocol]:
    """Return the candidate protocols that fit a chunk.

    Two that share their frames are told apart by rate, if the chunk's times allow it.
    """
    fitting = [protocol for protocol in candidates if fits(protocol, chunk.data)]
    return [protocol for protocol in fitting if not protocol.twin or _could_have_rate(protocol, chunk)]


def fits(protocol: Protocol, data: bytes) -> bool:
    frames = protocol.decode(data)
    if protocol.rate is None:
        return bool(frames) and all(
            not frame.lost and sum(frame.intervals_ms) < 20_000 and (frame.pulse or 0) < _HIGHEST_PULSE
            for frame in frames
        )
    return len(frames) >= FEWEST_FRAMES and len(frames) * protocol.frame_size >= FRAMED_SHARE * len(data)


def _could_have_rate(protocol: Protocol, chunk: Chunk) -> bool:
    decoder, count, arrivals = Decoder(), 0, []
    for time_s, data in chunk.pieces():
        count += len(list(decoder.feed(protocol, data)))
        if time_s is not None:
            arrivals.append((time_s, count))
    # The first reads may empty a buffer that filled before the port was opened.
    arrivals = [arrival for arrival in arrivals if arrival[0] >= arrivals[0][0] + _SHORTEST_S / 2]
    if not arrivals or protocol.rate is None or arrivals[-1][0] - arrivals[0][0] < _SHORTEST_S:
        return True
    (from_s, before), (to_s, after) = arrivals[0], arrivals[-1]
    return abs((after - before) / (to_s - from_s) / protocol.rate - 1) < _RATE_TOLERANCE
