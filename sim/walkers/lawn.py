"""The ground that people wear down, and what they see of it."""

import math

import numpy as np
from scipy import ndimage

from sim.arrays import Bools, Floats
from sim.field.field import Channel, Field
from sim.field.grid import Grid
from sim.field.wear import Wear, wear
from sim.walkers.sight import Sight
from sim.walkers.walking import Terrain

# Trails lose their pull within this many cells of an obstacle, or they would pin people to it.
OBSTACLE_CELLS = 5


class Lawn:
    """`ground` is G, in 1/mm, so that the gradient of the potential has no unit.

    Beyond its edges and under obstacles the lawn counts as its plainest ground, so that even
    ground pulls nobody anywhere.
    """

    def __init__(
        self, grid: Grid, law: Wear, sight_mm: Floats, obstacles: Bools, footprint_mm: float
    ) -> None:
        self.field = Field(grid, [Channel()], obstacles)
        self._plain = float(law.rest[self.field.floor].min())
        self.law = law._replace(rest=np.where(obstacles, self._plain, law.rest))
        self.ground = self.field.values[0]
        self.ground[:] = self.law.rest
        self._sight_mm = sight_mm
        self.sight = Sight(sight_mm, grid.cell_mm)
        self._freedom = None
        if obstacles.any():
            clear_cells = ndimage.distance_transform_edt(~obstacles) - math.sqrt(2)
            self._freedom = (clear_cells / (OBSTACLE_CELLS - math.sqrt(2))).clip(0, 1) ** 2
        self._look()
        # Sharing a point among four cells already gives it a variance of a sixth of a cell².
        self._blur_cells = math.sqrt(max((footprint_mm / grid.cell_mm) ** 2 - 1, 0) / 6)

    @property
    def potential_mm(self) -> Floats:
        potential: Floats = self.sight.view[0] + math.tau * self._sight_mm**2 * self._plain
        return potential

    def terrain(self, pace: Floats, footfall_s: Floats) -> Terrain:
        return Terrain(self.sight.view, pace, self.field.floor, self.field.packed_grid, footfall_s)

    def density_per_mm2(self, footfall_s: Floats, duration_s: float) -> Floats:
        """People per area, from the time that they spent in each cell."""
        if self._blur_cells:
            footfall_s = ndimage.gaussian_filter(footfall_s, self._blur_cells) * self.field.floor
        return footfall_s / (duration_s * self.field.grid.cell_mm**2)

    def tread(self, density_per_mm2: Floats, duration_s: float) -> None:
        """Wear the ground, and bring the potential up to date."""
        wear(self.ground, self.law, density_per_mm2, duration_s)
        self._look()

    def _look(self) -> None:
        self.sight.look(self.ground - self._plain)
        if self._freedom is not None:
            self.sight.view[1:] *= self._freedom
