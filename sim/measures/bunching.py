"""Gaps and clusters on a closed track, at evenly spaced instants."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.measures.following import Stretch
from sim.measures.ring_traffic import gaps_ahead


class Bunching(NamedTuple):
    """`gaps` holds those of all instants, and the others one value for each. Gaps are in laps."""

    t_s: Floats
    present: Floats
    largest_gap: Floats
    clusters: Floats
    largest_cluster: Floats
    gaps: Floats


def cluster_sizes(gaps: Floats, cluster_gap: float) -> Floats:
    """A cluster is two or more agents in a row, each nearer to the next than `cluster_gap`."""
    leaders = np.flatnonzero(gaps >= cluster_gap)
    sizes = (
        np.diff(leaders, append=leaders[0] + len(gaps)) if leaders.size else np.array([len(gaps)])
    )
    return sizes[sizes > 1].astype(np.float64)


def bunching_at(t_s: Floats, stretches: Sequence[Stretch], cluster_gap: float) -> Bunching:
    """Instants at which nobody is seen are left out."""
    instants, laps = [], []
    for one in stretches:
        seen = np.arange(t_s.searchsorted(one.t_s[0]), t_s.searchsorted(one.t_s[-1], "right"))
        instants.append(seen)
        laps.append(np.interp(t_s[seen], one.t_s, one.laps))
    order = np.argsort(instant := np.concatenate(instants), kind="stable")
    occupied, starts = np.unique(instant[order], return_index=True)
    gaps = [gaps_ahead(row) for row in np.split(np.concatenate(laps)[order], starts[1:])]
    rows = [
        (len(row), row.max(), len(sizes := cluster_sizes(row, cluster_gap)), sizes.max(initial=0))
        for row in gaps
    ]
    present, largest_gap, clusters, largest_cluster = np.array(rows, np.float64).T
    return Bunching(
        t_s[occupied], present, largest_gap, clusters, largest_cluster, np.concatenate(gaps)
    )
