"""A field carried by a uniform wind: ∂p/∂t + w·∇p = 0."""

import math

from sim.arrays import Bools, Floats
from sim.jit import lean_kernel

MAX_COURANT = 0.9


@lean_kernel
def _index(at: int, count: int, periodic: bool) -> int:
    """−1 is beyond an open edge."""
    return at % count if periodic else at if 0 <= at < count else -1


@lean_kernel
def _sweep(level: Floats, spare: Floats, floor: Bools, periodic: bool, courant: float) -> None:
    """Along each row. Second-order upwind fluxes, limited so that no new extreme appears."""
    count, ahead, share = level.shape[1], 1 if courant > 0 else -1, abs(courant)
    for row in range(level.shape[0]):
        for here in range(count):
            last, following = (
                _index(here - ahead, count, periodic),
                _index(here + ahead, count, periodic),
            )
            value, slope = level[row, here], 0.0
            if last >= 0 and following >= 0 and floor[row, last]:
                rise, next_rise = value - level[row, last], level[row, following] - value
                if rise * next_rise > 0:
                    size = min(2 * abs(rise), 2 * abs(next_rise), abs(rise + next_rise) / 2)
                    slope = math.copysign(size, rise)
            is_open = floor[row, here] and (following < 0 or floor[row, following])
            spare[row, here] = share * (value + (1 - share) * slope / 2) if is_open else 0.0
        for here in range(count):
            last = _index(here - ahead, count, periodic)
            level[row, here] += (spare[row, last] if last >= 0 else 0.0) - spare[row, here]


def blow(
    level: Floats, spare: Floats, floor: Bools, grid: Floats, moved_mm: tuple[float, float]
) -> None:
    """In place. Walls stop it, and what crosses an edge that is not periodic is gone."""
    across, up = (distance_mm / grid[2] for distance_mm in moved_mm)
    steps = math.ceil(max(abs(across), abs(up)) / MAX_COURANT)
    for _ in range(steps):
        if across:
            _sweep(level, spare, floor, grid[3] > 0, across / steps)
        if up:
            _sweep(level.T, spare.T, floor.T, grid[4] > 0, up / steps)
