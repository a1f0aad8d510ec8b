"""The settings of the `mock` rig."""

from typing import Literal

from hardware.links.drivers import DRIVERS
from hardware.mock.settings import MockLab
from sim.robots.chassis import Chassis
from vdear.arena.rigs.base import Needs, Rig, RigSettings


class MockSettings(MockLab, RigSettings):
    kind: Literal["mock"] = "mock"
    """sim, mock or lab."""

    def chassis(self, robots: int) -> list[Chassis]:
        return [DRIVERS[self.robots.driver].chassis] * robots

    def check(self, needs: Needs) -> None:
        from hardware.mock.scene import check_markers

        check_markers(self, len(needs.start_poses))

    def open(self, needs: Needs, seed: int, realtime: bool) -> Rig:
        from vdear.arena.rigs.virtual_lab import VirtualLabRig

        return VirtualLabRig(self, needs, seed, realtime)
