"""OpenCV's marker dictionaries and its full-frame detector, on 4.x and 5.x alike."""

from typing import NamedTuple

import numpy as np

from hardware.opencv import cv2
from sim.arrays import Bytes, Floats, Ints
from sim.errors import InputError


class Detections(NamedTuple):
    """Corners are shaped (markers, 4, 2), clockwise from each marker's top left."""

    ids: Ints
    corners_px: Floats


class MarkerDictionary:
    def __init__(self, name: str) -> None:
        known = {n.upper(): n for n in dir(cv2.aruco) if n.startswith("DICT_")}
        if name.upper() not in known:
            raise InputError(
                f"OpenCV has no marker dictionary {name!r}. Use one of: {', '.join(known)}."
            )
        self.name = name
        self.codes = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, known[name.upper()]))
        self.cells_across: int = self.codes.markerSize + 2

    def __len__(self) -> int:
        return len(self.codes.bytesList)

    def pattern(self, marker: int) -> Bytes:
        """One value a cell, black border included: 1 is white, and row 0 is the top."""
        if not 0 <= marker < len(self):
            raise InputError(
                f"{self.name} has markers 0 to {len(self) - 1}, and no marker {marker}. "
                "Use another id, or a larger markers.dictionary."
            )
        image = cv2.aruco.generateImageMarker(self.codes, marker, self.cells_across)
        return (np.asarray(image) > 0).astype(np.uint8)


class Detector:
    def __init__(self, dictionary: MarkerDictionary) -> None:
        parameters = cv2.aruco.DetectorParameters()
        parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
        self._detector = cv2.aruco.ArucoDetector(dictionary.codes, parameters)

    def detect(self, image: Bytes) -> Detections:
        corners, ids, _ = self._detector.detectMarkers(image)
        # With nothing found, 4.x gives None and 5.x an empty array.
        return Detections(
            np.asarray([] if ids is None else ids, np.int64).reshape(-1),
            np.asarray(corners, np.float64).reshape(-1, 4, 2),
        )
