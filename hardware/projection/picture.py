"""The projected picture: the field in grey, and an even patch of light on each marker."""

import math

import numpy as np

from hardware.calibration.geometry import projector_homography, transform
from hardware.calibration.record import ProjectorFit
from hardware.graphics import pygame
from hardware.opencv import cv2
from hardware.vision.settings import RobotMarkers
from sim.arrays import Floats
from sim.field.field import Field

PATCH_COLOUR = (255, 255, 255)
# Beyond the marker's corners: for its white margin, and for errors of prediction.
PATCH_MARGIN_MM = 9.0
# More again when the projector's position, and so the parallax, is a guess.
GUESSED_POSITION_MARGIN_MM = 10.0
# A lost robot's patch spreads until it is found, wherever it has been put.
SEARCH_SPREAD_MM_S = 400.0
SEARCH_AFTER_S = 0.1
_ANGLES = np.linspace(0, math.tau, 24, endpoint=False)
_UNIT_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Picture:
    def __init__(self, fit: ProjectorFit, markers: RobotMarkers, arena_mm: Floats) -> None:
        self._floor_to_pixels = projector_homography(fit)
        self._raised_to_pixels = projector_homography(fit, markers.height_mm)
        self._patch_mm = markers.size_mm / math.sqrt(2) + PATCH_MARGIN_MM
        if not fit.position_measured:
            self._patch_mm += GUESSED_POSITION_MARGIN_MM
        self._flood_mm = float(np.ptp(arena_mm, axis=0).min()) / 2
        width, height = fit.size_px
        self._grey = np.zeros((height, width), np.uint8)
        self._grey_surface = pygame.image.frombuffer(self._grey.data, (width, height), "P")
        self._grey_surface.set_palette([(level, level, level) for level in range(256)])

    def draw(self, surface: pygame.Surface, field: Field, poses: Floats, unseen_s: Floats) -> None:
        """`poses` are where the robots will be when this picture reaches them."""
        radii_mm = self._patch_mm + SEARCH_SPREAD_MM_S * np.maximum(unseen_s - SEARCH_AFTER_S, 0)
        if radii_mm.max() > max(self._flood_mm, self._patch_mm):
            surface.fill(PATCH_COLOUR)
            return
        x_mm, y_mm, cell_mm = field.packed_grid[:3]
        cells_to_floor = np.array([[cell_mm, 0, x_mm], [0, cell_mm, y_mm], [0, 0, 1]])
        cv2.warpPerspective(
            cv2.convertScaleAbs(field.values[0]),
            self._floor_to_pixels @ cells_to_floor,
            surface.get_size(),
            dst=self._grey,
        )
        surface.blit(self._grey_surface, (0, 0))
        outlines_mm = poses[:, None, :2] + radii_mm[:, None, None] * _UNIT_CIRCLE
        for outline_px in np.round(transform(self._raised_to_pixels, outlines_mm)):
            pygame.draw.polygon(surface, PATCH_COLOUR, outline_px.tolist())
