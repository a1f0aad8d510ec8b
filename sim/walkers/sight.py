"""The trail potential V(r) = ∫ exp(−|r − r′|/σ)·G(r′) d²r′, and its gradient."""

import math

import numpy as np
from scipy import fft

from sim.arrays import Floats, Singles
from sim.jit import kernel

# Ground further off than this many σ adds less than single precision can hold.
HORIZON = 20
# Where σ takes many values, V is interpolated between values this far apart.
RUNG_RATIO = 1.15


def _ladder(sight_mm: Floats) -> list[tuple[float, Floats]]:
    """The values of σ at which V is computed, each with its weight in every cell."""
    rungs = np.unique(sight_mm)
    count = 1 + math.ceil(math.log(rungs[-1] / rungs[0]) / math.log(RUNG_RATIO))
    if len(rungs) > count:
        rungs = np.geomspace(rungs[0], rungs[-1], count)
    hats = np.eye(len(rungs))
    return [
        (rung, np.interp(sight_mm, rungs, hat))
        for rung, hat in zip(rungs.tolist(), hats, strict=True)
    ]


@kernel
def _add_rung(rimmed: Singles, weight: Floats, cell_mm: float, view: Floats) -> None:
    """`rimmed` is V with one more cell all round, for central differences."""
    per_mm = 0.5 / cell_mm
    for row in range(weight.shape[0]):
        below, level, above = rimmed[row], rimmed[row + 1], rimmed[row + 2]
        for column in range(weight.shape[1]):
            share = weight[row, column]
            view[0, row, column] += share * level[column + 1]
            view[1, row, column] += share * per_mm * (level[column + 2] - level[column])
            view[2, row, column] += share * per_mm * (above[column + 1] - below[column + 1])


class Sight:
    """`view` holds V, ∂V/∂x and ∂V/∂y. σ is that of the cell looked from, and is not derived."""

    def __init__(self, sight_mm: Floats, cell_mm: float) -> None:
        self.view = np.zeros((3, *sight_mm.shape))
        self._cell_mm = cell_mm
        reach = math.ceil(HORIZON * sight_mm.max() / cell_mm)
        # Padded so that the convolution does not wrap round.
        self._rows, self._columns = (
            fft.next_fast_len(n + min(n, reach) + 2, real=True) for n in sight_mm.shape
        )
        y, x = (fft.fftfreq(n, 1 / n) for n in (self._rows, self._columns))
        distance_mm = cell_mm * np.roll(np.hypot(x, y[:, None]), (1, 1), (0, 1))
        self._rungs = [
            (fft.rfft2(np.exp(-distance_mm / rung) * cell_mm**2).astype(np.complex64), weight)
            for rung, weight in _ladder(sight_mm)
        ]

    def look(self, ground: Floats) -> None:
        # One axis at a time, to skip the rows that are padding.
        along_x = fft.rfft(ground.astype(np.float32), self._columns)
        spectrum = fft.fft(along_x, self._rows, axis=0)
        self.view.fill(0)
        for response, weight in self._rungs:
            along_x = fft.ifft(spectrum * response, axis=0, overwrite_x=True)[: len(ground) + 2]
            _add_rung(fft.irfft(along_x, self._columns), weight, self._cell_mm, self.view)
