"""Rules 4 and 5: conflicts, and the moves with their footprints."""

import math

import numpy as np

from sim.arrays import Bytes, Ints
from sim.floor_field.chance import CONFLICTS, FRICTION, random_bits, uniform
from sim.floor_field.lattice import STAY, Indices
from sim.floor_field.state import Cells, Crowd, Footprints, Ground, Numbers
from sim.jit import kernel


@kernel
def cover(counts: Bytes, overlaps: Indices, cell: int, change: int) -> None:
    """Count a body in or out, at its place and at those that it rules out."""
    counts[cell] += change
    for n in range(overlaps.shape[1]):
        counts[overlaps[cell, n]] += change


@kernel
def settle_conflicts(
    ground: Ground, cells: Cells, crowd: Crowd, inside: int, friction: float, key: np.uint64
) -> int:
    """Of those who want one place, none moves with probability μ, and otherwise one does.

    Each draws an exponential time whose rate is its probability for the move. The earliest is
    thereby chosen in proportion to that, and this extends to bodies that overlap only in part.
    Lists those who wanted to move in `crowd.movers`, and returns their number.
    """
    targets, overlaps, earliest = ground.targets, ground.overlaps, cells.earliest
    movers = rivals = 0
    for slot in range(inside):
        crowd.movers[np.uint64(movers)] = slot
        movers += crowd.move[slot] != STAY
    for n in range(movers):
        mover = crowd.movers[n]
        cover(cells.claims, overlaps, targets[crowd.cell[mover], crowd.move[mover]], 1)
    for n in range(movers):
        mover = crowd.movers[n]
        crowd.rivals[np.uint64(rivals)] = mover
        rivals += cells.claims[targets[crowd.cell[mover], crowd.move[mover]]] > 1
    for n in range(movers):
        mover = crowd.movers[n]
        cover(cells.claims, overlaps, targets[crowd.cell[mover], crowd.move[mover]], -1)
    race_key, friction_key = random_bits(key, CONFLICTS), random_bits(key, FRICTION)
    times = crowd.odds
    for n in range(rivals):
        rival = crowd.rivals[n]
        times[rival] = -math.log(1 - uniform(race_key, n)) / crowd.odds[rival]
        target = targets[crowd.cell[rival], crowd.move[rival]]
        earliest[target] = min(earliest[target], times[rival])
    for n in range(rivals):
        rival = crowd.rivals[n]
        crowd.rivals[n] = target = targets[crowd.cell[rival], crowd.move[rival]]
        best = earliest[target]
        for other in range(overlaps.shape[1]):
            best = min(best, earliest[overlaps[target, other]])
        crowd.move[rival] *= (times[rival] == best) & (uniform(friction_key, n) >= friction)
    for n in range(rivals):
        earliest[crowd.rivals[n]] = math.inf
    return movers


@kernel
def make_moves(
    ground: Ground,
    cells: Cells,
    crowd: Crowd,
    movers: int,
    footprints: Footprints,
    rule: Numbers,
    moves_made: Ints,
) -> None:
    """Each mover adds one footprint to the cell that it leaves."""
    for n in range(movers):
        slot = crowd.movers[n]
        cell, species, move = crowd.cell[slot], crowd.species[slot], crowd.move[slot]
        crowd.cell[slot] = target = ground.targets[cell, move]
        cover(cells.bodies, ground.overlaps, cell, -1)
        cover(cells.bodies, ground.overlaps, target, 1)
        moves_made[species, move] += 1
        before = cells.trace[species, cell]
        cells.trace[species, cell] = after = min(before + (move != STAY), rule.trace_cap)
        if not rule.continuous:
            footprints.cells[species, np.uint64(footprints.counts[species])] = cell
            footprints.counts[species] += after > before
