"""Robot drivers: speeds to bytes and bytes to replies, with no I/O."""

from hardware.links.drivers.base import Driver
from hardware.links.drivers.epuck import EpuckDriver

DRIVERS: dict[str, type[Driver]] = {
    "epuck": EpuckDriver,
}
