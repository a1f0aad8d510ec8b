"""Gaps and clusters on a row of cells."""

import math

import numpy as np

from sim.arrays import Bools, Floats, Ints
from sim.jit import kernel


@kernel
def _count(taken: Bools, is_ring: bool, cluster_gap: int, gaps: Ints, sizes: Ints) -> int:
    """Add one state to the two histograms, and return its largest gap."""
    places = np.empty(taken.size + 1, np.int64)
    count = 0
    for cell in range(taken.size):
        places[count] = cell
        count += taken[cell]
    if not count:
        return 0
    places[count] = places[0] + taken.size
    largest = size = first_size = 0
    for ant in range(count):
        size += 1
        if ant == count - 1 and not is_ring:
            break
        gap = places[ant + 1] - places[ant] - 1
        gaps[gap] += 1
        largest = max(largest, gap)
        if gap > cluster_gap:
            if is_ring and not first_size:
                first_size = size  # it may reach back past cell 0
            else:
                sizes[size] += 1
            size = 0
    sizes[size + first_size] += 1
    return largest


class Spacing:
    """Sums over the states that it is shown.

    A gap is the number of empty cells between an ant and the next. A cluster is a chain of ants
    with no gap above `cluster_gap`.
    """

    def __init__(self, cells: int, *, is_ring: bool = True, cluster_gap: int = 0) -> None:
        self._cells, self._is_ring, self._cluster_gap = cells, is_ring, min(cluster_gap, cells)
        self._gaps, self._sizes = np.zeros((2, cells + 1), np.int64)
        self._largest_gaps = self._states = 0

    def add(self, taken: Bools) -> None:
        self._largest_gaps += _count(
            taken, self._is_ring, self._cluster_gap, self._gaps, self._sizes
        )
        self._states += 1

    @property
    def gap_shares(self) -> Floats:
        """Entry x is the share of gaps that are x cells long."""
        return _shares(self._gaps)

    @property
    def cluster_shares(self) -> Floats:
        """Entry n is the share of clusters that hold n ants."""
        return _shares(self._sizes)

    @property
    def clusters(self) -> int:
        return int(self._sizes.sum())

    @property
    def mean_cluster_size(self) -> float:
        ants = int(self._sizes @ np.arange(self._sizes.size))
        return ants / self.clusters if ants else math.nan

    @property
    def largest_gap_share(self) -> float:
        """The mean of each state's largest gap, as a share of the cells."""
        return self._largest_gaps / (self._states * self._cells) if self._states else math.nan


def _shares(counts: Ints) -> Floats:
    return np.array(np.trim_zeros(counts, "b") / max(counts.sum(), 1), np.float64)
