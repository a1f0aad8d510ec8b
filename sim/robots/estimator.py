"""Where the robots are, and where the commands already sent will take them."""

import math

import numpy as np

from sim.arrays import Bools, Floats
from sim.jit import lean_kernel
from sim.robots import pose_filter
from sim.robots.chassis import Timing
from sim.robots.command_log import CommandLog, play
from sim.robots.kinematics import roll
from sim.robots.pose_filter import (
    ASTRAY,
    DELAY,
    FOLLOWED,
    GAIN_DOUBT,
    HEADING,
    LEFT_GAIN,
    MOVED,
    RIGHT_GAIN,
    STATES,
    X,
    Y,
)
from sim.robots.swarm import Swarm

# Columns of `motors`: the command log's time that a robot's state stands for, and its two
# commanded wheel speeds then, after the motors' lag.
LOG_TIME, LEFT_SPEED, RIGHT_SPEED = range(3)


@lean_kernel
def _update(
    states: Floats,
    covs: Floats,
    motors: Floats,
    times_s: Floats,
    wheels_mm_s: Floats,
    newest: int,
    bases_mm: Floats,
    lag_s: float,
    frame_s: float,
    seen_poses: Floats,
    seen: Bools,
    poses: Floats,
    previous_poses: Floats,
    last_seen_s: Floats,
    astray_s: Floats,
    spare: Floats,
) -> None:
    for i in range(states.shape[0]):
        state, cov = states[i], covs[i]
        from_s = motors[i, LOG_TIME]
        to_s = max(frame_s - state[DELAY], from_s)
        left_mm, right_mm, left_mm_s, right_mm_s = play(
            times_s,
            wheels_mm_s,
            newest,
            i,
            from_s,
            to_s,
            motors[i, LEFT_SPEED],
            motors[i, RIGHT_SPEED],
            lag_s,
        )
        motors[i, LOG_TIME], motors[i, LEFT_SPEED] = to_s, left_mm_s
        motors[i, RIGHT_SPEED] = right_mm_s
        pose_filter.predict(state, cov, left_mm, right_mm, bases_mm[i], to_s - from_s)
        outcome = FOLLOWED
        if seen[i]:
            left_mm_s *= state[LEFT_GAIN]
            right_mm_s *= state[RIGHT_GAIN]
            speed_mm_s, turn_rad_s = (left_mm_s + right_mm_s) / 2, (right_mm_s - left_mm_s)
            outcome = pose_filter.correct(
                state, cov, seen_poses[i], speed_mm_s, turn_rad_s / bases_mm[i], spare
            )
            last_seen_s[i] = frame_s
            if outcome == ASTRAY:
                astray_s[i] = frame_s
        for axis in range(3):
            now = seen_poses[i, axis] if seen[i] else state[axis]
            previous_poses[i, axis] = now if outcome == MOVED else poses[i, axis]
            poses[i, axis] = now


@lean_kernel
def _look_ahead(
    states: Floats,
    motors: Floats,
    times_s: Floats,
    wheels_mm_s: Floats,
    newest: int,
    bases_mm: Floats,
    lag_s: float,
    t_s: float,
    to_rest: bool,
    out: Floats,
) -> None:
    for i in range(states.shape[0]):
        left_mm, right_mm, left_mm_s, right_mm_s = play(
            times_s,
            wheels_mm_s,
            newest,
            i,
            motors[i, LOG_TIME],
            t_s if to_rest else t_s - states[i, DELAY],
            motors[i, LEFT_SPEED],
            motors[i, RIGHT_SPEED],
            lag_s,
        )
        if to_rest:
            left_mm += left_mm_s * lag_s
            right_mm += right_mm_s * lag_s
        out[i, 0], out[i, 1], out[i, 2] = roll(
            states[i, X],
            states[i, Y],
            states[i, HEADING],
            left_mm * states[i, LEFT_GAIN],
            right_mm * states[i, RIGHT_GAIN],
            bases_mm[i],
        )


class Estimator:
    """Learns each robot's wheels and delay from how it answers commands, and keeps a `Swarm`."""

    def __init__(
        self, swarm: Swarm, wheel_bases_mm: Floats, timing: Timing, learn_wheels: bool
    ) -> None:
        count = len(wheel_bases_mm)
        self.commands = CommandLog(count)
        self._swarm = swarm
        self._bases_mm = wheel_bases_mm
        self._lag_s = float(timing.motor_lag_s)
        self._states = np.tile([math.nan, math.nan, 0, 1, 1, timing.reaction_s], (count, 1))
        gain_doubt = GAIN_DOUBT if learn_wheels else 0.0
        doubts = np.array([0, 0, 0, gain_doubt, gain_doubt, timing.reaction_doubt_s])
        self._covs = np.tile(np.diag(doubts**2), (count, 1, 1))
        self._motors = np.zeros((count, 3))
        self._motors[:, LOG_TIME] = -pose_filter.MAX_DELAY_S
        self._spare = np.zeros(STATES)
        self.wheel_gains = self._states[:, LEFT_GAIN : RIGHT_GAIN + 1]
        self.reaction_s = self._states[:, DELAY]

    def update(self, frame_s: float, seen_poses: Floats, seen: Bools, now_s: float) -> None:
        swarm, log = self._swarm, self.commands
        _update(
            self._states,
            self._covs,
            self._motors,
            log.times_s,
            log.wheels_mm_s,
            log.newest,
            self._bases_mm,
            self._lag_s,
            frame_s,
            seen_poses,
            seen,
            swarm.poses,
            swarm.previous_poses,
            swarm.last_seen_s,
            swarm.astray_s,
            self._spare,
        )
        self._extrapolate(now_s, True, swarm.rest_poses)

    def forecast(self, frame_s: float, out: Floats) -> None:
        """The poses that a frame of a later time will show."""
        self._extrapolate(frame_s, False, out)

    def _extrapolate(self, t_s: float, to_rest: bool, out: Floats) -> None:
        log = self.commands
        _look_ahead(
            self._states,
            self._motors,
            log.times_s,
            log.wheels_mm_s,
            log.newest,
            self._bases_mm,
            self._lag_s,
            t_s,
            to_rest,
            out,
        )
