"""A colony of ants that forages from one nest, on a floor with periodic edges."""

import math

import numpy as np

from sim.arrays import Bools, Floats, Ints
from sim.field.field import Field
from sim.field.grid import Grid
from sim.jit import lean_kernel
from sim.walkers.ant_rule import (
    CARRYING,
    SEARCHING,
    AntRule,
    Nest,
    in_nest,
    marking_rate,
    sense,
    steer,
)

# An ant's marking is given as a level averaged over this area.
MARKED_MM2 = 100.0


def cells_near(
    grid: Grid, start_mm: tuple[float, float], end_mm: tuple[float, float], radius_mm: float
) -> Bools:
    """The cells whose centres lie within a distance of a line, or of a point."""
    offsets_mm = np.stack(grid.centres_mm(), axis=-1) - start_mm
    line_mm = np.subtract(end_mm, start_mm)
    along = (offsets_mm @ line_mm / (line_mm @ line_mm or 1)).clip(0, 1)
    near: Bools = np.linalg.norm(offsets_mm - along[..., None] * line_mm, axis=-1) <= radius_mm
    return near


@lean_kernel
def _move(
    poses: Floats,
    tasks: Ints,
    since_s: Floats,
    rule: AntRule,
    nest: Nest,
    food: Ints,
    markings: Floats,
    floor: Bools,
    grid: Floats,
    stride_mm: float,
    step_s: float,
    normals: Floats,
    starts_mm: Floats,
    rates: Floats,
) -> int:
    """One step of every ant. Sets where each began and what it lays, and counts deliveries."""
    rows, columns = food.shape
    cell_mm = grid[2]
    left_mm, bottom_mm = grid[0] - cell_mm / 2, grid[1] - cell_mm / 2
    delivered = 0
    for i in range(poses.shape[0]):
        x_mm = left_mm + (poses[i, 0] - left_mm) % (columns * cell_mm)
        y_mm = bottom_mm + (poses[i, 1] - bottom_mm) % (rows * cell_mm)
        heading, task = poses[i, 2], tasks[i]
        row = min(int((y_mm - bottom_mm) / cell_mm), rows - 1)
        column = min(int((x_mm - left_mm) / cell_mm), columns - 1)
        if in_nest(nest, x_mm, y_mm):
            since_s[i] = 0.0
            if task == CARRYING:
                task, heading = SEARCHING, heading + math.pi
                delivered += 1
        elif task == SEARCHING and food[row, column] > 0:
            food[row, column] -= 1
            task, heading, since_s[i] = CARRYING, heading + math.pi, 0.0
        sensed = sense(rule, markings[1 - task], floor, grid, x_mm, y_mm, heading)
        heading += steer(rule, sensed, task, since_s[i], stride_mm, step_s, normals[i])
        starts_mm[i, 0], starts_mm[i, 1] = x_mm, y_mm
        poses[i, 0] = x_mm + stride_mm * math.cos(heading)
        poses[i, 1] = y_mm + stride_mm * math.sin(heading)
        poses[i, 2], tasks[i] = heading % math.tau, task
        rates[task, i], rates[1 - task, i] = MARKED_MM2 * marking_rate(rule, task, since_s[i]), 0.0
        since_s[i] += step_s
    return delivered


class Colony:
    """`field` has the two markings, and `food` the portions left in each of its cells."""

    def __init__(
        self,
        field: Field,
        food: Ints,
        nest: Nest,
        rule: AntRule,
        *,
        ants: int,
        max_ants: int,
        recruits: int,
        speed_mm_s: float,
        step_s: float,
        rng: np.random.Generator,
    ) -> None:
        self.field, self.food = field, food
        self.delivered = 0
        self.count = ants
        self._nest, self._rule, self._recruits, self._rng = nest, rule, recruits, rng
        self._stride_mm, self._step_s = speed_mm_s * step_s, step_s
        # Ants not yet recruited wait in the nest.
        self._poses = np.tile([nest.x_mm, nest.y_mm, 0.0], (max_ants, 1))
        self._poses[:, 2] = rng.uniform(0, math.tau, max_ants)
        self._tasks = np.full(max_ants, SEARCHING, np.int64)
        self._since_s = np.zeros(max_ants)
        self._starts_mm, self._rates = np.zeros((max_ants, 2)), np.zeros((2, max_ants))

    @property
    def poses(self) -> Floats:
        return self._poses[: self.count]

    @property
    def tasks(self) -> Ints:
        return self._tasks[: self.count]

    @property
    def carrying(self) -> int:
        return int(np.sum(self.tasks == CARRYING))

    def step(self) -> None:
        field, count = self.field, self.count
        delivered = _move(
            self.poses,
            self._tasks,
            self._since_s,
            self._rule,
            self._nest,
            self.food,
            field.values,
            field.floor,
            field.packed_grid,
            self._stride_mm,
            self._step_s,
            self._rng.standard_normal(count),
            self._starts_mm,
            self._rates,
        )
        field.advance(self._step_s)
        for marking, rates in enumerate(self._rates):
            field.deposit_points(self._starts_mm[:count], self.poses, rates[:count], marking)
        self.delivered += delivered
        self.count = min(count + delivered * self._recruits, len(self._poses))
