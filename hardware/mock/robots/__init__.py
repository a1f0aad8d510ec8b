"""Robot firmware as seen from the wire, written apart from the drivers that it tests."""

from hardware.mock.robots.base import Emulator
from hardware.mock.robots.epuck import EpuckFirmware

# By the name of the driver that speaks to each.
EMULATORS: dict[str, type[Emulator]] = {
    "epuck": EpuckFirmware,
}
