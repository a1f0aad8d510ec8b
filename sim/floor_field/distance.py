"""Walking distances: straight where the way is clear, and from corner to corner elsewhere."""

import heapq
import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from sim.arrays import Bools, Floats
from sim.floor_field.lattice import Lattice
from sim.jit import kernel

# Each cell lies at least this much farther than the one it is reached from, so none is a trap.
LEAST_RISE_CELLS = 0.05


@kernel
def _in_sight(clearance: NDArray[np.int32], width: int, start: int, end: int) -> bool:
    """Whether the line between two cells' centres touches no wall, not even at a corner.

    `clearance` is the chessboard distance to a wall, and lets the check leap over open floor.
    """
    across, up = end % width - start % width, end // width - start // width
    long_stride, short_stride = (1 if across > 0 else -1), (width if up > 0 else -width)
    long, short = abs(across), abs(up)
    if short > long:
        long, short, long_stride, short_stride = short, long, short_stride, long_stride
    along = 0
    while along < long:
        # From one centre line to the next, the line passes between these two rows.
        low = (2 * along * short + long - 1) // (2 * long)
        room = clearance[start + along * long_stride + low * short_stride]
        if room > 2:
            along += room - 2
            continue
        crossing = (2 * along + 1) * short + long
        high = (2 * (along + 1) * short + long) // (2 * long)
        for side in range(low, crossing // (2 * long) + 1):
            if not clearance[start + along * long_stride + side * short_stride]:
                return False
        for side in range((crossing - 1) // (2 * long), high + 1):
            if not clearance[start + (along + 1) * long_stride + side * short_stride]:
                return False
        along += 1
    return True


@kernel
def _spread(clearance: NDArray[np.int32], width: int, distance: Floats) -> None:
    """Dijkstra's method over the four neighbours, with any-angle paths as in Theta*.

    A cell measures straight to its neighbour's `origin` while it sees that neighbour's `landmark`.
    The two are one cell, the last corner, except at a goal: there the landmark is the doorstep,
    so that a door set into a wall is seen from all along that wall.
    """
    origin = np.empty(distance.size, np.int64)
    landmark = np.empty(distance.size, np.int64)
    queue = [(0.0, cell) for cell in range(distance.size) if distance[cell] == 0]
    while queue:
        reached, cell = heapq.heappop(queue)
        if reached > distance[cell]:
            continue
        for beside in (cell - 1, cell + 1, cell - width, cell + width):
            if not clearance[beside] or distance[beside] <= reached:
                continue
            way, source, mark = 1.0, cell, beside
            if reached:
                source, mark = origin[cell], landmark[cell]
                x, y = beside % width - source % width, beside // width - source // width
                way = max(distance[source] + math.sqrt(x * x + y * y), reached + LEAST_RISE_CELLS)
                if way < distance[beside] and not _in_sight(clearance, width, beside, mark):
                    way, source, mark = reached + 1, cell, cell
            if way < distance[beside]:
                distance[beside], origin[beside], landmark[beside] = way, source, mark
                heapq.heappush(queue, (way, beside))


def walking_distance(lattice: Lattice, goals: Bools) -> Floats:
    """From each place to the nearest goal, in cells; infinite in walls and where there is no way.

    It is Euclidean in an empty room, and never leads between walls that meet at a corner.
    """
    floor = np.pad(lattice.unrolled(lattice.fits | goals), 1)
    distance = np.where(np.pad(lattice.unrolled(goals), 1), 0.0, math.inf)
    clearance = ndimage.distance_transform_cdt(floor, "chessboard")
    _spread(clearance.ravel(), floor.shape[1], distance.reshape(-1))
    return lattice.rolled_up(distance[1:-1, 1:-1])


def wall_distance(lattice: Lattice) -> Floats:
    """From each place straight to the nearest one where no body fits, in cells."""
    distance = ndimage.distance_transform_edt(np.pad(lattice.unrolled(lattice.fits), 1))
    return lattice.rolled_up(distance[1:-1, 1:-1])
