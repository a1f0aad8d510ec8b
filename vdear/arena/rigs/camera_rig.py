"""A camera, a projector and a fleet of robots, real or virtual, as one rig."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from hardware.calibration.geometry import CameraGeometry
from hardware.calibration.record import Calibration, WheelTrim
from hardware.clock import WallClock
from hardware.errors import DeviceError
from hardware.kit import Kit
from hardware.links.fleet import connect, problems
from hardware.projection.picture import Picture
from hardware.projection.projector import Projector
from hardware.vision.camera import Camera, Frame
from hardware.vision.tracker import Tracker
from sim.arrays import Floats
from sim.field.field import Field
from sim.robots.controller import Controller
from sim.robots.gate import LONGEST_TICK
from sim.robots.site import Site
from sim.robots.swarm import blank_field
from vdear.arena.rigs import light_sensing
from vdear.arena.rigs.base import Circle, Rig, Sight
from vdear.arena.rigs.filming import Film
from vdear.arena.rigs.optical import OpticalSettings
from vdear.arena.rigs.timing import timing_of
from vdear.arena.rigs.troubles import StuckWatch, Troubles
from vdear.records.files import Summary

FIND_ROBOTS_S = 5.0
CAMERA_SILENT_S = 0.25
# A robot unseen for this long may be anywhere, so all the others wait too.
ROBOT_MISSING_S = 1.0
MOVED_CAMERA_MM, CHECK_FLOOR_EVERY_S = 5.0, 0.25
SENSOR_ROUND_S = 0.4


class CameraRig(Rig):
    """It owns the camera and the projector that it is given, and opens the fleet itself."""

    def __init__(
        self,
        settings: OpticalSettings,
        kit: Kit,
        camera: Camera,
        projector: Projector,
        calibration: Calibration,
        ids: Sequence[int],
        obstacles_mm: Floats,
    ) -> None:
        chassis, arena_mm = (
            tuple(kit.chassis[robot] for robot in ids),
            np.array(calibration.arena_mm),
        )
        timing = timing_of(calibration, camera.fps)
        super().__init__(
            Site(tuple(ids), chassis, timing, arena_mm, obstacles_mm, settings.clearance)
        )
        self.real_time = isinstance(kit.clock, WallClock)
        self.frame: Frame | None = None
        floor_at_mm = kit.survey.floor_markers.at_mm
        self.tracker = Tracker(
            CameraGeometry(calibration.camera), settings.markers, ids, floor_at_mm
        )
        self._settings, self._kit, self._calibration = settings, kit, calibration
        self._camera, self._projector, self._clock = camera, projector, kit.clock
        trims = [calibration.wheels.get(robot, WheelTrim()) for robot in ids]
        self._gains = np.array([trim.gains for trim in trims])
        self._dead_bands_mm_s = np.array([trim.dead_bands_mm_s for trim in trims])
        self._troubles = Troubles(settings.patience_s)
        self._outlines: Sequence[Circle] = ()
        self._picture: Picture | None = None
        self._film: Film | None = None
        self._sensing, self._duplicates = False, set[int]()
        self._scale: light_sensing.SensorScale | None = None
        self._expected: Floats = np.zeros((len(ids), 3))
        self._stuck = StuckWatch(self._expected)
        self._start_s = self._frame_s = self._tick_s = self._floor_check_s = 0.0
        self.fleet = kit.open_fleet(ids)

    def stage(self, outlines: Sequence[Circle], *, light_sensors: bool) -> None:
        self._outlines, self._sensing, self._picture = outlines, light_sensors, None

    def rehearse(self, spare: Controller) -> None:
        swarm = spare.swarm
        spare.estimator.forecast(0.0, swarm.poses)
        self._picture_of(spare.field).draw(swarm.poses, 0 * swarm.shown, swarm.shown)

    def begin(self) -> Sight:
        connect(self.fleet, self._clock)
        if flat := {r: s.battery for r, s in self.fleet.status().items() if s.battery_low}:
            listed = ", ".join(f"robot {robot} ({charge})" for robot, charge in flat.items())
            raise DeviceError(f"The battery is low in {listed}. Charge or change it.")
        self.tracker.wanted = self.rows
        sight = self._find_all()
        if self._sensing:
            self._scale = self._measure_sensors(sight.poses)
            sight = self._find_all(flood=False)
        self._expected, self._stuck = sight.poses.copy(), StuckWatch(sight.poses)
        self._start_s = self._frame_s = self._tick_s = sight.t_s
        self._picture, self.troubled = None, False
        self._troubles.clear()
        self.fleet.take_events()
        return sight._replace(t_s=0.0, sensed=np.zeros(len(self.rows)) if self._sensing else None)

    def observe(self, controller: Controller) -> Sight:
        frame = self._next_frame(self._tick_s + LONGEST_TICK * self.site.timing.tick_s)
        began_s, self._tick_s = time.perf_counter(), self._clock.now_s()
        if frame is None:
            t_s, poses, seen = self._tick_s, self._expected, np.zeros(len(self.rows), bool)
        else:
            # A frame may have come just before the tick that gave up waiting for it.
            t_s = self._frame_s = max(frame.t_s, self._start_s + controller.swarm.t_s + 1e-5)
            controller.estimator.forecast(t_s - self._start_s, self._expected)
            poses, seen = self.tracker.locate(frame.image, self._expected)
            if self._film:
                self._film.add(frame.image, t_s - self._start_s)
        sensed = self._scale.levels(self._light()) if self._sensing and self._scale else None
        sight = Sight(t_s - self._start_s, poses, seen, 0.0, sensed)
        self._supervise(sight, controller.swarm.last_seen_s)
        return sight._replace(track_s=time.perf_counter() - began_s)

    def now_s(self) -> float:
        return self._clock.now_s() - self._start_s

    def drive(self, wheels_mm_s: Floats, life_s: float) -> None:
        asked = (
            wheels_mm_s / self._gains[self.rows]
            + np.sign(wheels_mm_s) * self._dead_bands_mm_s[self.rows]
        )
        self.fleet.drive(dict(zip(self.site.ids, asked.tolist(), strict=True)), life_s)
        self._stuck.told(wheels_mm_s, self.site.timing.tick_s)

    def halt(self) -> None:
        self.fleet.drive({}, 0)

    def show(self, controller: Controller) -> None:
        swarm = controller.swarm
        controller.estimator.forecast(swarm.now_s + self._calibration.delay_s, self._expected)
        self._picture_of(controller.field).draw(
            self._expected, swarm.t_s - swarm.last_seen_s, swarm.shown
        )
        self._projector.show()

    def film(self, folder: Path | None) -> None:
        film, self._film = self._film, None
        if film:
            film.close()
        if folder:
            self._film = Film(
                folder, self._camera.fps, self._calibration.camera.size_px, not self.real_time
            )

    def close(self) -> None:
        with ExitStack() as last_first:
            for close in (self._projector.close, self._camera.close, self.fleet.close):
                last_first.callback(close)

    def take_events(self) -> list[dict[str, Any]]:
        events, self._troubles.events = self._troubles.events, []
        return events

    def description(self) -> dict[str, Any]:
        return {
            "calibration": self._calibration.model_dump(mode="json"),
            "robots": {robot: status.identity for robot, status in self.fleet.status().items()},
            "camera_warnings": self._camera.mismatches,
        }

    def take_summary(self) -> Summary:
        kinds, self._troubles.kinds = self._troubles.kinds, []
        return {"faults": len(kinds), "faults_in": " and ".join(sorted(set(kinds)))}

    def _next_frame(self, deadline_s: float) -> Frame | None:
        while (frame := self._camera.grab(deadline_s - self._clock.now_s())) is not None:
            if not frame.repeated and frame.image.shape[::-1] == self._calibration.camera.size_px:
                self.frame = frame
                return frame
        return None

    def _supervise(self, sight: Sight, last_seen_s: Floats) -> None:
        troubles, now_s, ids = self._troubles, self.now_s(), np.array(self.site.ids)
        blind = self._tick_s - self._frame_s > max(CAMERA_SILENT_S, 3 * self.site.timing.tick_s)
        troubles.update(
            now_s,
            "camera",
            "the camera sends no new frames" if blind else None,
            "Check its cable or its stream.",
        )
        troubles.events += [{"t_s": round(now_s, 6), **event} for event in self.fleet.take_events()]
        silent = "; ".join(problems(self.fleet)) or None
        troubles.update(now_s, "link", silent, "Check the battery and the link.", record=False)
        missing = ids[~sight.seen & (now_s - last_seen_s > ROBOT_MISSING_S)].tolist()
        unseen = f"robots {missing} are not seen" if missing and not blind else None
        troubles.update(now_s, "sight", unseen, "Put them in the arena, with their markers clear.")
        hidden = None if self._projector.attend() else "the projection is hidden"
        troubles.update(now_s, "projection", hidden, "Keep its window in front.")
        self.troubled = bool(troubles)
        for marker in set(self.tracker.duplicates) - self._duplicates:
            self._duplicates.add(marker)
            troubles.note(now_s, "duplicate_marker", marker=marker)
        if stuck := ids[self._stuck.stuck(sight.poses, sight.seen)].tolist():
            raise DeviceError(
                f"Robots {stuck} do not move when told to. Check their wheels and batteries."
            )
        if self._tick_s > self._floor_check_s:
            self._floor_check_s = self._tick_s + CHECK_FLOOR_EVERY_S
            shift_mm = self.tracker.floor_shift_mm()
            if shift_mm > MOVED_CAMERA_MM + self._calibration.floor_error_mm:
                raise DeviceError(
                    f"The camera has moved by {shift_mm:.0f} mm. Run `vdear calibrate` again."
                )

    def _find_all(self, *, flood: bool = True) -> Sight:
        """Under even light, and from a frame that is fresh when the search is over."""
        if flood:
            self._flood()
        self._pass(1.5 * self._calibration.delay_s + 0.1)
        deadline_s, lost = self._clock.now_s() + FIND_ROBOTS_S, list(self.site.ids)
        while (frame := self._next_frame(deadline_s)) is not None:
            self.tracker.survey(frame.image)
            if twice := sorted(set(self.tracker.duplicates) & set(self.site.ids)):
                raise DeviceError(
                    f"Markers {twice} are each in view twice. Take the spare ones away."
                )
            self.halt()
            if (frame := self._next_frame(self._clock.now_s() + FIND_ROBOTS_S)) is None:
                break
            poses, seen = self.tracker.locate(frame.image)
            lost = np.array(self.site.ids)[~seen].tolist()
            if not lost and self._clock.now_s() < frame.t_s + CAMERA_SILENT_S:
                return Sight(frame.t_s, poses, seen)
            deadline_s += 0 if lost else FIND_ROBOTS_S  # that was slow: something had to compile
            if self._clock.now_s() > deadline_s:
                break
        if self.frame is None or self.frame.t_s < self._clock.now_s() - FIND_ROBOTS_S / 2:
            raise DeviceError("The camera sends no new frames. Check its cable or its stream.")
        raise DeviceError(
            f"Nothing was started: robots {lost} are not seen. Put them in the arena with their "
            "markers up and uncovered. `vdear doctor --view` shows what the camera sees."
        )

    def _flood(self) -> None:
        self._picture = None
        self._picture_of(blank_field(self.site)).flood()
        self._projector.show()

    def _pass(self, duration_s: float) -> None:
        until_s = self._clock.now_s() + duration_s
        while self._clock.now_s() < until_s:
            self._projector.attend()
            self.halt()
            self._clock.sleep_until(self._clock.now_s() + self.site.timing.tick_s)

    def _measure_sensors(self, poses: Floats) -> light_sensing.SensorScale:
        picture, readings, zeros = (
            self._picture_of(blank_field(self.site)),
            [],
            np.zeros(len(poses)),
        )
        for level in (*light_sensing.LEVELS, 0):
            picture.draw(poses, zeros, zeros + level)
            self._projector.show()
            self._pass(1.5 * self._calibration.delay_s + SENSOR_ROUND_S)
            readings.append(self._light())
        return light_sensing.SensorScale(self.site.ids, np.array(readings[:-1]))

    def _light(self) -> Floats:
        status = self.fleet.status()
        return np.array([status[robot].light or 0.0 for robot in self.site.ids])

    def _picture_of(self, field: Field) -> Picture:
        if self._picture is None or self._picture.field is not field:
            self._picture = Picture(
                self._projector.surface,
                self._calibration,
                field,
                len(self.rows),
                self._settings.markers,
                self._kit.survey.floor_markers,
                self._outlines,
                self._settings.light_sensor if self._sensing else None,
            )
        return self._picture
