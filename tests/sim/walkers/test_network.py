import math

import numpy as np
import pytest

from sim.field.grid import Grid
from sim.walkers.colony import cells_near
from sim.walkers.network import footpaths, trunk_trails

GRID = Grid.centred(120, 120, 1)


def drawn(*lines):
    return sum(cells_near(GRID, *line, 1.2) * 1.0 for line in lines)


@pytest.mark.parametrize("turn", [0, 0.3, 0.8])
def test_lengths_of_a_triangle_and_a_y_at_any_angle(turn):
    a, b, c = (
        50 * np.array([math.cos(t), math.sin(t)]) for t in turn + np.arange(3) * math.tau / 3
    )
    places = [corner[None] for corner in (a, b, c)]
    triangle = footpaths(drawn((a, b), (b, c), (c, a)), GRID, 1, places)
    assert triangle.length_mm == pytest.approx(150 * math.sqrt(3), rel=0.035)
    star = footpaths(drawn(*[((0, 0), corner) for corner in (a, b, c)]), GRID, 1, places)
    assert star.length_mm == pytest.approx(150, rel=0.02)
    assert star.branch_points_mm == pytest.approx(np.zeros((1, 2)), abs=1.5)


def test_only_forks_of_trails_from_the_nest_are_branch_points():
    tree = drawn(((0, -40), (0, 50)), ((0, 20), (25, 45)), ((0, 0), (40, 0)), ((0, -25), (3, -25)))
    apart = drawn(((-50, -30), (-50, 30)), ((-50, 0), (-25, 0)))
    network = trunk_trails(tree + apart, GRID, cells_near(GRID, (0, 0), (0, 0), 3))
    assert network.branch_points_mm == pytest.approx(np.array([[0, 21]]), abs=2.5)


def test_an_empty_field_has_no_trails():
    nothing = np.zeros((120, 120))
    assert footpaths(nothing, GRID, 1, [np.zeros((1, 2))]).length_mm == 0
    assert trunk_trails(nothing, GRID, cells_near(GRID, (0, 0), (0, 0), 3)).length_mm == 0


def test_a_place_with_little_traffic_stays_joined():
    a, b, c = np.array([(-40.0, 0), (40, 0), (0, 50)])
    density = drawn((a, b)) + 0.02 * drawn(((0, 0), c))
    network = footpaths(density, GRID, 1, [a[None], b[None], c[None]])
    assert network.length_mm == pytest.approx(130, rel=0.03)
