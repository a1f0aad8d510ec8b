"""Fine mean speeds from coarse speed steps."""

from collections.abc import Callable

# Takes a speed in mm/s; gives the nearest command and the speed that it really makes.
Quantiser = Callable[[float], tuple[int, float]]


class Dither:
    """Carries one wheel's rounding error into its next command. Zero is always exactly zero."""

    def __init__(self, max_speed_mm_s: float) -> None:
        self._max_mm_s = max_speed_mm_s
        self._owed_mm_s = 0.0

    def command(self, speed_mm_s: float, nearest: Quantiser) -> int:
        if speed_mm_s == 0:
            self._owed_mm_s = 0.0
            return 0
        wanted_mm_s = min(max(speed_mm_s + self._owed_mm_s, -self._max_mm_s), self._max_mm_s)
        command, made_mm_s = nearest(wanted_mm_s)
        self._owed_mm_s = wanted_mm_s - made_mm_s
        return command
