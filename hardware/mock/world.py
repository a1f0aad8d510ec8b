"""The virtual lab's true state, moved on by bytes and pictures that each arrive late."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from hardware.graphics import pygame
from hardware.mock.robots.epuck import EpuckFirmware
from hardware.mock.scene import Scene
from hardware.mock.settings import MockLab
from sim.arrays import Bytes, Floats
from sim.robots.bodies import Bodies
from sim.seeds import stream


class World:
    """It lags the computer's clock by the camera's delay, so the newest frame shows its present."""

    def __init__(
        self, lab: MockLab, ids: Sequence[int], poses: Floats, radius_mm: float, seed: int
    ) -> None:
        self.lab = lab
        self.firmware = [EpuckFirmware([robot]) for robot in ids]
        self.diameter_mm = self.firmware[0].diameter_mm
        self.bodies = Bodies(
            poses,
            wheel_base_mm=self.firmware[0].wheel_base_mm,
            motor_lag_s=lab.robots.motor_lag_s,
            wheel_error=lab.robots.wheel_error,
            rng=stream(seed, "wheels"),
        )
        self.scene = Scene(lab, ids, self.diameter_mm, radius_mm, stream(seed, "camera"))
        self.replies = [b""] * len(ids)
        self._t_s = 0.0
        self._in_flight: deque[tuple[float, int, bytes]] = deque()
        blank = pygame.Surface(self.scene.projector.size_px, depth=32)
        self._lights = deque([(0.0, self.scene.light_of(blank))])

    def send(self, now_s: float, robot: int, data: bytes) -> None:
        self._in_flight.append((now_s + self.lab.robots.delay_s, robot, data))

    def project(self, now_s: float, surface: pygame.Surface) -> None:
        self._lights.append((now_s + self.lab.projector.delay_s, self.scene.light_of(surface)))

    def catch_up(self, now_s: float) -> None:
        until_s = now_s - self.lab.camera.delay_s
        while self._in_flight and self._in_flight[0][0] <= until_s:
            arrival_s, robot, data = self._in_flight.popleft()
            self._move_to(arrival_s)
            self.replies[robot] += self.firmware[robot].receive(data, arrival_s)
            self.bodies.targets_mm_s[robot] = self.firmware[robot].wheels_mm_s(arrival_s)[0]
        self._move_to(until_s)
        while len(self._lights) > 1 and self._lights[1][0] <= self._t_s:
            self._lights.popleft()

    def film(self) -> tuple[Bytes, Floats]:
        """A frame of the present, and the true poses in it."""
        return self.scene.film(self.bodies.poses, self._lights[0][1]), np.copy(self.bodies.poses)

    def _move_to(self, t_s: float) -> None:
        if t_s > self._t_s:
            self.bodies.advance(t_s - self._t_s)
            self._t_s = t_s
