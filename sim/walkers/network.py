"""The centre lines of a system of trails, with their length and their branch points."""

import heapq
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from sim.arrays import Bools, Floats
from sim.field.grid import Grid
from sim.jit import kernel
from sim.walkers.routes import cells_at

Cell = tuple[int, int]
# Counter-clockwise from the east, as (row, column).
AROUND = ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1))
TOUCHING = np.ones((3, 3), bool)
# A line is measured in chords of this many cells, since a staircase is up to 8% too long.
CHORD_CELLS = 5
# People's trails are the busiest ground that together carries a share of all walking: the
# first of these that leaves no place cut off.
TRAFFIC_SHARES = (0.98, 0.99, 0.995, 0.998, 0.9995)
# Ants' trails stand out from the median level by this share of the strongest marking.
MARKING_SHARE = 0.04
# Dead ends and gaps smaller than this many trail widths are no part of a network's shape.
DETAIL_WIDTHS = 4


class Network(NamedTuple):
    """Each line, and `branch_points_mm`, has rows (x, y)."""

    lines_mm: list[Floats]
    branch_points_mm: Floats

    @property
    def length_mm(self) -> float:
        return float(sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in self.lines_mm))


def footpaths(density: Floats, grid: Grid, width_mm: float, places_mm: Sequence[Floats]) -> Network:
    """The trails that join places. Lanes within a few widths of each other count as one."""
    width = max(width_mm / grid.cell_mm, 1)
    smooth = ndimage.gaussian_filter(density, width)
    levels = np.sort(smooth, axis=None)
    thresholds = levels[
        np.searchsorted(levels.cumsum(), (1 - np.array(TRAFFIC_SHARES)) * levels.sum())
    ]
    places = np.zeros(density.shape, bool)
    for place_mm in places_mm:
        along_mm = np.linspace(place_mm[0], place_mm[-1], 2 * max(density.shape))
        places.flat[cells_at(grid, along_mm)] = True

    def pieces(trails: Bools) -> int:
        return len(np.unique(ndimage.label(trails | places, TOUCHING)[0][places]))

    trails = min(((smooth >= least) & (smooth > 0) for least in thresholds), key=pieces)
    return _crests(smooth, trails, places, grid, DETAIL_WIDTHS * width, dead_ends=False)


def trunk_trails(marking: Floats, grid: Grid, nest: Bools) -> Network:
    """The trails that lead to the nest. Their meeting there is no branch point."""
    smooth = ndimage.gaussian_filter(marking, 0.7)
    threshold = 2 * np.median(smooth) + MARKING_SHARE * smooth.max()
    nest = ndimage.binary_dilation(nest, TOUCHING, 2)
    labels, _ = ndimage.label((smooth > threshold) | nest, TOUCHING)
    return _crests(smooth, np.isin(labels, labels[nest]), nest, grid, DETAIL_WIDTHS, dead_ends=True)


def _crests(
    level: Floats, trails: Bools, hubs: Bools, grid: Grid, detail: float, *, dead_ends: bool
) -> Network:
    """`detail` is in cells. Lines end at hubs, inside which nothing is measured."""
    gaps, _ = ndimage.label(~(trails | hubs))
    small = np.bincount(gaps.ravel()) < detail**2
    shape = np.pad(trails | hubs | small[gaps], 1)
    _thin(shape, np.pad(level, 1), np.pad(hubs, 1), dead_ends)
    links = _links(shape[1:-1, 1:-1])
    for cell, others in links.items():
        others[:] = [other for other in others if not (hubs[cell] and hubs[other])]
    for line in _lines(links):
        loose = any(len(links[end]) == 1 and not hubs[end] for end in (line[0], line[-1]))
        if loose and len(line) <= 2 * detail:
            for one, other in itertools.pairwise(line):
                links[one].remove(other)
                links[other].remove(one)
    forks = np.zeros_like(trails)
    for cell, others in links.items():
        forks[cell] = len(others) > 2 and not hubs[cell]
    groups, count = ndimage.label(ndimage.binary_dilation(forks, TOUCHING), TOUCHING)
    centres = ndimage.center_of_mass(forks, groups, range(1, count + 1))

    def in_mm(cells: list[Cell]) -> Floats:
        points: Floats = (np.reshape(cells, (-1, 2))[:, ::-1] + 0.5) * grid.cell_mm
        points += (grid.x_min_mm, grid.y_min_mm)
        return points

    lines = [in_mm([*line[:-1:CHORD_CELLS], line[-1]]) for line in _lines(links)]
    return Network(lines, in_mm(centres))


@kernel
def _thin(shape: Bools, level: Floats, kept: Bools, dead_ends: bool) -> None:
    """Peel a shape in place, lowest level first and never cutting it, until its crests are left."""
    queue = [(0.0, 0, 0)]
    for row in range(shape.shape[0]):
        for column in range(shape.shape[1]):
            if shape[row, column]:
                heapq.heappush(queue, (level[row, column], row, column))
    near = np.zeros(len(AROUND), np.bool_)
    while queue:
        _, row, column = heapq.heappop(queue)
        if kept[row, column] or not shape[row, column]:
            continue
        neighbours = pieces = 0
        for i, (r, c) in enumerate(AROUND):
            near[i] = shape[row + r, column + c]
            neighbours += near[i]
        for side in range(0, 8, 2):
            pieces += not near[side] and (near[side + 1] or near[(side + 2) % 8])
        if pieces == 1 and not (dead_ends and neighbours == 1):
            shape[row, column] = False
            for i, (r, c) in enumerate(AROUND):
                if near[i]:
                    heapq.heappush(queue, (level[row + r, column + c], row + r, column + c))


def _links(skeleton: Bools) -> dict[Cell, list[Cell]]:
    """Each cell's neighbours. A diagonal one counts only where no corner joins the two."""
    cells = [(row, column) for row, column in np.argwhere(skeleton).tolist()]
    known = set(cells)
    return {
        (row, column): [
            (row + r, column + c)
            for r, c in AROUND
            if (row + r, column + c) in known
            and not (r and c and known & {(row + r, column), (row, column + c)})
        ]
        for row, column in cells
    }


def _lines(links: dict[Cell, list[Cell]]) -> list[list[Cell]]:
    """The runs of cells between ends and forks, then any closed loops."""
    lines = []
    walked: set[tuple[Cell, Cell]] = set()
    for start in sorted(links, key=lambda cell: len(links[cell]) == 2):
        for first in links[start]:
            if (start, first) in walked:
                continue
            line = [start, first]
            while len(links[line[-1]]) == 2 and line[-1] != start:
                line.append(next(cell for cell in links[line[-1]] if cell != line[-2]))
            walked.update(itertools.pairwise(line), itertools.pairwise(line[::-1]))
            lines.append(line)
    return lines
