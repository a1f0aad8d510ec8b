"""The safety gate. Every command passes through it on its way to the wheels."""

import math
from collections.abc import Sequence

import numpy as np

from sim.arrays import Bytes, Floats, Ints
from sim.jit import kernel
from sim.robots.chassis import Chassis
from sim.robots.neighbours import close_pairs, pair_buffer
from sim.robots.swarm import Flag, Swarm

CLEARANCE_MM = 1.5
MAX_UNSEEN_S = 0.25

_UNSEEN, _NEAR_ROBOT, _AT_EDGE = (
    int(flag) for flag in (Flag.HELD_UNSEEN, Flag.HELD_NEAR_ROBOT, Flag.HELD_AT_EDGE)
)
RADIUS, WHEEL_BASE, MAX_SPEED = range(3)


def inward_edges(corners_mm: Floats) -> Floats:
    """Rows (nx, ny, c) of a convex, counter-clockwise polygon: n·r + c is the depth inside."""
    along = np.roll(corners_mm, -1, axis=0) - corners_mm
    normals = np.column_stack([-along[:, 1], along[:, 0]]) / np.hypot(*along.T)[:, None]
    return np.column_stack([normals, -np.sum(normals * corners_mm, axis=1)])


@kernel
def _hold_back(
    rest_poses: Floats,
    speed_mm_s: Floats,
    flags: Bytes,
    bodies: Floats,
    edges: Floats,
    tick_s: float,
    moves_mm: Floats,
    pairs: Ints,
) -> None:
    """Flag each robot whose next move would take it over the arena's edge or into another."""
    reach_mm = 0.0
    for i in range(rest_poses.shape[0]):
        step_mm = speed_mm_s[i] * tick_s
        moves_mm[i, 0] = step_mm * math.cos(rest_poses[i, 2])
        moves_mm[i, 1] = step_mm * math.sin(rest_poses[i, 2])
        reach_mm = max(reach_mm, bodies[i, RADIUS] + abs(step_mm))
        for edge in range(edges.shape[0]):
            nx, ny = edges[edge, 0], edges[edge, 1]
            inward_mm = nx * moves_mm[i, 0] + ny * moves_mm[i, 1]
            depth_mm = nx * rest_poses[i, 0] + ny * rest_poses[i, 1] + edges[edge, 2]
            if inward_mm < 0 and depth_mm + inward_mm < bodies[i, RADIUS]:
                flags[i] |= _AT_EDGE
    for pair in range(close_pairs(rest_poses, 2 * reach_mm + CLEARANCE_MM, pairs)):
        i, j = pairs[pair, 0], pairs[pair, 1]
        dx, dy = rest_poses[j, 0] - rest_poses[i, 0], rest_poses[j, 1] - rest_poses[i, 1]
        apart_mm = max(math.sqrt(dx * dx + dy * dy), 1e-9)
        # Moving away earns no credit, since that robot may itself be held back.
        i_closes_mm = max((moves_mm[i, 0] * dx + moves_mm[i, 1] * dy) / apart_mm, 0.0)
        j_closes_mm = max(-(moves_mm[j, 0] * dx + moves_mm[j, 1] * dy) / apart_mm, 0.0)
        room_mm = apart_mm - bodies[i, RADIUS] - bodies[j, RADIUS] - CLEARANCE_MM
        if i_closes_mm + j_closes_mm > room_mm:
            if i_closes_mm > 0:
                flags[i] |= _NEAR_ROBOT
            if j_closes_mm > 0:
                flags[j] |= _NEAR_ROBOT


@kernel
def _set_wheels(
    speed_mm_s: Floats,
    turn_rad_s: Floats,
    flags: Bytes,
    last_seen_s: Floats,
    now_s: float,
    bodies: Floats,
    gains: Floats,
    wheels_mm_s: Floats,
) -> None:
    for i in range(speed_mm_s.size):
        if now_s - last_seen_s[i] > MAX_UNSEEN_S:
            flags[i] |= _UNSEEN
        held = flags[i] & (_NEAR_ROBOT | _AT_EDGE) != 0
        if held or flags[i] & _UNSEEN or not math.isfinite(speed_mm_s[i] + turn_rad_s[i]):
            speed_mm_s[i] = turn_rad_s[i] = 0.0
        spin_mm_s = turn_rad_s[i] * bodies[i, WHEEL_BASE] / 2
        left = (speed_mm_s[i] - spin_mm_s) / gains[i, 0]
        right = (speed_mm_s[i] + spin_mm_s) / gains[i, 1]
        # Slowing both wheels alike keeps the curve.
        excess = max(abs(left) / bodies[i, MAX_SPEED], abs(right) / bodies[i, MAX_SPEED], 1.0)
        wheels_mm_s[i, 0], wheels_mm_s[i, 1] = left / excess, right / excess
        speed_mm_s[i] /= excess


class SafetyGate:
    """Limits speed, and stops a robot that is unseen, about to touch another, or leaving."""

    def __init__(self, chassis: Sequence[Chassis], arena_corners_mm: Floats) -> None:
        self._bodies = np.array(
            [[c.diameter_mm / 2, c.wheel_base_mm, c.max_speed_mm_s] for c in chassis], np.float64
        )
        self._edges = inward_edges(arena_corners_mm)
        self._moves_mm = np.zeros((len(chassis), 2))
        self._pairs = pair_buffer(len(chassis))

    def apply(self, swarm: Swarm, wheel_gains: Floats) -> None:
        _hold_back(
            swarm.rest_poses,
            swarm.speed_mm_s,
            swarm.flags,
            self._bodies,
            self._edges,
            swarm.tick_s,
            self._moves_mm,
            self._pairs,
        )
        _set_wheels(
            swarm.speed_mm_s,
            swarm.turn_rad_s,
            swarm.flags,
            swarm.last_seen_s,
            swarm.now_s,
            self._bodies,
            wheel_gains,
            swarm.wheels_mm_s,
        )
