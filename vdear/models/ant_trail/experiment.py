"""The keys of `ant-trail`, and a trial of it."""

import functools
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
import pydantic

from hardware.settings import Count, Probability, SettingError, Whole
from sim.ant_trail.automaton import AntTrail, Rule
from sim.measures.statistics import estimate
from sim.seeds import stream
from vdear.models.base import Experiment
from vdear.records.files import Summary
from vdear.running.trial import Trial
from vdear.view.scene import Scene

if TYPE_CHECKING:
    from vdear.records.run import Run

DEFAULT_DENSITY = 0.3
BATCHES = 20
CELL_UPDATES_A_REPORT = 10**7
VIEW_STEP_S = 0.02


class AntTrailExperiment(Experiment):
    """The ant trail automaton on a ring of cells."""

    alternatives = (("ants", "density"),)

    model: Literal["ant-trail"]
    cells: Annotated[Count, pydantic.Field(ge=2)] = 500
    """L, the length of the ring."""
    ants: Count | None = None
    """The number of ants. Give this or density."""
    density: Probability | None = None
    """Ants per cell, rounded to a whole number of ants. 0.3 if neither is given."""
    hop_with_pheromone: Probability = 0.75
    """Q, the probability of hopping on to a marked cell."""
    hop_without_pheromone: Probability = 0.25
    """q, the probability of hopping on to an unmarked cell."""
    evaporation: Probability = 0.005
    """f, the probability that an empty cell loses its mark in a step."""
    start: Literal["random", "even"] = "random"
    """Where the ants start."""
    warmup_steps: Whole = 20_000
    """Steps before measuring begins."""
    steps: Count = 100_000
    """Steps measured."""

    @pydantic.model_validator(mode="after")
    def _check(self) -> Self:
        if self.ants is not None and self.density is not None:
            raise SettingError("density", "ants is given too. Keep one of the two.")
        if not 1 <= self.ant_count <= self.cells:
            raise SettingError(
                "ants" if self.ants else "density",
                f"that makes {self.ant_count} ants on {self.cells} cells. "
                f"There must be from 1 to {self.cells}; change it, or cells.",
            )
        return self

    @property
    def ant_count(self) -> int:
        density = DEFAULT_DENSITY if self.density is None else self.density
        return self.ants or round(density * self.cells)

    @property
    def rule(self) -> Rule:
        return Rule(self.hop_with_pheromone, self.hop_without_pheromone, self.evaporation)

    def run(self, trial: Trial) -> Summary:
        ants, total = self.ant_count, self.warmup_steps + self.steps
        trail = AntTrail(
            self.cells, ants, self.rule, stream(trial.seed, "ants"), even=self.start == "even"
        )
        stride = 1 if trial.watch.live else max(CELL_UPDATES_A_REPORT // self.cells, 1)
        ends = np.unique(np.linspace(self.warmup_steps, total, BATCHES + 1).astype(int)).tolist()
        step, hops, steps = 0, [], []
        for end in ends:
            hops.append(0)
            steps.append(0)
            while step < end and trial.watch.report(
                step / total, step * VIEW_STEP_S, functools.partial(_scene, trail, step)
            ):
                count = min(stride, end - step)
                hops[-1] += trail.advance(count)
                steps[-1] += count
                step += count
        density, measured = ants / self.cells, sum(steps[1:])
        if not measured:
            return {"density": density}
        speed = sum(hops[1:]) / (ants * measured)
        error = estimate([h / (ants * s) for h, s in zip(hops[1:], steps[1:], strict=True) if s])[1]
        return {
            "density": density,
            "mean_speed": speed,
            "mean_speed_se": error,
            "flow": density * speed,
            "flow_se": density * error,
        }

    def draw(self, run: "Run") -> None:
        """The summary is all there is."""


def _scene(trail: AntTrail, step: int) -> Scene:
    cells = len(trail.ants)
    agents = np.column_stack([np.flatnonzero(trail.ants) + 0.5, np.zeros(trail.ants.sum())])
    extent = (0, cells, -cells / 20, cells / 20)
    return Scene(trail.pheromone[None, None], 1, extent, agents, 0.5, f"step {step}")
