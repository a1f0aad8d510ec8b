"""Flow through doors, and the patterns that crowds form."""

import math

import numpy as np

from sim.arrays import Floats, Ints


def flow(passing_steps: Ints, until_step: int) -> float:
    """People a step, counted from the first who passes: (N − 1)/(t − t₁)."""
    span = until_step - passing_steps.min(initial=until_step)
    return float((len(passing_steps) - 1) / span) if span else math.nan


def lane_order(rows: Ints, signs: Ints) -> float:
    """1 if everyone in a row heads the same way, and 0 on average if they are mixed at random.

    It is the mean of s·s′ over pairs in one row, rescaled by its mean over all pairs; s is ±1.
    Unlike ((n₊ − n₋)/n)², it is not raised by rows that hold few people.
    """
    people, excess = np.bincount(rows), np.bincount(rows, signs)
    pairs, total = np.sum(people * (people - 1)), len(rows)
    if not pairs or abs(excess.sum()) == total:
        return math.nan
    by_chance = (excess.sum() ** 2 - total) / (total * (total - 1))
    return float((np.sum(excess**2 - people) / pairs - by_chance) / (1 - by_chance))


def burst_lengths(directions: Ints) -> Ints:
    """How many pass in one direction before it changes."""
    changes = np.flatnonzero(np.diff(directions)) + 1
    return np.diff([0, *changes, len(directions)])


def circulation(before: Floats, after: Floats) -> Floats:
    """For each move about the origin: 1 straight round it counter-clockwise, −1 clockwise."""
    middle, move = (before + after) / 2, after - before
    turn = middle[:, 0] * move[:, 1] - middle[:, 1] * move[:, 0]
    sine: Floats = turn / np.maximum(np.hypot(*middle.T) * np.hypot(*move.T), 1e-12)
    return sine
