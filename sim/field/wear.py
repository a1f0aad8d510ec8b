"""A level that use raises towards a ceiling and that recovers, all varying from cell to cell."""

import math
from typing import NamedTuple

from sim.arrays import Floats
from sim.field.dynamics import NEGLIGIBLE_LEVEL
from sim.jit import kernel


class Wear(NamedTuple):
    """dp/dt = (rest − p)/lifetime + intensity·(1 − p/saturation)·ρ, with a value for each cell."""

    rest: Floats
    lifetime_s: Floats
    intensity: Floats
    saturation: Floats


@kernel
def wear(level: Floats, law: Wear, density: Floats, duration_s: float) -> None:
    """In place, and exact while the density ρ holds. An infinite time gives the steady level."""
    rest, lifetime_s, intensity, saturation = law
    last_rate_per_s = fade = -1.0
    for row in range(level.shape[0]):
        for column in range(level.shape[1]):
            rate_per_s, steady = 1 / lifetime_s[row, column], rest[row, column]
            if density[row, column] > 0:
                source = intensity[row, column] * density[row, column]
                gain = steady * rate_per_s + source
                rate_per_s += source / saturation[row, column]
                steady = gain / rate_per_s
            # Most cells are untrodden and alike, so one exponential serves a run of them.
            if rate_per_s != last_rate_per_s:
                last_rate_per_s, fade = rate_per_s, math.exp(-rate_per_s * duration_s)
            excess = (level[row, column] - steady) * fade
            level[row, column] = steady + (excess if abs(excess) > NEGLIGIBLE_LEVEL else 0.0)
