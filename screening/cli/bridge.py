"""`ritmscreen bridge`: pass a serial oximeter's data to the server, or save them as a raw capture."""

import contextlib
import signal
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import BinaryIO
from urllib.parse import urlsplit

from analysis.devices import PROTOCOLS
from analysis.devices.capture import SIMULATED_LINE, Chunk
from analysis.devices.protocol import SerialLink
from analysis.devices.wave_track import WaveTrack
from screening.cli import RefusalError
from screening.cli.argument_types import number, whole_number
from screening.live.bridge.client import Server, ServerRefusedError
from screening.live.bridge.loop import BridgeLoop
from screening.live.bridge.port import Port, connect, serial_probes, usb_ports
from screening.live.bridge.simulator_lock import is_simulated


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--server", metavar="URL", help="the clinic's address; needed once, with --code")
    add("--code", help="the pairing code that the recording page shows")
    add("--port", help="such as COM3 or /dev/ttyUSB0 (default: the only USB serial port)")
    add("--device", choices=[name for name, each in PROTOCOLS.items() if each.serial], help="default: recognize it")
    add = parser.add_argument_group("save a raw capture instead", "Needs no server.").add_argument
    add("--save", type=Path, metavar="FILE", help="a new file")
    add("--seconds", type=number(1), metavar="N", help="default: until Ctrl+C")
    add("--baud", type=whole_number(50), metavar="N", help="for an unknown device: only listen, at this speed")
    add("--parity", choices=("none", "odd"), default="none", help="with --baud (default: %(default)s)")


def run(arguments: Namespace) -> int:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if not arguments.save and (arguments.seconds or arguments.baud):
        raise RefusalError("--seconds and --baud belong to --save.")
    try:
        with contextlib.suppress(KeyboardInterrupt):
            if arguments.save:
                _save(arguments)
            else:
                BridgeLoop(_paired_server(arguments.server, arguments.code), arguments.port, arguments.device).run()
    except ServerRefusedError as refusal:
        raise RefusalError(str(refusal)) from None
    return 0


def _paired_server(url: str | None, code: str | None) -> Server:
    known = Server.remembered()
    server = Server(url.rstrip("/")) if url else known
    if server is None or not (code or (known and known.url == server.url)):
        raise RefusalError("Pair this bridge first: the recording page gives the command, with --server and --code.")
    if not server.url.startswith(("http://", "https://")):
        raise RefusalError(f"The server's address must start with https:// or http://, unlike {server.url!r}.")
    if urlsplit(server.url).scheme == "http" and not server.is_local:
        print("Warning: without HTTPS the pulse wave and this bridge's token cross the network in the clear.")
    try:
        return server.pair(code) if code else known or server
    except OSError as error:
        raise RefusalError(f"Pairing with {server.url} failed: {error}. Check the address.") from None


def _save(arguments: Namespace) -> None:
    if arguments.save.exists():
        raise RefusalError(f"{arguments.save} exists. Choose another name.")
    try:
        with contextlib.closing(_open(arguments)) as port, arguments.save.open("xb") as file:
            print(f"Saving {port.protocol.name if port.protocol else 'bytes'} from {port.name}.", flush=True)
            file.write(SIMULATED_LINE if is_simulated(port.name) else b"")
            _copy(port, file, arguments.seconds or float("inf"))
    except OSError as error:
        raise RefusalError(f"The capture cannot be made: {error}") from None


def _open(arguments: Namespace) -> Port:
    names = [arguments.port] if arguments.port else usb_ports()
    if len(names) != 1:
        raise RefusalError(f"Name the device's port with --port. USB serial ports now: {', '.join(names) or 'none'}.")
    if arguments.baud:
        return Port(names[0], SerialLink(arguments.baud, arguments.parity))
    if port := connect(names[0], serial_probes(arguments.device)):
        return port
    raise RefusalError(f"No known oximeter is heard on {names[0]}. Switch it on; for an unknown one give --baud.")


def _copy(port: Port, file: BinaryIO, seconds: float) -> None:
    """Copy the port's bytes to the file, then print the measured rate, which a raw capture cannot hold."""
    track, started_s = WaveTrack(), port.clock()
    try:
        while port.clock() - started_s < seconds:
            time_s, data = port.read()
            file.write(data)
            if data and port.protocol:
                list(track.feed(port.protocol, Chunk(data, ((1000 * (time_s - started_s), len(data)),))))
    finally:
        print(f"Saved {file.tell()} bytes.")
        if port.protocol and (timing := track.timing()):
            print(f"Analyse them with: --device {port.protocol.name} --rate {timing.rate:.3f}")
            if timing.losses:
                print("Frames were lost on the way, and a raw capture does not show where. Its intervals may be wrong.")
