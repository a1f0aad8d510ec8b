"""Virtual-pheromone robot experiments, their simulator, and the models they test.

Names are imported on first use, so that `import vdear` is quick and needs no graphics library.
"""

import importlib
from typing import TYPE_CHECKING

from vdear.shadowing import refuse_shadowed_packages

__version__ = "0.1.0"

if TYPE_CHECKING:
    from hardware.errors import DeviceError as DeviceError
    from sim.errors import InputError as InputError
    from sim.errors import VdearError as VdearError
    from sim.robots.scripted import Action as Action
    from sim.robots.scripted import View as View
    from vdear.analysis.analyze import analyze as analyze
    from vdear.analysis.export import export as export
    from vdear.comparison.compare import compare as compare
    from vdear.config.shipped import init as init
    from vdear.demonstration.demo import demo as demo
    from vdear.footage.tracking import track as track
    from vdear.lab.calibrating import calibrate as calibrate
    from vdear.lab.doctor import doctor as doctor
    from vdear.models.floor_field.times import evacuation_times as evacuation_times
    from vdear.printing.markers import markers as markers
    from vdear.records.analysis import Analysis as Analysis
    from vdear.records.loading import load as load
    from vdear.records.run import Run as Run
    from vdear.records.sweep import Sweep as Sweep
    from vdear.replaying.replay import replay as replay
    from vdear.reproduction.reproduce import reproduce as reproduce
    from vdear.running.run import run as run
    from vdear.sweeps.sweep import sweep as sweep
    from vdear.theories.theory import theory as theory

_HOMES = {
    "Analysis": "vdear.records.analysis",
    "Action": "sim.robots.scripted",
    "View": "sim.robots.scripted",
    "DeviceError": "hardware.errors",
    "InputError": "sim.errors",
    "Run": "vdear.records.run",
    "Sweep": "vdear.records.sweep",
    "VdearError": "sim.errors",
    "analyze": "vdear.analysis.analyze",
    "compare": "vdear.comparison.compare",
    "demo": "vdear.demonstration.demo",
    "export": "vdear.analysis.export",
    "evacuation_times": "vdear.models.floor_field.times",
    "init": "vdear.config.shipped",
    "load": "vdear.records.loading",
    "markers": "vdear.printing.markers",
    "reproduce": "vdear.reproduction.reproduce",
    "calibrate": "vdear.lab.calibrating",
    "doctor": "vdear.lab.doctor",
    "track": "vdear.footage.tracking",
    "replay": "vdear.replaying.replay",
    "run": "vdear.running.run",
    "sweep": "vdear.sweeps.sweep",
    "theory": "vdear.theories.theory",
}
__all__ = list(_HOMES)

refuse_shadowed_packages()


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'vdear' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
