"""The protocols' declarations as JSON. The page's scripts know nothing else about any device."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from analysis.devices import PROTOCOLS
from analysis.devices.probing import LISTEN_S, PROBES, SILENCE_S
from analysis.devices.protocol import SerialLink
from screening.report.filters import say


def device_catalogue() -> dict[str, Any]:
    return {
        "listen_s": LISTEN_S,
        "silence_s": SILENCE_S,
        "protocols": {
            name: {
                "label": say(protocol.label),
                "has_wave": protocol.rate is not None,
                "start": _numbers(protocol.commands.start),
                "keep_alive": _numbers(protocol.commands.keep_alive),
                "keep_alive_s": protocol.commands.keep_alive_s,
                "stop": _numbers(protocol.commands.stop),
            }
            for name, protocol in PROTOCOLS.items()
        },
        "probes": [
            {
                "number": number,
                "source": "serial" if isinstance(probe.link, SerialLink) else "bluetooth",
                "link": asdict(probe.link),
                "send": _numbers(probe.send),
                "expected": probe.expected,
                "patience_s": probe.patience_s,
            }
            for number, probe in enumerate(PROBES)
        ],
    }


def _numbers(commands: Iterable[bytes]) -> list[list[int]]:
    return [list(command) for command in commands]
