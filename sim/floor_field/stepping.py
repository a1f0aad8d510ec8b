"""One step after another, each for everyone at once."""

import numpy as np

from sim.arrays import Ints
from sim.floor_field.chance import FOOTPRINTS, INFLOW, TARGETS, random_bits
from sim.floor_field.choice import BLOCK, draw, least_level, weigh
from sim.floor_field.doors import let_in, let_out
from sim.floor_field.footprints import age_footprints
from sim.floor_field.moving import make_moves, settle_conflicts
from sim.floor_field.state import (
    INSIDE,
    PEOPLE,
    STEP,
    Cells,
    Crowd,
    Footprints,
    Ground,
    Numbers,
    Register,
    Scratch,
)
from sim.jit import kernel


@kernel
def run_steps(
    ground: Ground,
    cells: Cells,
    crowd: Crowd,
    register: Register,
    footprints: Footprints,
    counts: Ints,
    moves_made: Ints,
    rule: Numbers,
    seed: int,
    last_step: int,
    scratch: Scratch,
) -> None:
    """Returns early once nobody is left to come or go, or if a list might overflow."""
    weights, _, spare, least = scratch
    while counts[STEP] < last_step:
        inside, admitting = counts[INSIDE], counts[STEP] < rule.inflow_steps
        if not (inside or admitting):
            return
        if counts[PEOPLE] + ground.entrances.size > register.species.size:
            return
        for species in range(least.size):
            if footprints.counts[species] + inside > footprints.cells.shape[1]:
                return
        counts[STEP] += 1
        key = random_bits(np.uint64(seed), counts[STEP])
        for species in range(least.size):
            own_key = random_bits(random_bits(key, FOOTPRINTS), species)
            trace, count = cells.trace[species], footprints.counts[species]
            footprints.counts[species] = age_footprints(
                footprints.cells[species], count, trace, ground.targets, rule, own_key
            )
            if rule.linear:
                least[species] = least_level(trace, ground.fits)
        for first in range(0, inside, BLOCK):
            count = min(BLOCK, inside - first)
            weigh(ground, cells, crowd, first, count, rule, scratch)
            moves, odds = crowd.move[first:], crowd.odds[first:]
            draw(weights, count, rule.hopping, random_bits(key, TARGETS), first, moves, odds, spare)
        movers = settle_conflicts(ground, cells, crowd, inside, rule.friction, key)
        make_moves(ground, cells, crowd, movers, footprints, rule, moves_made)
        let_out(ground, cells, crowd, register, counts)
        if admitting:
            let_in(ground, cells, crowd, register, counts, random_bits(key, INFLOW))
