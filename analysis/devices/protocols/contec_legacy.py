"""Contec CMS50D+ and CMS50E with the older firmware, which streams unasked."""

from analysis.devices.protocol import Protocol, SerialLink
from analysis.devices.protocols import five_bytes
from analysis.text import Text

PROTOCOL = Protocol(
    "contec-legacy",
    Text("Contec CMS50, older protocol", "Contec CMS50, старый протокол"),
    rate=60,
    parse=five_bytes.parse,
    encode=five_bytes.encode,
    wave_range=(0, 127),
    # Working readers use 19200 baud; the vendor's sheet says 4800.
    serial=(SerialLink(19200, "odd"), SerialLink(4800, "odd")),
    twin="berry-bci",
)
