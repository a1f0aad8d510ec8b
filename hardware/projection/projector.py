"""What the rest of vdear asks of a projector."""

from typing import Protocol

from hardware.graphics import pygame


class Projector(Protocol):
    surface: pygame.Surface

    def show(self) -> None:
        """Send what is drawn on `surface` to the floor."""

    def close(self) -> None: ...
