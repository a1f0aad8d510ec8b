"""What the control loop asks of a rig."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from hardware.settings import FormatVersion, Settings
from sim.arrays import Bools, Floats
from sim.robots.chassis import Chassis, Timing
from vdear.records.files import Summary

if TYPE_CHECKING:
    from sim.robots.controller import Controller


@dataclass(frozen=True)
class Needs:
    """Robots' centres stay within `radius_mm` of the origin."""

    start_poses: Floats
    radius_mm: float


class Sight(NamedTuple):
    """One frame's news. `track_s` is the processor time that it took to find the robots."""

    t_s: float
    poses: Floats
    seen: Bools
    track_s: float = 0.0


class Rig(ABC):
    """Arrays have a row for each robot, in the order of `ids`."""

    ids: list[int]
    chassis: list[Chassis]
    timing: Timing
    arena_mm: Floats
    real_time = False
    # True while a device is out, so that all robots must wait.
    troubled = False

    @abstractmethod
    def begin(self) -> Sight:
        """Wait until every robot answers and is seen. The trial's time counts from that frame."""

    @abstractmethod
    def observe(self) -> Sight:
        """Wait for the next frame."""

    @abstractmethod
    def now_s(self) -> float: ...

    @abstractmethod
    def drive(self, wheels_mm_s: Floats) -> None: ...

    @abstractmethod
    def show(self, controller: "Controller") -> None:
        """Project the field."""

    @abstractmethod
    def close(self) -> None:
        """Stop the wheels, and let go of the devices."""

    def take_events(self) -> list[dict[str, Any]]:
        """What has happened to the devices since the last call."""
        return []

    def description(self) -> dict[str, Any]:
        """For run.yaml: what was found out about the devices."""
        return {}

    def summary(self) -> Summary:
        return {}


class RigSettings(Settings):
    format_version: FormatVersion = 1
    """The version of this file's format."""
    kind: str
    """sim, mock or lab."""

    @abstractmethod
    def chassis(self, robots: int) -> list[Chassis]:
        """The bodies of the first `robots` robots. Raises SettingError if there are fewer."""

    def check(self, needs: Needs) -> None:
        """Raise InputError if the experiment does not fit."""

    @abstractmethod
    def open(self, needs: Needs, seed: int, realtime: bool) -> Rig: ...
