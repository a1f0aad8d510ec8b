"""The ant trail automaton on a ring of cells (Nishinari et al., section 2.1)."""

from dataclasses import dataclass

import numpy as np

from sim.arrays import Bools
from sim.jit import kernel


@dataclass(frozen=True)
class Rule:
    """Probabilities for one step: Q, q and f in the paper."""

    hop_with_pheromone: float
    hop_without_pheromone: float
    evaporation: float


@kernel
def _run(
    ants: Bools,
    pheromone: Bools,
    hop_with: float,
    hop_without: float,
    evaporation: float,
    steps: int,
    rng: np.random.Generator,
) -> int:
    """Each step has two stages, each applied to all cells at once.

    1. An ant whose next cell is empty hops with probability Q if that cell is marked, else q.
    2. Cells holding an ant are marked. Any other loses its mark with probability f.
    """
    cells, hops = ants.size, 0
    for _ in range(steps):
        first_was_taken = ants[0]
        cell = 0
        while cell < cells:
            ahead = cell + 1 if cell + 1 < cells else 0
            free = not (ants[ahead] if ahead else first_was_taken)
            if (
                ants[cell]
                and free
                and rng.random() < (hop_with if pheromone[ahead] else hop_without)
            ):
                ants[cell], ants[ahead] = False, True
                hops += 1
                cell += 1  # the ant that has just arrived does not hop again
            cell += 1
        for cell in range(cells):
            if ants[cell]:
                pheromone[cell] = True
            elif pheromone[cell] and rng.random() < evaporation:
                pheromone[cell] = False
    return hops


class AntTrail:
    """Ants start on random or evenly spaced cells, with pheromone only under them."""

    def __init__(
        self, cells: int, ants: int, rule: Rule, rng: np.random.Generator, *, even: bool = False
    ) -> None:
        taken = np.arange(ants) * cells // ants if even else rng.choice(cells, ants, replace=False)
        self.ants: Bools = np.zeros(cells, bool)
        self.ants[taken] = True
        self.pheromone: Bools = self.ants.copy()
        self._rule, self._rng = rule, rng

    def advance(self, steps: int) -> int:
        """Run on, and return the number of hops made."""
        rule = self._rule
        return _run(
            self.ants,
            self.pheromone,
            float(rule.hop_with_pheromone),
            float(rule.hop_without_pheromone),
            float(rule.evaporation),
            steps,
            self._rng,
        )
