"""Seen poses in, wheel speeds out: the part of the loop that every rig shares."""

from collections.abc import Sequence

import numpy as np

from sim.arrays import Bools, Floats
from sim.robots.chassis import Chassis, Timing
from sim.robots.estimator import Estimator
from sim.robots.gate import SafetyGate
from sim.robots.swarm import Behaviour, Swarm


class Controller:
    def __init__(
        self,
        behaviour: Behaviour,
        chassis: Sequence[Chassis],
        timing: Timing,
        arena_corners_mm: Floats,
    ) -> None:
        self.behaviour = behaviour
        self.field = behaviour.field
        self.swarm = Swarm(len(chassis), timing.tick_s)
        wheel_bases_mm = np.array([c.wheel_base_mm for c in chassis], np.float64)
        self.estimator = Estimator(self.swarm, wheel_bases_mm, timing)
        self._gate = SafetyGate(chassis, arena_corners_mm)

    def step(
        self, frame_s: float, seen_poses: Floats, seen: Bools, now_s: float, hold: bool = False
    ) -> Floats:
        """Wheel speeds (left, right) in mm/s to send at `now_s`.

        Times count from the first frame, in which every robot must be seen. During a `hold` all
        robots stand, and the field and the experiment's own time stand with them.
        """
        swarm = self.swarm
        swarm.step_s, swarm.t_s, swarm.now_s = frame_s - swarm.t_s, frame_s, now_s
        swarm.seen = seen
        swarm.flags.fill(0)
        self.estimator.update(frame_s, seen_poses, seen, now_s)
        if hold:
            swarm.held_s += swarm.step_s
            swarm.speed_mm_s.fill(0)
            swarm.turn_rad_s.fill(0)
        else:
            self.field.advance(swarm.step_s)
            self.behaviour.act(swarm)
        self._gate.apply(swarm, self.estimator.wheel_gains)
        self.estimator.commands.append(now_s, swarm.wheels_mm_s)
        return swarm.wheels_mm_s
