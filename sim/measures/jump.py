"""Where mean speed rises with density, against the rule of ordinary traffic."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Floats

# A smaller rise is not called a jump. Laying the first trail alone makes one of a few per cent.
MIN_RISE_RATIO = 1.1
MIN_STANDARD_ERRORS = 3.0


class Jump(NamedTuple):
    density: float
    speed_before: float
    speed_after: float


def find_jump(density: Floats, speed: Floats, standard_error: Floats) -> Jump | None:
    """The density at which speed is halfway up its greatest rise, or None if it has no clear rise.

    Densities must increase. An unknown (NaN) error counts as none.
    """
    high = int(np.argmax(speed - np.minimum.accumulate(speed)))
    low = int(np.argmin(speed[: high + 1]))
    noise = np.hypot(*np.nan_to_num(standard_error[[low, high]]))
    rise = speed[high] - speed[low]
    if rise <= MIN_STANDARD_ERRORS * noise or speed[high] < MIN_RISE_RATIO * speed[low]:
        return None
    halfway = speed[low] + rise / 2
    above = low + int(np.argmax(speed[low : high + 1] >= halfway))
    at = np.interp(halfway, speed[above - 1 : above + 1], density[above - 1 : above + 1])
    return Jump(float(at), float(speed[low]), float(speed[high]))
