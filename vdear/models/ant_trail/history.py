"""What a record keeps of a trial beside its summary. Its size has a bound, whatever the steps."""

from typing import TYPE_CHECKING

import numpy as np

from sim.ant_trail.automaton import Automaton
from sim.ant_trail.plain import PlainTrail
from sim.arrays import Bools
from sim.measures.spacing import Spacing
from vdear.records.writer import RunWriter

if TYPE_CHECKING:
    from vdear.models.ant_trail.experiment import AntTrailExperiment

MOST_COLUMNS, MOST_ROWS, MOST_ENTRIES = 2000, 10_000, 3_000_000
LAST_STEPS = 500
LAYERS = ("space_time_pheromone", "space_time", "space_time_oncoming")
# Gaps and clusters are counted in up to this many states, and fewer on a long trail.
MOST_STATES, MOST_CELLS_COUNTED = 4000, 10**8


def evenly(first: int, last: int, count: int) -> set[int]:
    """Whole numbers from first to last: `count` of them, or all if there are fewer."""
    return {first + (last - first) * index // (count - 1) for index in range(count)}


def layers(trail: Automaton) -> Bools:
    """Rows for the pheromone, the ants and any oncoming ants, over the first cells."""
    rows = [trail.pheromone, trail.ants]
    if isinstance(trail, PlainTrail) and len(trail.hops) > 1:
        rows.append(trail.oncoming)
    return np.array([row[:MOST_COLUMNS] for row in rows])


class History:
    """`add` is to be called at each of `steps`.

    A short run is kept whole. Of a longer one, evenly spread steps and the last few are kept.
    """

    def __init__(self, experiment: "AntTrailExperiment", trail: Automaton) -> None:
        cells, total = experiment.cells, experiment.warmup_steps + experiment.steps
        rows = min(MOST_ROWS, MOST_ENTRIES // min(cells, MOST_COLUMNS))
        self._pictured = evenly(0, total, rows + 1) | {*range(max(total - LAST_STEPS, 0), total)}
        states = min(MOST_STATES, MOST_CELLS_COUNTED // cells)
        self._counted = evenly(experiment.warmup_steps + 1, total, states)
        self.steps = self._pictured | self._counted
        self._trail = trail
        self._pictures: dict[int, Bools] = {}
        self._spacing = Spacing(
            cells, is_ring=experiment.is_ring, cluster_gap=experiment.cluster_gap
        )

    def add(self, step: int) -> None:
        if step in self._pictured:
            self._pictures[step] = layers(self._trail)
        if step in self._counted:
            self._spacing.add(self._trail.ants)

    def save(self, record: RunWriter) -> None:
        record.save_array("space_time_steps", np.array(list(self._pictures)))
        for name, layer in zip(LAYERS, np.stack(list(self._pictures.values()), 1), strict=False):
            record.save_array(name, layer)
        for name, column, shares in (
            ("gaps", "gap_cells", self._spacing.gap_shares),
            ("clusters", "ants", self._spacing.cluster_shares),
        ):
            if (seen := np.flatnonzero(shares)).size:
                record.append_rows(name, {column: 0, "share": 9}, np.c_[seen, shares[seen]])
