"""The exclusion process with parallel update: the ant trail model at f = 0 and at f = 1."""

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Floats


def exclusion_speed(density: ArrayLike, hop: float) -> Floats:
    """Flow over density on a long ring, where flow = (1 − √(1 − 4p·ρ(1 − ρ)))/2.

    Written without the subtraction, so that it holds at ρ = 0 too.
    """
    rho = np.asarray(density, dtype=np.float64)
    speed: Floats = 2 * hop * (1 - rho) / (1 + np.sqrt(1 - 4 * hop * rho * (1 - rho)))
    return speed
