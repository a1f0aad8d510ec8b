import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from sim.floor_field.distance import walking_distance
from sim.floor_field.lattice import Lattice


def distances(drawing, **edges):
    """With the top row first, as drawn."""
    marks = np.array([list(row) for row in drawing.split()])
    return walking_distance(Lattice(marks == "#", **edges), marks == "E")


@pytest.mark.parametrize("door_cells", [1, 2, 7])
def test_distance_is_euclidean_in_an_empty_room(door_cells):
    walls = np.pad(np.zeros((40, 55), bool), 1, constant_values=True)
    door = np.zeros_like(walls)
    door[-1, 20 : 20 + door_cells] = True
    found = walking_distance(Lattice(walls & ~door), door)
    assert found[~walls] == pytest.approx(ndimage.distance_transform_edt(~door)[~walls])


def test_distance_goes_round_the_end_of_a_wall():
    walls, goal = np.zeros((2, 81, 81), bool)
    walls[40, :61], goal[10, 10] = True, True
    found = walking_distance(Lattice(walls), goal)
    # A taut string, round the two corners of the wall's end.
    taut = math.dist((10, 10), (39.5, 60.5)) + 1 + math.dist((40.5, 60.5), (70, 20))
    assert taut <= found[70, 20] <= taut + 1.5
    assert found[30, 70] == pytest.approx(math.hypot(20, 60))


def test_no_way_leads_through_a_diagonal_gap():
    assert np.isinf(distances("E.# .#. #..")[2, 2])
    round_about = distances("E..#. ..#.. .#... .....")
    assert round_about[2, 2] > 5.5 > math.hypot(2, 2)


def test_distance_crosses_a_periodic_seam():
    assert distances("E.#...", periodic_x=True).tolist() == [[0, 1, math.inf, 3, 2, 1]]


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.floats(0, 0.4), arrays(int, (2, 2), elements=st.integers(0, 24)))
def test_distance_is_bounded_and_has_no_traps(seed, share, goal_cells):
    walls, goals = np.random.default_rng(seed).random((25, 25)) < share, np.zeros((25, 25), bool)
    goals[tuple(goal_cells)] = True
    walls &= ~goals
    found = walking_distance(Lattice(walls), goals)
    in_moves, reached = np.where(goals, 0, np.inf), goals
    for moves in range(1, walls.size):
        grown = ndimage.binary_dilation(reached, mask=~walls)
        if (grown == reached).all():
            break
        in_moves[grown & ~reached], reached = moves, grown
    assert np.array_equal(np.isfinite(found), reached)
    assert np.all(found <= in_moves + 1e-9)
    assert np.all(found >= ndimage.distance_transform_edt(~goals) - 1e-9)
    beside = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    best = ndimage.minimum_filter(found, footprint=beside, mode="constant", cval=np.inf)
    assert np.all((best < found)[reached & ~goals])
