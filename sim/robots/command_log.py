"""The wheel speeds sent lately, from which motion not yet seen can be worked out."""

import math

import numpy as np

from sim.arrays import Floats
from sim.jit import lean_kernel
from sim.robots.kinematics import follow

LOG_LENGTH = 1024


class CommandLog:
    """A ring buffer: command number k is at index k % LOG_LENGTH, and holds until the next."""

    def __init__(self, robots: int) -> None:
        self.times_s = np.full(LOG_LENGTH, -math.inf)
        self.wheels_mm_s = np.zeros((LOG_LENGTH, robots, 2))
        self.newest = 0

    def append(self, t_s: float, wheels_mm_s: Floats) -> None:
        self.newest += 1
        self.times_s[self.newest % LOG_LENGTH] = t_s
        self.wheels_mm_s[self.newest % LOG_LENGTH] = wheels_mm_s


@lean_kernel
def play(
    times_s: Floats,
    wheels_mm_s: Floats,
    newest: int,
    robot: int,
    from_s: float,
    to_s: float,
    left_mm_s: float,
    right_mm_s: float,
    lag_s: float,
) -> tuple[float, float, float, float]:
    """Distances rolled by a robot's two lagging motors between two times, and their last speeds."""
    command = newest
    while command > newest - LOG_LENGTH + 1 and times_s[command % LOG_LENGTH] > from_s:
        command -= 1
    left_mm = right_mm = 0.0
    while from_s < to_s:
        until_s = to_s if command == newest else min(times_s[(command + 1) % LOG_LENGTH], to_s)
        slot, held_s = command % LOG_LENGTH, until_s - from_s
        rolled_mm, left_mm_s = follow(left_mm_s, wheels_mm_s[slot, robot, 0], held_s, lag_s)
        left_mm += rolled_mm
        rolled_mm, right_mm_s = follow(right_mm_s, wheels_mm_s[slot, robot, 1], held_s, lag_s)
        right_mm += rolled_mm
        from_s = until_s
        command += 1
    return left_mm, right_mm, left_mm_s, right_mm_s
