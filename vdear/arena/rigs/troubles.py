"""Devices that are out for now: each is recorded, waited for, and in the end given up on."""

from typing import Any

import numpy as np

from hardware.errors import DeviceError
from sim.arrays import Bools, Floats

# A robot that is told to roll this far, and neither moves nor turns, is stuck.
STUCK_AFTER_MM, MOVED_MM, TURNED_RAD = 150.0, 8.0, 0.3


class Troubles:
    def __init__(self, patience_s: float) -> None:
        self.events: list[dict[str, Any]] = []
        self.kinds: list[str] = []
        self._patience_s = patience_s
        self._since_s: dict[str, float] = {}

    def __bool__(self) -> bool:
        return bool(self._since_s)

    def clear(self) -> None:
        self._since_s.clear()

    def update(
        self, now_s: float, kind: str, problem: str | None, fix: str, *, record: bool = True
    ) -> None:
        """`problem` is None while all is well."""
        if problem is None:
            if self._since_s.pop(kind, None) is not None and record:
                self.note(now_s, f"{kind}_restored")
        elif kind not in self._since_s:
            self._since_s[kind] = now_s
            self.kinds.append(kind)
            if record:
                self.note(now_s, f"{kind}_lost", problem=problem)
        elif now_s > self._since_s[kind] + self._patience_s:
            raise DeviceError(
                f"The robots were stopped: {problem}, and that has lasted "
                f"{self._patience_s:g} s. {fix}"
            )

    def note(self, now_s: float, event: str, **details: Any) -> None:
        self.events.append({"t_s": round(now_s, 6), "event": event, **details})


class StuckWatch:
    def __init__(self, poses: Floats) -> None:
        self._poses, self._told_mm = poses.copy(), np.zeros(len(poses))

    def told(self, wheels_mm_s: Floats, duration_s: float) -> None:
        self._told_mm += np.abs(wheels_mm_s).max(axis=1) * duration_s

    def stuck(self, poses: Floats, seen: Bools) -> Bools:
        change = poses - self._poses
        moved = (np.hypot(change[:, 0], change[:, 1]) > MOVED_MM) | (
            np.cos(change[:, 2]) < np.cos(TURNED_RAD)
        )
        moved &= seen
        self._poses[moved], self._told_mm[moved] = poses[moved], 0
        return self._told_mm > STUCK_AFTER_MM
