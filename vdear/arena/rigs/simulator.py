"""The `sim` rig: true poses, no pixels, no bytes."""

from collections import deque
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from hardware.clock import WallClock
from hardware.mock.settings import Delay, WheelError
from hardware.settings import Number, Positive
from sim.arrays import Floats
from sim.robots.bodies import Bodies
from sim.robots.chassis import Chassis, Timing
from sim.seeds import stream
from vdear.arena.rigs.base import Needs, Rig, RigSettings, Sight

if TYPE_CHECKING:
    from sim.robots.controller import Controller

ARENA_MARGIN_MM = 100.0


class SimSettings(RigSettings):
    kind: Literal["sim"] = "sim"
    """sim, mock or lab."""
    ticks_per_s: Annotated[Number, Field(ge=5, le=1000)] = 30
    """The rate of the control loop."""
    body_diameter_mm: Positive = 70
    """The size of a robot."""
    wheel_base_mm: Positive = 53
    """The distance between its wheels."""
    max_speed_mm_s: Positive = 1000
    """The top speed of a wheel."""
    delay_s: Delay = 0
    """From sending a command until a frame shows the motors answering it."""
    motor_lag_s: Delay = 0
    """The motors' time constant."""
    wheel_error: WheelError = 0
    """The standard deviation of a seeded factor on each wheel's speed."""

    def chassis(self, robots: int) -> list[Chassis]:
        return [Chassis(self.body_diameter_mm, self.wheel_base_mm, self.max_speed_mm_s)] * robots

    def open(self, needs: Needs, seed: int, realtime: bool) -> Rig:
        return SimRig(self, needs, seed, realtime)


class SimRig(Rig):
    def __init__(self, settings: SimSettings, needs: Needs, seed: int, realtime: bool) -> None:
        count = len(needs.start_poses)
        self.ids = list(range(count))
        self.chassis = settings.chassis(count)
        self.timing = Timing(1 / settings.ticks_per_s, settings.delay_s, 0.0, settings.motor_lag_s)
        half_mm = needs.radius_mm + settings.body_diameter_mm / 2 + ARENA_MARGIN_MM
        self.arena_mm = half_mm * np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
        self.real_time = realtime
        self._bodies = Bodies(
            needs.start_poses,
            wheel_base_mm=settings.wheel_base_mm,
            motor_lag_s=settings.motor_lag_s,
            wheel_error=settings.wheel_error,
            rng=stream(seed, "wheels"),
        )
        self._all_seen = np.ones(count, bool)
        self._in_flight: deque[tuple[float, Floats]] = deque()
        self._tick, self._t_s = 0, 0.0
        self._wall = WallClock()

    def begin(self) -> Sight:
        self._bodies.advance(0.0)  # compiles before the clock starts
        self._wall = WallClock()
        return Sight(0.0, self._bodies.poses, self._all_seen)

    def observe(self) -> Sight:
        self._tick += 1
        until_s = self._tick * self.timing.tick_s
        while self._in_flight and self._in_flight[0][0] <= until_s:
            arrival_s, wheels_mm_s = self._in_flight.popleft()
            self._move_to(arrival_s)
            self._bodies.targets_mm_s = wheels_mm_s
        self._move_to(until_s)
        if self.real_time:
            self._wall.sleep_until(until_s)
        return Sight(until_s, self._bodies.poses, self._all_seen)

    def now_s(self) -> float:
        return self._t_s

    def drive(self, wheels_mm_s: Floats) -> None:
        self._in_flight.append((self._t_s + self.timing.reaction_s, wheels_mm_s.copy()))

    def show(self, controller: "Controller") -> None:
        """There is no projector."""

    def close(self) -> None:
        """There is nothing to release."""

    def _move_to(self, t_s: float) -> None:
        if t_s > self._t_s:
            self._bodies.advance(t_s - self._t_s)
            self._t_s = t_s
