"""The part of each move's weight that never changes."""

import numpy as np

from sim.arrays import Floats, Singles
from sim.floor_field.distance import walking_distance, wall_distance
from sim.floor_field.lattice import MOVES, STAY, Indices, Lattice
from sim.floor_field.model import Group, Rule

# Logarithms of a weight of 0. Someone with no move open stays, even if the matrix says never.
FORBIDDEN, LAST_RESORT = -1e30, -1e20


def static_field(lattice: Lattice, group: Group) -> Floats:
    """S: minus the distance to an exit, plus attractions. NaN in walls and where there is no way.

    The slope along a heading is not in it, since a periodic corridor has no such function.
    """
    by_exits = group.heading is None and group.exits.any()
    field = 0 - group.distance if by_exits else np.zeros(lattice.fits.shape)
    for cells, strength, reach_cells in group.attractions:
        field += strength * np.maximum(1 - walking_distance(lattice, cells) / (reach_cells + 1), 0)
    return np.where(lattice.fits & np.isfinite(field), field, np.nan)


def fixed_log_weights(
    lattice: Lattice, targets: Indices, group: Group, field: Floats, rule: Rule
) -> Singles:
    """[cell, move]: ln of M·exp(k_S·S + k_W·min(d, range)), or in the linear form of M·S·exp(…).

    d is the distance from a wall. Each is relative to the own cell, so none grows with the room.
    """
    linear = rule.form == "linear"
    level = np.log(field - np.nanmin(field) + 1) if linear else rule.k_static * field
    if rule.k_wall:
        clear = np.where(group.exits, np.inf, wall_distance(lattice))
        level += rule.k_wall * np.minimum(clear, rule.wall_range_cells)
    level, leaving = np.nan_to_num(level).ravel(), group.exits.ravel() > 0
    weights = np.empty(targets.shape, np.float32)
    for move, (x, y) in enumerate(MOVES[: targets.shape[1]]):
        preferred = np.full(field.shape, 1 / targets.shape[1])
        for cells, matrix in group.preferences:
            preferred[cells] = matrix[y + 1, x + 1]
        slope = rule.k_static * np.dot((x, y), group.heading or (0, 0))
        with np.errstate(divide="ignore"):
            weight = np.log(preferred).ravel() + level[targets[:, move]] - level + slope
        if move != STAY:
            weight[leaving | (targets[:, move] == targets[:, STAY])] = FORBIDDEN
        weights[:, move] = np.maximum(weight, LAST_RESORT if move == STAY else FORBIDDEN)
    return weights
