"""BerryMed BM1000 oximeters, after the vendor's BCI Protocol V1.2."""

from functools import partial

from analysis.devices.protocol import BluetoothLink, Protocol, SerialLink
from analysis.devices.protocols import five_bytes
from analysis.text import Text

BLUETOOTH = BluetoothLink(
    service="49535343-fe7d-4ae5-8fa9-9fafd205e455",
    notify="49535343-1e4d-4bd9-ba61-23c647249616",
    write="49535343-8841-43f4-a8d4-ecbe34729bb3",
    name_prefixes=("BerryMed", "BM1000"),
)

PROTOCOL = Protocol(
    "berry-bci",
    Text("BerryMed, BCI protocol", "BerryMed, протокол BCI"),
    rate=100,
    parse=partial(five_bytes.parse, unplugged_bit=0x20, invalid_wave=0),
    encode=five_bytes.encode,
    wave_range=(1, 100),
    serial=(SerialLink(115200),),
    bluetooth=BLUETOOTH,
    twin="contec-legacy",
)
