"""Frames to poses on the floor."""

from collections.abc import Sequence

import numpy as np

from hardware.calibration.geometry import CameraGeometry
from hardware.vision.markers import Detector, MarkerDictionary
from hardware.vision.settings import RobotMarkers
from sim.arrays import Bools, Bytes, Floats

# A square whose side is off by more than this share is not one of our markers.
SIZE_TOLERANCE = 0.25


def marker_poses(corners_mm: Floats) -> tuple[Floats, Floats]:
    """Poses and side lengths. A robot faces its marker's top edge; all four sides vote."""
    top_left, top_right, bottom_right, bottom_left = np.moveaxis(corners_mm, 1, 0)
    forward = (top_left + top_right - bottom_left - bottom_right) / 2
    right = (top_right + bottom_right - top_left - bottom_left) / 2
    along_x, along_y = forward[:, 0] - right[:, 1], forward[:, 1] + right[:, 0]
    poses = np.column_stack([corners_mm.mean(axis=1), np.arctan2(along_y, along_x)])
    return poses, np.hypot(along_x, along_y) / 2


class Tracker:
    def __init__(self, camera: CameraGeometry, markers: RobotMarkers, ids: Sequence[int]) -> None:
        self._camera, self._markers = camera, markers
        self._ids = np.array(ids)
        self._detector = Detector(MarkerDictionary(markers.dictionary))
        self.corners_px = np.zeros((len(ids), 4, 2))

    def locate(self, image: Bytes) -> tuple[Floats, Bools]:
        """A pose for each robot, and whether it was seen. An id seen twice is not trusted."""
        found = self._detector.detect(self._camera.upright(image))
        poses, sides_mm = marker_poses(
            self._camera.to_floor(found.corners_px, self._markers.height_mm)
        )
        right_size = np.abs(sides_mm / self._markers.size_mm - 1) < SIZE_TOLERANCE
        matches = (self._ids[:, None] == found.ids) & right_size
        seen = matches.sum(axis=1) == 1
        _, detection = np.nonzero(matches[seen])
        robot_poses = np.zeros((len(self._ids), 3))
        robot_poses[seen] = poses[detection]
        self.corners_px[seen] = found.corners_px[detection]
        return robot_poses, seen
