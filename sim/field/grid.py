"""Where a field's cells lie on the floor."""

import math
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats


@dataclass(frozen=True)
class Grid:
    """Square cells. Rows count up in y and columns in x, from the corner (x_min_mm, y_min_mm)."""

    x_min_mm: float
    y_min_mm: float
    cell_mm: float
    columns: int
    rows: int
    periodic_x: bool = False
    periodic_y: bool = False

    @classmethod
    def centred(cls, width_mm: float, height_mm: float, cell_mm: float) -> "Grid":
        """The smallest grid about the origin that covers the given size."""
        # A rounding error must not add a cell, which would shift all the others by a half.
        columns, rows = (math.ceil(mm / cell_mm * (1 - 1e-12)) for mm in (width_mm, height_mm))
        return cls(-columns * cell_mm / 2, -rows * cell_mm / 2, float(cell_mm), columns, rows)

    @property
    def extent_mm(self) -> tuple[float, float, float, float]:
        """Left, right, bottom, top."""
        return (
            self.x_min_mm,
            self.x_min_mm + self.columns * self.cell_mm,
            self.y_min_mm,
            self.y_min_mm + self.rows * self.cell_mm,
        )

    def centres_mm(self) -> tuple[Floats, Floats]:
        """The x and the y of every cell's centre, each of shape (rows, columns)."""
        x = self.x_min_mm + (np.arange(self.columns) + 0.5) * self.cell_mm
        y = self.y_min_mm + (np.arange(self.rows) + 0.5) * self.cell_mm
        x_mm, y_mm = np.meshgrid(x, y)
        return x_mm, y_mm

    def packed(self) -> Floats:
        """The form in which kernels take a grid: cell (0, 0)'s centre, size, and periodicity."""
        half = self.cell_mm / 2
        return np.array(
            [
                self.x_min_mm + half,
                self.y_min_mm + half,
                self.cell_mm,
                self.periodic_x,
                self.periodic_y,
            ],
            dtype=np.float64,
        )
