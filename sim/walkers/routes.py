"""Where people come from and go to."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Bools, Floats, Ints
from sim.field.grid import Grid
from sim.walkers.wayfinding import ways_to

MAX_ENTRIES = 48
# The waypoint of a cell from which the destination can be seen.
IN_SIGHT = -1


class Routes(NamedTuple):
    """Places consist of entries; a route leads from any entry of one place to any of another.

    entries_mm: a row (x, y) for each entry.
    spans: for each route, the origin's first entry and its count, then the destination's.
    shares: each route's part of all trips.
    shortest_mm: [destination entry, origin entry], round obstacles.
    waypoints: [destination entry, cell], the cell to head for; no columns if nothing is in the way.
    """

    entries_mm: Floats
    spans: Ints
    shares: Floats
    shortest_mm: Floats
    waypoints: NDArray[np.int32]

    @property
    def direct_length_mm(self) -> float:
        """The length of a network with one shortest way for each pair that is travelled."""
        ways = [self.shortest_mm[c : c + d, a : a + b].mean() for a, b, c, d in self.spans]
        return float(sum(ways) / 2)


def cells_at(grid: Grid, points_mm: Floats) -> Ints:
    """The number of the cell under each point, row by row."""
    column, row = ((points_mm - (grid.x_min_mm, grid.y_min_mm)) // grid.cell_mm).astype(int).T
    cells: Ints = row.clip(0, grid.rows - 1) * grid.columns + column.clip(0, grid.columns - 1)
    return cells


def entries_of(place_mm: Floats, grid: Grid, floor: Bools) -> Floats:
    """A place is one point, or the two ends of an edge. Entries under obstacles are left out."""
    start, end = place_mm[0], place_mm[-1]
    count = min(max(round(math.dist(start, end) / grid.cell_mm), 1), MAX_ENTRIES)
    entries_mm: Floats = start + (np.arange(count)[:, None] + 0.5) / count * (end - start)
    return entries_mm[floor.ravel()[cells_at(grid, entries_mm)]]


def plan_routes(
    places_mm: Sequence[Floats], pairs: Sequence[tuple[int, int, float]], grid: Grid, floor: Bools
) -> Routes:
    """`pairs` has two places and a weight in each row. Each is travelled equally both ways."""
    entries = [entries_of(place, grid, floor) for place in places_mm]
    firsts = np.cumsum([0, *map(len, entries)])
    spans = [
        (firsts[a], len(entries[a]), firsts[b], len(entries[b]))
        for one, other, _ in pairs
        for a, b in ((one, other), (other, one))
    ]
    weights = np.repeat([float(weight) for *_, weight in pairs], 2)
    entries_mm = np.concatenate(entries)
    shortest_mm = np.linalg.norm(entries_mm - entries_mm[:, None], axis=2)
    waypoints = np.full((len(entries_mm), 0 if floor.all() else floor.size), IN_SIGHT, np.int32)
    if waypoints.size:
        cells = cells_at(grid, entries_mm)
        for goal, waypoint, lengths_mm in zip(cells.tolist(), waypoints, shortest_mm, strict=True):
            distance = ways_to(floor, goal, waypoint)
            waypoint[waypoint == goal] = IN_SIGHT
            hidden = waypoint[cells] != IN_SIGHT
            lengths_mm[hidden] = distance[cells[hidden]] * grid.cell_mm
    shares = weights / weights.sum()
    return Routes(entries_mm, np.array(spans, np.int64), shares, shortest_mm, waypoints)
