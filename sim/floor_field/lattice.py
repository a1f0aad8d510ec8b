"""The places where a person can stand, and the moves between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Bools

# Unsigned, which spares kernels the check for negative indices.
Indices: TypeAlias = NDArray[np.uint32]

STAY = 0
# (x, y) of staying, the four neighbours, and the diagonals. Opposite moves are in pairs.
MOVES = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (-1, 1), (1, -1)])
NO_MOVE = len(MOVES)
OPPOSITE = np.array([NO_MOVE, 2, 1, 4, 3, 6, 5, 8, 7], np.uint8)


@dataclass(frozen=True, eq=False)
class Lattice:
    """Arrays are [row, column], with row 0 at the bottom. Kernels number cells row by row.

    A body covers `body_cells` × `body_cells` cells, and its place is the lower left of them.
    Beyond an edge that is not periodic there is wall.
    """

    walls: Bools
    periodic_x: bool = False
    periodic_y: bool = False
    body_cells: int = 1

    @cached_property
    def fits(self) -> Bools:
        """The places where a body touches no wall."""
        return ~self.under_body(self.walls, True)

    def under_body(self, values: NDArray[Any], beyond: object = 0) -> NDArray[Any]:
        """For each place, the greatest of the values that a body there covers."""
        span = range(self.body_cells)
        covered = [self.shifted(values, x, y, beyond) for x in span for y in span]
        greatest: NDArray[Any] = np.maximum.reduce(covered)
        return greatest

    def shifted(self, values: NDArray[Any], x: int, y: int, beyond: object) -> NDArray[Any]:
        """For each cell, the value one move (x, y) away."""
        moved = np.roll(values, (-y, -x), (0, 1))
        if x and not self.periodic_x:
            moved[:, -1 if x > 0 else 0] = beyond
        if y and not self.periodic_y:
            moved[-1 if y > 0 else 0] = beyond
        return moved

    def unrolled(self, values: NDArray[Any]) -> NDArray[Any]:
        """With a copy on either side along each periodic axis, for measuring across the seam."""
        return np.tile(values, (1 + 2 * self.periodic_y, 1 + 2 * self.periodic_x))

    def rolled_up(self, values: NDArray[Any]) -> NDArray[Any]:
        """The middle copy of what was unrolled."""
        rows, columns = self.walls.shape
        return values[rows * self.periodic_y :, columns * self.periodic_x :][:rows, :columns]

    def targets(self, neighbours: int) -> Indices:
        """[cell, move]: where the move ends. One into a wall or past its corner goes nowhere."""
        numbers = self._numbers()
        targets = np.empty((numbers.size, neighbours + 1), np.uint32)
        for move, (x, y) in enumerate(MOVES[: neighbours + 1]):
            passed = [self.shifted(self.fits, *by, False) for by in {(x, y), (x, 0), (0, y)}]
            is_open = np.logical_and.reduce(passed)
            targets[:, move] = np.where(is_open, self.shifted(numbers, x, y, 0), numbers).ravel()
        return targets

    def overlaps(self) -> Indices:
        """[cell, n]: the other places that a body here rules out. Beyond an edge is `size`."""
        numbers = self._numbers()
        around = MOVES[1:] if self.body_cells > 1 else MOVES[:0]
        overlaps = np.empty((numbers.size, len(around)), np.uint32)
        for n, (x, y) in enumerate(around):
            overlaps[:, n] = self.shifted(numbers, x, y, numbers.size).ravel()
        return overlaps

    def _numbers(self) -> Indices:
        return np.arange(self.walls.size, dtype=np.uint32).reshape(self.walls.shape)
