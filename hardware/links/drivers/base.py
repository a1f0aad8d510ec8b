"""What a link asks of a driver."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from sim.robots.chassis import Chassis

Wheels = tuple[float, float]


class Reply(NamedTuple):
    """Something that a robot said. `identity` is set when it proved what kind it is."""

    robot: int
    identity: str | None = None


class Driver(ABC):
    """Speaks to the robots on one port. A new one is made for each connection."""

    chassis: ClassVar[Chassis]

    def __init__(self, robots: Sequence[int]) -> None:
        self.robots = tuple(robots)

    @abstractmethod
    def greet(self) -> bytes:
        """Stop the robots, whatever state they are in, and ask what they are."""

    @abstractmethod
    def drive(self, wheels_mm_s: Sequence[Wheels]) -> bytes:
        """Set the speeds (left, right) of each robot."""

    @abstractmethod
    def halt(self) -> bytes:
        """Stop the robots, even after a command that arrived only in part."""

    @abstractmethod
    def poll(self) -> bytes:
        """Ask for a sign of life."""

    @abstractmethod
    def receive(self, data: bytes) -> list[Reply]:
        """Take bytes in any pieces; skip what makes no sense."""
