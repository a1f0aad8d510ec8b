"""The ant trail model that goes with each measured series."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from sim.ant_trail.automaton import AntTrail, Rule
from sim.measures.statistics import estimate
from sim.ring.matching_model import matching_model
from sim.seeds import stream
from vdear.comparison.curves import Curve, Panel
from vdear.comparison.sources import Series
from vdear.models.robot_ring.experiment import RobotRing

STATIONARY, PROTOCOL = "model, stationary", "model, robots' protocol"
BATCHES, BATCH_STEPS = 20, 4000
PROTOCOL_REPEATS = 200
MAX_DENSITIES = 30


def panels_of(series: Sequence[Series], seed: int) -> list[Panel]:
    groups: dict[tuple[float, int, Rule, int], list[Curve]] = defaultdict(list)
    for one in series:
        experiment = one.experiment
        if isinstance(experiment, RobotRing):
            rate = experiment.evaporation_per_s
            model = matching_model(experiment.ring, experiment.rule, rate)
            steps = max(round(experiment.duration_s / model.step_s), 1)
            groups[rate, model.cells, model.rule, steps].append(one.curve)
        else:
            groups[experiment.evaporation, experiment.cells, experiment.rule, 0].append(one.curve)
    panels = []
    for (rate, cells, rule, steps), curves in sorted(groups.items(), key=lambda item: item[0][0]):
        title = f"f = {rate:g}{' /s' if steps else ''}"
        modelled = _model_curves(cells, rule, steps, seed) if steps else []
        panels.append(Panel(f"f{rate:g}", title, cells, rule, curves, modelled))
    return panels


def _model_curves(cells: int, rule: Rule, protocol_steps: int, seed: int) -> list[Curve]:
    """Long after a random start, and for the length of a robot trial after an even one."""
    rng = stream(seed, "comparison")
    counts = np.unique(np.linspace(1, cells, min(cells, MAX_DENSITIES)).round().astype(int))
    stationary, protocol = [], []
    for ants in counts.tolist():
        trail = AntTrail(cells, ants, rule, rng)
        batches = [trail.advance(BATCH_STEPS) / BATCH_STEPS for _ in range(BATCHES + 1)]
        stationary.append(estimate(batches[1:]))
        trails = (AntTrail(cells, ants, rule, rng, even=True) for _ in range(PROTOCOL_REPEATS))
        protocol.append(estimate([t.advance(protocol_steps) / protocol_steps for t in trails]))
    return [
        Curve(label, counts / cells, *(np.array(hops).T / (counts * rule.hop_with_pheromone)))
        for label, hops in ((STATIONARY, stationary), (PROTOCOL, protocol))
    ]
