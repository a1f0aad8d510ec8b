"""The virtual lab's camera, projector and ports, behind the same protocols as real ones."""

import math

from hardware.calibration.procedure import Survey
from hardware.clock import Clock
from hardware.graphics import pygame
from hardware.mock.world import World
from hardware.vision.camera import Frame


class VirtualCamera:
    def __init__(self, world: World, clock: Clock) -> None:
        self.fps = world.lab.camera.fps
        self.true_poses = world.bodies.poses.copy()
        self._world, self._clock = world, clock
        self._number = math.floor(clock.now_s() * self.fps)

    def grab(self, timeout_s: float) -> Frame | None:
        self._number = max(self._number + 1, math.floor(self._clock.now_s() * self.fps))
        t_s = self._number / self.fps
        self._clock.sleep_until(t_s)
        self._world.catch_up(t_s)
        image, self.true_poses = self._world.film()
        return Frame(image, t_s)

    def close(self) -> None:
        """There is nothing to release."""


class VirtualProjector:
    def __init__(self, world: World, clock: Clock) -> None:
        self.surface = pygame.Surface(world.scene.projector.size_px, depth=32)
        self._world, self._clock = world, clock

    def show(self) -> None:
        self._world.project(self._clock.now_s(), self.surface)

    def close(self) -> None:
        """There is nothing to release."""


class VirtualPort:
    def __init__(self, world: World, clock: Clock, robot: int) -> None:
        self._world, self._clock, self._robot = world, clock, robot

    def write(self, data: bytes) -> None:
        self._world.send(self._clock.now_s(), self._robot, data)

    def read(self) -> bytes:
        self._world.catch_up(self._clock.now_s())
        data, self._world.replies[self._robot] = self._world.replies[self._robot], b""
        return data

    def close(self) -> None:
        """There is nothing to release."""


def survey(world: World) -> Survey:
    """What a person would measure in this lab: positions in the air only to the centimetre."""
    x_mm, y_mm, z_mm = (float(round(mm, -1)) for mm in world.scene.projector.position_mm)
    return Survey(
        camera_height_mm=float(round(world.scene.camera.position_mm[2], -1)),
        projector_position_mm=(x_mm, y_mm, z_mm),
        markers=world.lab.markers,
        floor_markers=world.scene.floor_markers,
    )
