"""When to believe that a battery is low."""

from collections import deque


class LowBattery:
    """One low reading among good ones is a damaged byte, or a motor starting."""

    def __init__(self) -> None:
        self._recent: deque[bool] = deque(maxlen=3)

    def confirmed(self, reads_low: bool) -> bool:
        self._recent.append(reads_low)
        return all(self._recent)
