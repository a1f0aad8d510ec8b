"""The live view: a space-time picture that scrolls down from the present."""

from collections import deque

import numpy as np

from sim.ant_trail.automaton import Automaton
from sim.arrays import Bools
from vdear.models.ant_trail.history import MOST_COLUMNS, layers
from vdear.view.scene import Scene

HEIGHT_SHARE = 0.7
LEAST_ROWS, MOST_ROWS = 30, 350
TRAIL_BRIGHTNESS = 0.45


class Scroll:
    """`add` is to be called after each step."""

    def __init__(self, trail: Automaton, cells: int) -> None:
        self._trail, self._columns, self._step = trail, min(cells, MOST_COLUMNS), 0
        self._rows = min(max(round(self._columns * HEIGHT_SHARE), LEAST_ROWS), MOST_ROWS)
        self._past: deque[Bools] = deque([layers(trail)], self._rows)
        self._speeds: deque[tuple[int, int]] = deque([(0, 0)], self._rows)

    def add(self) -> None:
        self._step += 1
        self._past.append(layers(self._trail))
        self._speeds.append((self._trail.hops[0], self._trail.ant_steps[0]))

    def scene(self) -> Scene:
        past = np.stack(self._past, 1)
        levels = np.zeros((len(past), self._rows, self._columns), np.float32)
        levels[:, -len(self._past) :] = past
        levels[0] *= TRAIL_BRIGHTNESS * ~levels[1:].any(axis=0)
        lanes, cells = np.nonzero(past[1:, -1])
        height = self._columns * HEIGHT_SHARE
        agents = np.column_stack(
            [cells + 0.5, np.full(cells.size, height * (1 - 0.5 / self._rows))]
        )
        hops, ant_steps = np.subtract(self._speeds[-1], self._speeds[0])
        caption = f"step {self._step}   speed {hops / max(ant_steps, 1):.2f}   the past is below"
        return Scene(levels, 1, (0, self._columns, 0, height), agents, 0.35, caption, 2 * lanes)
