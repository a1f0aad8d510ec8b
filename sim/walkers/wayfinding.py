"""Shortest ways round obstacles, at any angle (the Lazy Theta* search)."""

import heapq
import math

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Bools, Floats
from sim.jit import kernel


@kernel
def _in_sight(floor: Bools, row: int, column: int, to_row: int, to_column: int) -> bool:
    """Whether every cell that the line between two centres touches is free."""
    rise, run = abs(to_row - row), abs(to_column - column)
    up, right = (1 if to_row > row else -1), (1 if to_column > column else -1)
    lead = run - rise
    while row != to_row or column != to_column:
        if lead == 0 and not floor[row, column + right]:
            return False
        if lead > 0:
            column += right
            lead -= 2 * rise
        else:
            row += up
            lead += 2 * run
        if not floor[row, column]:
            return False
    return True


@kernel
def ways_to(floor: Bools, goal: int, waypoint: NDArray[np.int32]) -> Floats:
    """Each cell's distance to the goal, in cells. Sets the cell to head for from each.

    Cells are numbered row by row. Those with no way to the goal are infinitely far.
    """
    rows, columns = floor.shape
    distance = np.full(rows * columns, math.inf)
    settled = np.zeros(rows * columns, np.bool_)
    distance[goal], waypoint[goal] = 0.0, goal
    queue = [(0.0, goal)]
    while queue:
        cell = heapq.heappop(queue)[1]
        if settled[cell]:
            continue
        settled[cell] = True
        row, column = divmod(cell, columns)
        sides = ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1))
        aim_row, aim_column = divmod(waypoint[cell], columns)
        if not _in_sight(floor, row, column, aim_row, aim_column):
            distance[cell] = math.inf
            for r, c in sides:
                side = r * columns + c
                known = 0 <= r < rows and 0 <= c < columns and settled[side]
                if known and distance[side] + 1 < distance[cell]:
                    distance[cell], waypoint[cell] = distance[side] + 1, side
        aim = waypoint[cell]
        aim_row, aim_column = divmod(aim, columns)
        for r, c in sides:
            side = r * columns + c
            if 0 <= r < rows and 0 <= c < columns and floor[r, c] and not settled[side]:
                via_aim = distance[aim] + math.hypot(r - aim_row, c - aim_column)
                if via_aim < distance[side]:
                    distance[side], waypoint[side] = via_aim, aim
                    heapq.heappush(queue, (via_aim, side))
    return distance
