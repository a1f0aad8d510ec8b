"""K-Team's Khepera II, in one of its serial-protocol running modes."""

import re
from collections.abc import Sequence

from hardware.links.drivers.base import Driver, Reply, Wheels
from hardware.links.drivers.dither import Dither, even_steps
from hardware.links.drivers.lines import ASK_VERSIONS, KHEPERA_VERSION, LineSplitter
from sim.robots.chassis import Chassis

STEP_MM_S = 8.0
MAX_STEPS = 127
SIGN_OF_LIFE = re.compile(r"d|e,-?\d+,-?\d+")
EPUCK_VERSION = re.compile(r"v,.*[A-Za-z].*")
IS_AN_EPUCK = "it answers as an e-puck, not a Khepera II. Set driver: epuck, or correct its port."


def encode_speeds(left_steps: int, right_steps: int) -> bytes:
    return b"D,%d,%d\r" % (left_steps, right_steps)


class Khepera2Driver(Driver):
    chassis = Chassis(diameter_mm=70, wheel_base_mm=53, max_speed_mm_s=MAX_STEPS * STEP_MM_S)
    baud = 9600
    stop_bits = 2

    def __init__(self, robots: Sequence[int]) -> None:
        super().__init__(robots)
        self._lines = LineSplitter()
        self._dither = Dither(even_steps(STEP_MM_S), self.chassis.max_speed_mm_s)

    def greet(self) -> bytes:
        return self.halt() + ASK_VERSIONS

    def drive(self, wheels_mm_s: Sequence[Wheels]) -> bytes:
        return encode_speeds(*self._dither.commands(wheels_mm_s[0]))

    def halt(self) -> bytes:
        return b"\r" + encode_speeds(0, 0)

    def poll(self) -> bytes:
        return b"E\r"

    def receive(self, data: bytes) -> list[Reply]:
        robot, replies = self.robots[0], []
        for line in self._lines.lines(data):
            if version := KHEPERA_VERSION.fullmatch(line):
                identity = f"Khepera II, BIOS {version[1]}, protocol {version[2]}"
                replies.append(Reply(robot, identity=identity))
            elif EPUCK_VERSION.fullmatch(line):
                replies.append(Reply(robot, stranger=IS_AN_EPUCK))
            elif SIGN_OF_LIFE.fullmatch(line):
                replies.append(Reply(robot))
        return replies
