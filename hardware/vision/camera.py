"""What the rest of vdear asks of a camera."""

from typing import NamedTuple, Protocol

from sim.arrays import Bytes


class Frame(NamedTuple):
    """A grey picture, and when it reached the computer."""

    image: Bytes
    t_s: float


class Camera(Protocol):
    fps: float

    def grab(self, timeout_s: float) -> Frame | None:
        """The newest frame not yet handed out, or None if none comes in time."""

    def close(self) -> None: ...
