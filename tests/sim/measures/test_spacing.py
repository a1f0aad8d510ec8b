import math

import numpy as np
import pytest

from sim.measures.spacing import Spacing


def shares(histogram):
    return {size: share for size, share in enumerate(histogram) if share}


@pytest.mark.parametrize(
    ("picture", "options", "gaps", "clusters"),
    [
        ("xx.x...x", {}, {0: 0.5, 1: 0.25, 3: 0.25}, {1: 0.5, 3: 0.5}),
        ("xx.x...x", {"cluster_gap": 1}, {0: 0.5, 1: 0.25, 3: 0.25}, {4: 1}),
        ("xx.x...x", {"is_ring": False}, {0: 1 / 3, 1: 1 / 3, 3: 1 / 3}, {1: 2 / 3, 2: 1 / 3}),
        ("xxx", {}, {0: 1}, {3: 1}),
        ("..x.", {}, {3: 1}, {1: 1}),
    ],
)
def test_gaps_and_clusters(picture, options, gaps, clusters):
    spacing = Spacing(len(picture), **options)
    for _ in range(2):
        spacing.add(np.array(list(picture)) == "x")
    assert (shares(spacing.gap_shares), shares(spacing.cluster_shares)) == (gaps, clusters)
    assert spacing.largest_gap_share == max(gaps) / len(picture)
    assert spacing.mean_cluster_size == pytest.approx(sum(n * p for n, p in clusters.items()))


def test_an_empty_trail_has_no_clusters():
    spacing = Spacing(4, is_ring=False)
    spacing.add(np.zeros(4, bool))
    assert spacing.gap_shares.size == 0
    assert math.isnan(spacing.mean_cluster_size)
