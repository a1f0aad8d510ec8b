"""The live view: a window of its own, so that it can stay open beside the projection."""

import time
from collections.abc import Callable

from hardware.graphics import pygame, sdl_video, start_display
from vdear.running.interrupts import Interrupts
from vdear.view.painter import BAR_PX, Painter
from vdear.view.scene import Scene

SIZE_PX = (760, 760 + BAR_PX)
PICTURE_EVERY_S = 1 / 30
# While real robots drive, the control loop has first call on the processor.
PICTURE_EVERY_S_IN_LAB = 1 / 10
MAX_RATE = 4096


class Window:
    """Space pauses, Escape stops, and + and − change the speed of a simulation."""

    def __init__(self, title: str, interrupts: Interrupts) -> None:
        start_display("--view")
        self.sets_pace, self.paused = True, False
        self._window = sdl_video.Window(f"vdear: {title}", SIZE_PX, resizable=True)
        self._renderer = sdl_video.Renderer(self._window, accelerated=0)
        self._painter, self._interrupts = Painter(), interrupts
        self._rate, self._stopped = 1.0, False
        self._picture_due_s = self._due_s = self._last_t_s = 0.0

    def show(self, t_s: float, scene: Callable[[], Scene]) -> bool:
        # A model that cannot keep up runs late, and does not race to catch up afterwards.
        step_s = (t_s - self._last_t_s) / self._rate
        self._due_s, self._last_t_s = max(self._due_s + step_s, time.monotonic() - 0.1), t_s
        while True:
            now_s = time.monotonic()
            if now_s >= self._picture_due_s:
                self._take_keys()
                self._draw(scene())
                gap_s = PICTURE_EVERY_S if self.sets_pace else PICTURE_EVERY_S_IN_LAB
                self._picture_due_s = max(now_s + gap_s, time.monotonic() + gap_s / 3)
            waiting = self.sets_pace and (self.paused or now_s < self._due_s)
            if self._stopped or self._interrupts.received or not waiting:
                return not self._stopped
            time.sleep(0.003)

    def close(self) -> None:
        del self._renderer
        self._window.destroy()

    def _take_keys(self) -> None:
        for event in pygame.event.get((pygame.KEYDOWN, pygame.QUIT, pygame.WINDOWCLOSE)):
            if event.type != pygame.KEYDOWN or event.key == pygame.K_ESCAPE:
                self._stopped = True
            elif event.key == pygame.K_SPACE:
                self.paused = not self.paused
            elif event.key in (pygame.K_PLUS, pygame.K_EQUALS, pygame.K_KP_PLUS, pygame.K_UP):
                self._rate = min(self._rate * 2, MAX_RATE)
            elif event.key in (pygame.K_MINUS, pygame.K_KP_MINUS, pygame.K_DOWN):
                self._rate = max(self._rate / 2, 1 / 16)
        pygame.event.clear((pygame.MOUSEMOTION, pygame.KEYUP, pygame.TEXTINPUT))

    def _draw(self, scene: Scene) -> None:
        hint = f"{'PAUSED: space goes on' if self.paused else 'space pauses'}     Escape stops"
        if self.sets_pace:
            hint += f"     + and - change the pace (now {self._rate:g}x)"
        width, height = self._window.size
        surface = pygame.Surface((max(width, 100), max(height, 100 + BAR_PX)), depth=32)
        self._painter.paint(surface, scene, hint)
        sdl_video.Texture.from_surface(self._renderer, surface).draw()
        self._renderer.present()
