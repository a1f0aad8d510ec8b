"""Robot drivers: speeds to bytes and bytes to replies, with no I/O."""

from hardware.links.drivers.base import Driver
from hardware.links.drivers.epuck import EpuckDriver
from hardware.links.drivers.khepera import Khepera2Driver
from hardware.links.drivers.pololu import ThreePiDriver
from hardware.links.drivers.radio import RadioDriver

DRIVERS: dict[str, type[Driver]] = {
    "epuck": EpuckDriver,
    "epuck2": EpuckDriver,
    "khepera2": Khepera2Driver,
    "3pi": ThreePiDriver,
    "vdear": RadioDriver,
}
