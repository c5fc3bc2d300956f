"""One module for each wire protocol, and the list of them."""

from collections.abc import Mapping

from analysis.devices.protocol import Protocol
from analysis.devices.protocols import berry, berry_bci, contec_legacy, contec_v7, heart_rate, nonin_2, nonin_7

PROTOCOLS: Mapping[str, Protocol] = {
    module.PROTOCOL.name: module.PROTOCOL
    for module in (contec_v7, contec_legacy, berry_bci, berry, nonin_7, nonin_2, heart_rate)
}
