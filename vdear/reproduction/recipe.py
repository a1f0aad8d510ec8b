"""A figure's file: the trials to run, and the drawing to make of them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hardware.settings import Count, FormatVersion, Settings
from vdear.records.run import Run
from vdear.records.sweep import Sweep


class RunPlan(Settings):
    experiment: str | dict[str, Any]
    """A shipped name, a path, or the keys themselves."""
    set: dict[str, Any] = {}
    """Keys to override."""


class SweepPlan(RunPlan):
    over: dict[str, Any] = {}
    """The swept keys, each with a list or a range."""
    repeats: Count = 1
    """Trials at each point."""


class Recipe(Settings):
    format_version: FormatVersion = 1
    """The version of this file's format."""
    title: str
    """What the figure shows."""
    figure: str
    """The drawing, as FAMILY.NAME."""
    runs: dict[str, RunPlan] = {}
    """Single trials, whose whole records the drawing needs."""
    sweeps: dict[str, SweepPlan] = {}
    """Sweeps, whose summaries the drawing needs."""


@dataclass(frozen=True)
class Evidence:
    """What a drawing function gets. It saves `path`, a PNG, and returns what it measured."""

    path: Path
    seed: int
    runs: dict[str, Run]
    sweeps: dict[str, Sweep]
