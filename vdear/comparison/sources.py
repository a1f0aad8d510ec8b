"""Records, taken apart into series of trials that differ in density alone."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sim.errors import InputError
from vdear.comparison.curves import Curve
from vdear.config.document import read_document
from vdear.config.setup import Draft, Setup
from vdear.models.ant_trail.experiment import AntTrailExperiment
from vdear.models.robot_ring.experiment import RobotRing
from vdear.records.files import Summary
from vdear.records.loading import load
from vdear.records.run import Run
from vdear.records.sweep import Sweep

DENSITY_KEYS = ("robots", "ants", "density")


@dataclass(frozen=True)
class Series:
    """`experiment` is that of any one of its trials."""

    experiment: RobotRing | AntTrailExperiment
    curve: Curve

    @property
    def of_robots(self) -> bool:
        return isinstance(self.experiment, RobotRing)

    @property
    def free_speed(self) -> float:
        """What takes the automaton's curve back to cells a step. Robots' speeds stay shares."""
        keys = self.experiment
        return 1.0 if isinstance(keys, RobotRing) else keys.hop_with_pheromone or 1.0


def read_series(folders: Sequence[Path]) -> list[Series]:
    groups: dict[str, list[tuple[Setup, Summary]]] = defaultdict(list)
    for folder in folders:
        trials = [(setup, row) for setup, row in _trials(folder) if row["status"] == "completed"]
        if not trials:
            raise InputError(f"{folder} holds no completed trial. Finish it, or leave it out.")
        for setup, row in trials:
            if not isinstance(setup.experiment, RobotRing | AntTrailExperiment):
                raise InputError(
                    f"{folder} is a {setup.experiment.model} experiment, which has no diagram to "
                    "compare. Give records of robot-ring or ant-trail."
                )
            if isinstance(setup.experiment, AntTrailExperiment) and not setup.experiment.is_ring:
                raise InputError(
                    f"{folder} has open ends, where density is a result and not a setting. Give "
                    "records of a ring, or see `vdear reproduce ant-open-ends`."
                )
            groups[repr(_settings(setup))].append((setup, row))
    every = [_settings(trials[0][0]) for trials in groups.values()]
    series = []
    for trials in groups.values():
        experiment = trials[0][0].experiment
        assert isinstance(experiment, RobotRing | AntTrailExperiment)
        points = (_point(experiment, row) for _, row in trials)
        series.append(Series(experiment, Curve.of_trials(_label(trials[0][0], every), points)))
    return series


def _trials(folder: Path) -> Iterator[tuple[Setup, Any]]:
    record = load(folder)
    if isinstance(record, Run):
        yield Draft.from_record(read_document(folder / "run.yaml")).settings(), record.summary
        return
    if not isinstance(record, Sweep):
        raise InputError(f"{folder} is an analysis. Give the folder of a run or a sweep.")
    draft = Draft.from_record(read_document(folder / "sweep.yaml"))

    @functools.cache
    def setup_at(*values: object) -> Setup:
        return draft.with_values(dict(zip(record.over, values, strict=True))).settings()

    for row in record.rows:
        yield setup_at(*(row[key] for key in record.over)), row


def _point(experiment: RobotRing | AntTrailExperiment, row: Any) -> tuple[float, float, float]:
    if isinstance(experiment, RobotRing):
        return row["density"], row["mean_speed_mm_s"] / experiment.fast_mm_s, math.nan
    free_speed, error = experiment.hop_with_pheromone or 1, row["mean_speed_se"]
    density = round(row["density"] * experiment.cells) / experiment.cells
    return (
        density,
        row["mean_speed"] / free_speed,
        math.nan if error is None else error / free_speed,
    )


def _settings(setup: Setup) -> dict[str, Any]:
    resolved = setup.resolved()
    settings = {k: v for k, v in resolved["experiment"].items() if k not in DENSITY_KEYS}
    return settings | {f"rig.{key}": value for key, value in resolved["rig"].items()}


def _label(setup: Setup, every: list[dict[str, Any]]) -> str:
    """The rig, and whatever else sets this series apart from others of its kind."""
    own = _settings(setup)
    alike = [other for other in every if all(other[k] == own[k] for k in ("model", "rig.kind"))]
    apart = [
        f"{key} {value}"
        for key, value in own.items()
        if not key.startswith("evaporation") and any(other[key] != value for other in alike)
    ]
    name = f"robots ({setup.rig.kind})" if isinstance(setup.experiment, RobotRing) else "automaton"
    return ", ".join([name, *apart])
