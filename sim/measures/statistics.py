"""Means with standard errors."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Estimate(NamedTuple):
    mean: float
    standard_error: float


def estimate(samples: ArrayLike) -> Estimate:
    """From independent repeats or long batches. One sample has no error to give: it is NaN."""
    values = np.asarray(samples, dtype=np.float64)
    error = values.std(ddof=1) / math.sqrt(values.size) if values.size > 1 else math.nan
    return Estimate(float(values.mean()), float(error))
