"""Speed against density, as points with errors."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sim.ant_trail.automaton import Rule
from sim.arrays import Floats
from sim.measures.jump import Jump, find_jump
from sim.measures.statistics import estimate
from vdear.records.files import Summary


@dataclass(frozen=True)
class Curve:
    """Speeds are shares of the free fast speed. An error is NaN where there is no repeat."""

    label: str
    density: Floats
    speed: Floats
    standard_error: Floats

    @classmethod
    def of_trials(cls, label: str, trials: Iterable[tuple[float, float, float]]) -> "Curve":
        """From (density, speed, own error). Repeats give the error where there are any."""
        at_density = defaultdict(list)
        for density, speed, error in trials:
            at_density[density].append((speed, error))
        points = [
            (density, *(estimate([s for s, _ in found]) if len(found) > 1 else found[0]))
            for density, found in sorted(at_density.items())
        ]
        return cls(label, *np.array(points, np.float64).T)

    def jump(self, lowest: float, highest: float) -> Jump | None:
        """Where the speed rises between two densities, if it does."""
        within = (self.density > lowest - 1e-9) & (self.density < highest + 1e-9)
        if not within.any():
            return None
        return find_jump(self.density[within], self.speed[within], self.standard_error[within])

    def scaled(self, label: str, factor: float) -> "Curve":
        return Curve(label, self.density, self.speed * factor, self.standard_error * factor)

    def points(self) -> list[Summary]:
        return [
            {"curve": self.label, "density": rho}
            | {"speed": v, "speed_se": e, "flow": rho * v, "flow_se": rho * e}
            for rho, v, e in zip(self.density, self.speed, self.standard_error, strict=True)
        ]

    @property
    def peak_flow_density(self) -> float:
        return float(self.density[np.argmax(self.density * self.speed)])


def jump_entries(jump: Jump | None) -> Summary:
    names = ("jump_density", "jump_density_low", "jump_density_high", "speed_before", "speed_after")
    return dict(zip(names, jump or (None,) * len(names), strict=True))


@dataclass(frozen=True)
class Panel:
    """Measured curves that share one ant trail model, and that model's curves.

    `name` goes into the keys of the summary.
    """

    name: str
    title: str
    cells: int
    rule: Rule
    measured: list[Curve]
    modelled: list[Curve]
