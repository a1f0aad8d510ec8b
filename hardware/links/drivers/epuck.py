"""GCtronic's e-puck and e-puck2, running the advanced sercom firmware.

Speeds go out in binary, which is short and has no reply. Questions go out as text, because a
reply that ends in a line break cannot put later replies out of step.
"""

import math
import struct
from collections.abc import Sequence

from hardware.links.drivers.base import Driver, Reply, Wheels
from hardware.links.drivers.dither import Dither
from hardware.links.drivers.lines import LineSplitter
from sim.robots.chassis import Chassis

MM_PER_STEP = 0.1288
MAX_STEPS_PER_S = 1000
# A step lasts a whole number of timer ticks, so not every speed exists. Ticks a second:
EPUCK1_TICKS, EPUCK2_TICKS = 10_000, 50_000
# Zeros end any binary command, and a carriage return any line. A line feed must never follow it:
# the firmware would take that as the start of a line, and swallow the next binary command.
RECOVER_AND_STOP = bytes(40) + b"\rS\r"


def encode_speeds(left_steps_s: int, right_steps_s: int) -> bytes:
    return struct.pack("<BhhB", 0xBC, left_steps_s, right_steps_s, 0)


class EpuckDriver(Driver):
    chassis = Chassis(
        diameter_mm=70, wheel_base_mm=53, max_speed_mm_s=MAX_STEPS_PER_S * MM_PER_STEP
    )

    def __init__(self, robots: Sequence[int]) -> None:
        super().__init__(robots)
        self._lines = LineSplitter()
        self._dithers = [Dither(self.chassis.max_speed_mm_s) for _ in range(2)]
        self._ticks_per_s = EPUCK1_TICKS

    def greet(self) -> bytes:
        return RECOVER_AND_STOP + b"V\r"

    def drive(self, wheels_mm_s: Sequence[Wheels]) -> bytes:
        left, right = (
            dither.command(speed, self._nearest)
            for dither, speed in zip(self._dithers, wheels_mm_s[0], strict=True)
        )
        return encode_speeds(left, right)

    def halt(self) -> bytes:
        return RECOVER_AND_STOP + encode_speeds(0, 0)

    def poll(self) -> bytes:
        return b"b\r"

    def receive(self, data: bytes) -> list[Reply]:
        replies = []
        for line in self._lines.feed(data):
            if line.startswith("v,"):
                self._ticks_per_s = EPUCK2_TICKS if "Version 2." in line else EPUCK1_TICKS
                replies.append(Reply(self.robots[0], identity=line[2:]))
            elif line.startswith(("b,", "z,")):  # builds without a battery command say so
                replies.append(Reply(self.robots[0]))
        return replies

    def _nearest(self, speed_mm_s: float) -> tuple[int, float]:
        wanted, ticks = abs(speed_mm_s) / MM_PER_STEP, self._ticks_per_s
        if wanted < 0.5:
            return 0, 0.0
        plain = round(wanted)
        slower = max(ticks // (ticks // plain + 1), 1)
        made = {command: ticks / (ticks // command) for command in (plain, slower)}
        command = min(made, key=lambda candidate: abs(made[candidate] - wanted))
        sign = int(math.copysign(1, speed_mm_s))
        return sign * command, sign * made[command] * MM_PER_STEP
