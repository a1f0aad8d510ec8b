"""The kinds of experiment. A new one is a subclass of `Experiment` and a line here."""

import pkgutil
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from vdear.models.base import Experiment

MODELS = {
    "robot-ring": "vdear.models.robot_ring.experiment:RobotRing",
    "robot-ant-trail": "vdear.models.acted.ant_trail:RobotAntTrail",
    "robot-evacuation": "vdear.models.acted.evacuation:RobotEvacuation",
    "robot-custom": "vdear.models.robot_custom:RobotCustom",
    "ant-trail": "vdear.models.ant_trail.experiment:AntTrailExperiment",
    "floor-field": "vdear.models.floor_field.experiment:FloorFieldExperiment",
    "pedestrian-trails": "vdear.models.walkers.pedestrian_trails:PedestrianTrails",
    "ant-foraging": "vdear.models.walkers.ant_foraging:AntForaging",
    "robot-foraging": "vdear.models.robot_foraging.experiment:RobotForaging",
}


def experiment_class(model: str) -> "type[Experiment]":
    return cast("type[Experiment]", pkgutil.resolve_name(MODELS[model]))
