"""The printed markers, as a rig file describes them."""

from typing import Annotated

import numpy as np
from pydantic import Field

from hardware.settings import NonNegative, Number, Point, Positive, Settings, Whole
from sim.arrays import Floats

DEFAULT_DICTIONARY = "DICT_4X4_50"


class RobotMarkers(Settings):
    dictionary: str = DEFAULT_DICTIONARY
    """The name of an OpenCV marker dictionary."""
    size_mm: Positive = 40
    """The side of the black square."""
    height_mm: NonNegative = 50
    """From the floor to the marker on a robot."""


class FloorMarkers(Settings):
    size_mm: Positive = 60
    """The side of the black square."""
    at_mm: Annotated[dict[Whole, Point], Field(min_length=4)]
    """The measured centre [x, y] of each marker id, for four markers or more."""


class LightSensor(Settings):
    """A sensor of visible light that looks up, level with the marker and beside it."""

    ahead_mm: Number = 32
    """From the robot's centre, forward."""
    left_mm: Number = 0
    """From the robot's centre, leftward."""
    spot_mm: Positive = 14
    """The diameter of the spot that is projected on it."""

    def places_mm(self, poses: Floats) -> Floats:
        cos, sin = np.cos(poses[:, 2]), np.sin(poses[:, 2])
        offsets_mm = [
            self.ahead_mm * cos - self.left_mm * sin,
            self.ahead_mm * sin + self.left_mm * cos,
        ]
        return poses[:, :2] + np.column_stack(offsets_mm)
