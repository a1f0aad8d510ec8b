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
    moves_below = rule.decay + (1 - rule.decay) * rule.diffusion
    survivors = kept = np.uint64(0)
    for n in range(count):
        cell, bits = cells[n], random_bits(key, n)
        trace[cell] = 0
        draw = share_of(bits)
        moves = (draw >= rule.decay) & (draw < moves_below)
        # The others look up cell 0 in vain, which costs less than a branch or a cache miss.
        beside = targets[cell * np.uint32(moves), (bits & np.uint64(3)) + np.uint64(1)]
        cells[survivors] = beside * moves + cell * (not moves)
        survivors += np.uint64(draw >= rule.decay)
    for cell in cells[:survivors]:
        if trace[cell] < rule.trace_cap:
            trace[cell] += 1
            cells[kept] = cell
            kept += np.uint64(1)
    return int(np.int64(kept))
