"""Rule 1. Footprints are kept in a list, so that empty floor costs nothing."""

import numpy as np

from sim.arrays import Floats
from sim.floor_field.chance import random_bits, share_of
from sim.floor_field.lattice import Indices
from sim.floor_field.state import Numbers
from sim.jit import kernel


@kernel
def age_footprints(
    cells: Indices, count: int, trace: Floats, targets: Indices, rule: Numbers, key: np.uint64
) -> int:
    """Each vanishes with probability δ; else, with probability α, it moves to a neighbour.

    One that would enter a wall stays, and one too many for a cell is lost. Returns how many remain.
    """
    if rule.decay == 0 and rule.diffusion == 0:
        return count
    for n in range(count):
        trace[cells[n]] = 0
    moves_below = rule.decay + (1 - rule.decay) * rule.diffusion
    kept = np.uint64(0)
    for n in range(count):
        bits = random_bits(key, n)
        draw = share_of(bits)
        move = np.uint64(draw < moves_below) * ((bits & np.uint64(3)) + np.uint64(1))
        cell = targets[cells[n], move]
        remains = (draw >= rule.decay) & (trace[cell] < rule.trace_cap)
        trace[cell] += remains
        cells[kept] = cell
        kept += np.uint64(remains)
    return int(np.int64(kept))
