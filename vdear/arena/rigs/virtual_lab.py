"""The `mock` rig: the real tracker, picture and drivers, wired to the virtual lab."""

import math

import numpy as np

from hardware.calibration.procedure import calibrate
from hardware.calibration.studio import Studio
from hardware.clock import Clock, VirtualClock, WallClock
from hardware.links.drivers import DRIVERS
from hardware.links.fleet import Fleet
from hardware.links.link import Link
from hardware.mock.devices import VirtualCamera, VirtualPort, VirtualProjector, survey
from hardware.mock.world import World
from sim.measures.contacts import ContactCounter
from vdear.arena.rigs.base import Needs, Sight
from vdear.arena.rigs.camera_rig import CameraRig
from vdear.arena.rigs.mock import MockSettings
from vdear.records.files import Summary


class VirtualLabRig(CameraRig):
    """It calibrates itself from frames, as a lab does. The truth goes into its summary alone."""

    def __init__(self, lab: MockSettings, needs: Needs, seed: int, realtime: bool) -> None:
        ids = list(range(len(needs.start_poses)))
        chassis = lab.chassis(len(ids))
        world = World(
            lab, ids, needs.start_poses, needs.radius_mm + chassis[0].diameter_mm / 2, seed
        )
        clock: Clock = VirtualClock()
        studio = Studio(VirtualCamera(world, clock), VirtualProjector(world, clock), clock)
        calibration = calibrate(studio, survey(world))
        if realtime:
            clock = WallClock(clock.now_s())
        driver = DRIVERS[lab.robots.driver]
        links = [Link(VirtualPort(world, clock, robot), driver([robot])) for robot in ids]
        self._virtual_camera = VirtualCamera(world, clock)
        super().__init__(
            camera=self._virtual_camera,
            projector=VirtualProjector(world, clock),
            fleet=Fleet(links, ids, clock),
            clock=clock,
            calibration=calibration,
            markers=lab.markers,
            ids=ids,
            chassis=chassis,
        )
        self._true_contacts = ContactCounter(np.full(len(ids), world.diameter_mm))
        self._error_mm2 = self._worst_mm2 = 0.0
        self._sightings = 0

    def observe(self) -> Sight:
        sight = super().observe()
        truth = self._virtual_camera.true_poses
        errors_mm2 = np.sum((sight.poses - truth)[sight.seen, :2] ** 2, axis=1)
        self._error_mm2 += float(errors_mm2.sum())
        self._worst_mm2 = float(errors_mm2.max(initial=self._worst_mm2))
        self._sightings += len(errors_mm2)
        self._true_contacts.add(truth[None])
        return sight

    def summary(self) -> Summary:
        return super().summary() | {
            "position_error_rms_mm": math.sqrt(self._error_mm2 / max(self._sightings, 1)),
            "position_error_max_mm": math.sqrt(self._worst_mm2),
            "true_contacts": self._true_contacts.contacts,
            "true_least_clearance_mm": self._true_contacts.least_clearance_mm,
        }
