"""`ritmscreen simulate --play`: a simulated oximeter on a pseudo-terminal, or its bytes in a raw capture."""

import contextlib
import os
import select
import signal
import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import analysis
from analysis.devices import PROTOCOLS
from analysis.devices.capture import SIMULATED_LINE
from analysis.record import Record
from screening.cli import RefusalError
from screening.cli.argument_types import number, whole_number
from screening.live.bridge.simulator_lock import labelled_as_simulated

if TYPE_CHECKING:
    from analysis.devices.playback import Playback

_TICK_S = 0.02
_OPENING_S = 0.2
"""The pause after the port is opened, since a program discards what is waiting in a port as it opens it."""


def add_playing_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "play as an oximeter", "On a pseudo-terminal until Ctrl+C; or, with OUT, into a raw capture."
    ).add_argument
    add("--play", choices=[name for name, protocol in PROTOCOLS.items() if protocol.rate], help="the protocol")
    add("--wave", type=Path, metavar="FILE", help="play this pulse wave instead of a simulated one")
    add("--wave-rate", metavar="HZ", help="its samples per second, where the file does not say")
    add("--dropout", type=_span, action="append", default=[], metavar="START:SECONDS", help="lose these bytes")
    add("--finger-out", type=_span, action="append", default=[], metavar="START:SECONDS", help="take the finger out")
    add("--clock-error", type=number(-50, 100), default=0, metavar="PCT", help="how fast the device's clock runs")
    add("--spo2", type=whole_number(1, 100), default=97, metavar="PCT", help="default: %(default)s")
    add("--once", action="store_true", help="stop at the wave's end instead of repeating it")


def play(record: Record, arguments: Namespace) -> int:
    playback = _playback(record, arguments)
    if arguments.output:
        _save(arguments.output, playback.data)
        print(f"{arguments.output}: simulated {arguments.play}, {playback.rate:g} frames a second.")
        return 0
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with _pseudo_terminal() as (device, port), contextlib.suppress(KeyboardInterrupt):
        print(f"A simulated {arguments.play} starts when you open {port}", flush=True)
        _stream(playback, device, arguments.once)
    return 0


def _span(text: str) -> tuple[float, float]:
    start, colon, length = text.partition(":")
    if not colon:
        raise ArgumentTypeError(f"give a start and a length in seconds, such as 60:5, not {text!r}")
    return number()(start), number()(length)


def _playback(record: Record, arguments: Namespace) -> "Playback":
    from analysis.devices.playback import Faults, play_record, play_wave  # which loads SciPy

    protocol = PROTOCOLS[arguments.play]
    faults = Faults(tuple(arguments.dropout), tuple(arguments.finger_out), arguments.clock_error)
    if arguments.wave is None:
        return play_record(protocol, record, faults, arguments.spo2)
    try:
        given = analysis.read(arguments.wave, analysis.Choices(signal="ppg", rate=arguments.wave_rate))
        wave = next((wave for wave in given.waves if wave.kind == "ppg"), None)
        if wave is None:
            raise RefusalError(f"{arguments.wave} holds no pulse wave.")
        return play_wave(protocol, wave.samples.astype(np.float64), wave.rate, faults, arguments.spo2)
    except (analysis.ReadError, ValueError) as error:
        raise RefusalError(f"{arguments.wave}: {error}") from None


def _save(path: Path, data: bytes) -> None:
    try:
        if path.is_file() and not path.read_bytes().startswith(SIMULATED_LINE):
            raise RefusalError(f"{path} exists and is not a simulated capture. Choose another name.")
        path.write_bytes(SIMULATED_LINE + data)
    except OSError as error:
        raise RefusalError(f"{path} cannot be written: {error.strerror}.") from None


@contextlib.contextmanager
def _pseudo_terminal() -> Iterator[tuple[int, str]]:
    """Open a pseudo-terminal, and yield the device's file descriptor and the name of the port at the other end."""
    if sys.platform == "win32":
        raise RefusalError("Windows has no pseudo-terminals. Give OUT to write a capture, or try `serve --demo`.")
    import tty

    device, host = os.openpty()
    tty.setraw(host)
    port = os.ttyname(host)
    os.close(host)
    os.set_blocking(device, False)
    try:
        with labelled_as_simulated(port):
            yield device, port
    finally:
        os.close(device)


def _stream(playback: "Playback", device: int, once: bool) -> None:
    hang_up = select.poll()
    hang_up.register(device, select.POLLHUP)
    while hang_up.poll(0):
        time.sleep(_TICK_S)
    time.sleep(_OPENING_S)
    started, sent = time.monotonic(), 0
    while not (once and sent == len(playback.frames)):
        time.sleep(_TICK_S)
        due = int((time.monotonic() - started) * playback.rate)
        due = min(due, len(playback.frames)) if once else due
        # Like a real device, this one does not wait for a host that is slow or gone, and it needs no commands.
        with contextlib.suppress(OSError):
            os.write(device, playback.between(sent, due))
            os.read(device, 1024)
        sent = due
    time.sleep(_OPENING_S)
