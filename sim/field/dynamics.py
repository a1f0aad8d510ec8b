"""What a field does by itself: decay and diffusion."""

import math

from sim.arrays import Bools, Floats
from sim.jit import lean_kernel

# Far below anything measurable, and far above the subnormal numbers that slow processors down.
NEGLIGIBLE_LEVEL = 1e-100
# D·dt/h² of one explicit step. At most 1/4 is stable; 1/6 also damps the checkerboard mode.
MAX_DIFFUSION_NUMBER = 1 / 6


@lean_kernel
def decay(level: Floats, decay_per_s: float, step_s: float) -> None:
    """In place: p *= exp(−f·dt)."""
    factor = math.exp(-decay_per_s * step_s)
    cells = level.flat
    for i in range(level.size):
        faded = cells[i] * factor
        cells[i] = faded if abs(faded) > NEGLIGIBLE_LEVEL else 0.0


@lean_kernel
def _neighbours(index: int, count: int, periodic: bool) -> tuple[int, int]:
    """At a closed edge a cell is its own neighbour, so nothing flows."""
    if periodic:
        return (index - 1) % count, (index + 1) % count
    return max(index - 1, 0), min(index + 1, count - 1)


@lean_kernel
def _diffuse_once(old: Floats, new: Floats, floor: Bools, grid: Floats, number: float) -> None:
    rows, columns = old.shape
    for row in range(rows):
        below, above = _neighbours(row, rows, grid[4] > 0)
        for column in range(columns):
            here = old[row, column]
            inflow = floor[below, column] * (old[below, column] - here)
            inflow += floor[above, column] * (old[above, column] - here)
            new[row, column] = here + number * inflow * floor[row, column]
        # Each face between two columns is visited from both sides, in loops that vectorise.
        for column in range(columns - 1):
            is_open = floor[row, column] & floor[row, column + 1]
            new[row, column] += number * is_open * (old[row, column + 1] - old[row, column])
        for column in range(columns - 1):
            is_open = floor[row, column] & floor[row, column + 1]
            new[row, column + 1] += number * is_open * (old[row, column] - old[row, column + 1])
        if grid[3] > 0 and floor[row, 0] and floor[row, -1]:
            flow = number * (old[row, -1] - old[row, 0])
            new[row, 0] += flow
            new[row, -1] -= flow


@lean_kernel
def diffuse(
    level: Floats, spare: Floats, floor: Bools, grid: Floats, diffusion_mm2_s: float, step_s: float
) -> None:
    """In place: ∂p/∂t = D·Δp, with no flow into walls or over closed edges.

    Explicit finite volumes, in as many pairs of sub-steps as stability asks for.
    """
    number = diffusion_mm2_s * step_s / grid[2] ** 2
    pairs = max(math.ceil(number / (2 * MAX_DIFFUSION_NUMBER)), 1)
    for _ in range(pairs):
        _diffuse_once(level, spare, floor, grid, number / (2 * pairs))
        _diffuse_once(spare, level, floor, grid, number / (2 * pairs))
