"""A camera, a projector and a fleet of robots, real or virtual, as one rig."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from hardware.calibration.geometry import CameraGeometry
from hardware.calibration.record import Calibration
from hardware.clock import Clock, WallClock
from hardware.errors import DeviceError
from hardware.links.fleet import Fleet
from hardware.projection.picture import Picture
from hardware.projection.projector import Projector
from hardware.vision.camera import Camera, Frame
from hardware.vision.settings import RobotMarkers
from hardware.vision.tracker import Tracker
from sim.arrays import Floats
from sim.robots.chassis import Chassis, Timing
from sim.robots.controller import Controller
from vdear.arena.rigs.base import Rig, Sight

FIND_ROBOTS_S = 5.0
FRAME_TIMEOUT_S = 0.2
# First guesses, which the estimator corrects as the robots move.
REACTION_DOUBT_S, MOTOR_LAG_S = 0.05, 0.05


class CameraRig(Rig):
    def __init__(
        self,
        *,
        camera: Camera,
        projector: Projector,
        fleet: Fleet,
        clock: Clock,
        calibration: Calibration,
        markers: RobotMarkers,
        ids: Sequence[int],
        chassis: Sequence[Chassis],
    ) -> None:
        self.ids, self.chassis = list(ids), list(chassis)
        self.timing = Timing(1 / camera.fps, calibration.delay_s, REACTION_DOUBT_S, MOTOR_LAG_S)
        self.arena_mm = np.array(calibration.arena_mm)
        self.real_time = isinstance(clock, WallClock)
        self.frame: Frame | None = None
        self.tracker = Tracker(CameraGeometry(calibration.camera), markers, ids)
        self._camera, self._projector, self._fleet, self._clock = camera, projector, fleet, clock
        self._calibration = calibration
        self._picture = Picture(calibration.projector, markers, self.arena_mm)
        self._forecast = np.zeros((len(ids), 3))
        self._start_s = 0.0

    def begin(self) -> Sight:
        self._fleet.connect()
        self._projector.surface.fill("white")
        self._projector.show()
        self.observe()  # compiles before the clock starts
        deadline_s = self._clock.now_s() + FIND_ROBOTS_S
        while not (sight := self.observe()).seen.all():
            if self._clock.now_s() > deadline_s:
                raise DeviceError(
                    f"Robots {np.array(self.ids)[~sight.seen].tolist()} are not seen. Put them in "
                    "the arena with their markers up and uncovered."
                )
        self._start_s += sight.t_s
        return sight._replace(t_s=0.0)

    def observe(self) -> Sight:
        self.frame = self._camera.grab(FRAME_TIMEOUT_S)
        if self.frame is None:
            raise DeviceError("The camera sends no new frames. Check its cable or its stream.")
        began_s = time.perf_counter()
        poses, seen = self.tracker.locate(self.frame.image)
        return Sight(self.frame.t_s - self._start_s, poses, seen, time.perf_counter() - began_s)

    def now_s(self) -> float:
        return self._clock.now_s() - self._start_s

    def drive(self, wheels_mm_s: Floats) -> None:
        self._fleet.drive(wheels_mm_s)

    def show(self, controller: Controller) -> None:
        swarm = controller.swarm
        controller.estimator.forecast(swarm.now_s + self._calibration.delay_s, self._forecast)
        self._picture.draw(
            self._projector.surface, controller.field, self._forecast, swarm.t_s - swarm.last_seen_s
        )
        self._projector.show()

    def close(self) -> None:
        self._fleet.close()
        self._camera.close()
        self._projector.close()

    def description(self) -> dict[str, Any]:
        return {"calibration": self._calibration.model_dump(mode="json")}
