"""Leaving and entering."""

import numpy as np

from sim.arrays import Ints
from sim.floor_field.chance import uniform
from sim.floor_field.lattice import STAY
from sim.floor_field.moving import cover
from sim.floor_field.state import INSIDE, PEOPLE, STEP, Cells, Crowd, Ground, Register
from sim.jit import kernel


@kernel
def let_out(ground: Ground, cells: Cells, crowd: Crowd, register: Register, counts: Ints) -> None:
    """Someone who has blocked an exit for a whole step is gone."""
    for back in range(counts[INSIDE] - 1, -1, -1):
        slot = np.uint64(back)
        cell = crowd.cell[slot]
        if ground.exits[crowd.species[slot], cell] and crowd.move[slot] == STAY:
            cover(cells.bodies, ground.overlaps, cell, -1)
            register.left_step[crowd.person[slot]] = counts[STEP]
            register.exit_cell[crowd.person[slot]] = cell
            counts[INSIDE] = last = counts[INSIDE] - 1
            crowd.person[slot], crowd.cell[slot] = crowd.person[last], crowd.cell[last]
            crowd.species[slot], crowd.move[slot] = crowd.species[last], crowd.move[last]


@kernel
def let_in(
    ground: Ground, cells: Cells, crowd: Crowd, register: Register, counts: Ints, key: np.uint64
) -> None:
    """Each free entrance cell may get a newcomer."""
    for n in range(ground.entrances.size):
        cell, draw = ground.entrances[n], uniform(key, n)
        if cells.bodies[cell] or draw >= ground.arrival_below[n, -1]:
            continue
        species = 0
        while draw >= ground.arrival_below[n, species]:
            species += 1
        slot, person = counts[INSIDE], counts[PEOPLE]
        crowd.person[slot], crowd.cell[slot] = person, cell
        crowd.species[slot], crowd.move[slot] = species, STAY
        register.species[person], register.entered_step[person] = species, counts[STEP]
        register.left_step[person] = -1
        cover(cells.bodies, ground.overlaps, cell, 1)
        counts[INSIDE] += 1
        counts[PEOPLE] += 1
