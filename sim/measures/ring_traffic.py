"""Speed, flow and gaps of robots on a ring, from their positions alone."""

import math

import numpy as np

from sim.arrays import Floats


class RingTraffic:
    """Takes a run piece by piece, so that memory does not grow with its length."""

    def __init__(self, radius_mm: float) -> None:
        self._radius_mm = radius_mm
        self._first_s = self._last_s = 0.0
        self._first_laps: Floats = np.empty(0)
        self._laps: Floats = np.empty(0)
        self._radial_mm2 = 0.0
        self._samples = 0

    def add(self, t_s: Floats, poses: Floats) -> None:
        """Take in successive ticks, with poses shaped (ticks, robots, 3)."""
        x_mm, y_mm = poses[..., 0], poses[..., 1]
        laps = np.arctan2(y_mm, x_mm) / math.tau
        if not self._samples:
            self._first_s, self._first_laps, self._laps = float(t_s[0]), laps[0], laps[0]
        steps = np.diff(laps, axis=0, prepend=self._laps[None])
        self._laps = laps[-1] - np.round(steps).sum(axis=0)
        self._last_s = float(t_s[-1])
        self._radial_mm2 += float(np.sum((np.sqrt(x_mm**2 + y_mm**2) - self._radius_mm) ** 2))
        self._samples += x_mm.size

    @property
    def duration_s(self) -> float:
        return self._last_s - self._first_s

    @property
    def mean_speed_mm_s(self) -> float | None:
        """Progress along the centre line, over robots and time."""
        if not self.duration_s:
            return None
        laps = float(np.mean(self._laps - self._first_laps))
        return laps * math.tau * self._radius_mm / self.duration_s

    @property
    def crossings(self) -> int:
        """Net passages of the line at angle 0, so that a wobble on it counts once."""
        return int(np.sum(np.floor(self._laps) - np.floor(self._first_laps)))

    @property
    def flow_per_s(self) -> float | None:
        return self.crossings / self.duration_s if self.duration_s else None

    @property
    def radial_error_rms_mm(self) -> float | None:
        return math.sqrt(self._radial_mm2 / self._samples) if self._samples else None

    @property
    def largest_gap_share(self) -> float | None:
        """The longest arc between two neighbours at the end, as a share of the ring."""
        if not self._samples:
            return None
        places = np.sort(self._laps % 1)
        return float(np.diff(places, append=places[0] + 1).max())
