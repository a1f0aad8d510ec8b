"""A 3pi's serial slave program."""

from collections.abc import Sequence

from hardware.mock.robots.base import Emulator

# The wheel and direction of each motor command.
MOTOR_COMMANDS = {0xC1: (0, 1), 0xC2: (0, -1), 0xC5: (1, 1), 0xC6: (1, -1)}
FULL_DUTY_MM_S = 1000.0


class ThreePiFirmware(Emulator):
    """Keeps its last duty for ever. The size of its dead band is a guess."""

    wheel_base_mm = 82.0
    diameter_mm = 95.0
    dead_band_mm_s = 8.0

    def __init__(self, robots: Sequence[int]) -> None:
        super().__init__(robots)
        self._duties = [0, 0]
        self._awaiting: tuple[int, int] | None = None

    def wheels_mm_s(self, now_s: float) -> list[tuple[float, float]]:
        left, right = (self._less_dead_band(duty / 255 * FULL_DUTY_MM_S) for duty in self._duties)
        return [(left, right)]

    def receive(self, data: bytes, now_s: float) -> bytes:
        return b"".join(map(self._take, data))

    def _take(self, byte: int) -> bytes:
        awaited, self._awaiting = self._awaiting, MOTOR_COMMANDS.get(byte)
        if awaited and byte < 0x80:
            wheel, direction = awaited
            self._duties[wheel] = direction * (255 if byte == 0x7F else 2 * byte)
        elif byte in (0x81, 0xBC):
            self._duties = [0, 0]
        elif byte == 0xB1:
            return round(4200 + 1200 * self.battery[0]).to_bytes(2, "little")
        return b"3pi1.1" if byte == 0x81 else b""
