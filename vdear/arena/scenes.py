"""What a viewer sees of a robot experiment."""

import numpy as np

from sim.field.painting import full_level
from sim.robots.controller import Controller
from sim.robots.gate import MAX_UNSEEN_S
from vdear.view.scene import Landmark, Scene


def robot_scene(controller: Controller, landmarks: list[Landmark]) -> Scene:
    swarm, field, site = controller.swarm, controller.field, controller.site
    return Scene(
        levels=field.values,
        full_level=full_level(field.channels[0].cap),
        extent=field.grid.extent_mm,
        agents=swarm.poses,
        agent_radius=site.chassis[0].diameter_mm / 2,
        caption=f"t = {swarm.t_s - swarm.held_s:.1f} s     "
        f"mean speed {np.abs(swarm.speed_mm_s).mean():.1f} mm/s     {len(site.ids)} robots",
        groups=np.where(swarm.now_s - swarm.last_seen_s < MAX_UNSEEN_S, 0, 3),
        labels=[str(robot) for robot in site.ids],
        walls=None if field.floor.all() else ~field.floor,
        landmarks=landmarks,
    )
