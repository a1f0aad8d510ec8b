"""Where mean speed rises with density, against the rule of ordinary traffic."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Floats

# A smaller rise is not called a jump. Laying the first trail alone makes one of a few per cent.
MIN_RISE_RATIO = 1.1
MIN_STANDARD_ERRORS = 3.0
INTERVAL_STANDARD_ERRORS = 2.0


class Jump(NamedTuple):
    """Speed is clearly short of halfway up to `density_low`, and clearly past from `density_high`.

    So the interval reflects both the errors and how far apart the densities lie.
    """

    density: float
    density_low: float
    density_high: float
    speed_before: float
    speed_after: float


def find_jump(density: Floats, speed: Floats, standard_error: Floats) -> Jump | None:
    """The density at which speed is halfway up its greatest rise, or None if it has no clear rise.

    Densities must increase. An unknown (NaN) error counts as none.
    """
    high = int(np.argmax(speed - np.minimum.accumulate(speed)))
    low = int(np.argmin(speed[: high + 1]))
    error = np.nan_to_num(standard_error)
    noise = np.hypot(error[low], error[high])
    rise = speed[high] - speed[low]
    if rise <= MIN_STANDARD_ERRORS * noise or speed[high] < MIN_RISE_RATIO * speed[low]:
        return None
    halfway = speed[low] + rise / 2
    above = low + int(np.argmax(speed[low : high + 1] >= halfway))
    at = np.interp(halfway, speed[above - 1 : above + 1], density[above - 1 : above + 1])
    margin = INTERVAL_STANDARD_ERRORS * np.hypot(error, noise / 2)
    inner = range(low + 1, high)
    first = min((i for i in inner if speed[i] >= halfway - margin[i]), default=high) - 1
    last = max((i for i in inner if speed[i] <= halfway + margin[i]), default=low) + 1
    return Jump(*map(float, (at, density[first], density[last], speed[low], speed[high])))
