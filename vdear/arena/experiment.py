"""What all robot experiments share: any of them runs on any rig."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from hardware.errors import DeviceError
from hardware.settings import Count, Positive, SettingError
from sim.field.painting import full_level
from sim.robots.chassis import Chassis
from sim.robots.controller import Controller
from sim.robots.gate import MAX_UNSEEN_S
from sim.robots.site import Site
from sim.robots.swarm import Behaviour
from vdear.arena.arrangement import arrange
from vdear.arena.loop import run_loop
from vdear.arena.recorder import Meter, Recorder, as_recorded
from vdear.arena.rigs.base import Needs, Rig, RigSettings
from vdear.models.base import Experiment
from vdear.records.files import Summary
from vdear.records.number_rows import format_rows
from vdear.running.trial import Trial
from vdear.view.scene import Landmark, Scene


class RobotExperiment(Experiment):
    robots: Count = 6
    """How many robots take part."""
    duration_s: Positive = 180
    """The length of the trial."""

    @abstractmethod
    def needs(self, seed: int) -> Needs: ...

    @abstractmethod
    def check_bodies(self, chassis: Sequence[Chassis]) -> None:
        """Raise SettingError if these robots are too large or too slow."""

    @abstractmethod
    def behaviour(self, seed: int) -> Behaviour: ...

    @abstractmethod
    def meter(self, behaviour: Behaviour) -> Meter: ...

    @abstractmethod
    def landmarks(self) -> list[Landmark]: ...

    def least_spacing_mm(self) -> float:
        """The shortest distance at which two robots must be able to stand."""
        places = self.needs(0).start_poses[:, None, :2]
        apart_mm = np.linalg.norm(places - places.swapaxes(0, 1), axis=2)
        return float(apart_mm[np.triu_indices(len(places), 1)].min(initial=np.inf))

    def check_rig(self, rig: RigSettings) -> None:
        chassis = rig.chassis(self.robots)
        self.check_bodies(chassis)
        least_mm = max(body.diameter_mm for body in chassis) + rig.clearance
        if (spacing_mm := self.least_spacing_mm()) < least_mm:
            raise SettingError(
                "robots",
                f"they would stand {spacing_mm:.1f} mm apart, and this rig keeps {least_mm:g} mm "
                "between centres. Use fewer, give them more room, or lower rig.clearance_mm.",
            )
        rig.check(self.needs(0))

    def run(self, trial: Trial) -> Summary:
        with closing(trial.rig.open(self.needs(trial.seed), trial.seed, trial.realtime)) as rig:
            return self.run_on(rig, trial)

    def run_on(self, rig: Rig, trial: Trial) -> Summary:
        """One trial on an open rig, from wherever its robots stand."""
        needs = self.needs(trial.seed)
        arranged = arrange(rig, needs, trial, self.scene)
        if trial.watch.ending:
            return {}
        if trial.record:
            trial.record.note(site=rig.site.to_dict(), **rig.description())
        rig.stage([mark[:3] for mark in self.projected()], light_sensors=needs.light_sensors)
        self._compile(rig, trial.seed)
        try:
            rig.film(trial.record.folder if trial.video and trial.record else None)
            return self.drive(rig, trial) | arranged | rig.take_summary()
        finally:
            rig.film(None)

    def drive(self, rig: Rig, trial: Trial) -> Summary:
        """The trial itself."""
        controller = self.controller(rig.site, trial.seed)
        recorder = Recorder(rig, self.meter(controller.behaviour), trial.record)
        try:
            run_loop(
                rig,
                controller,
                recorder,
                trial.watch,
                self.duration_s,
                lambda: self.scene(controller, self.landmarks()),
            )
            if trial.record:
                estimator = controller.estimator
                reaction_s, gains = float(np.median(estimator.reaction_s)), estimator.wheel_gains
                trial.record.note(
                    learned={
                        "reaction_s": round(reaction_s, 4),
                        "wheel_gains": gains.round(4).tolist(),
                    }
                )
        except DeviceError as error:
            trial.fault = error
        return recorder.summary()

    def projected(self) -> list[Landmark]:
        """The circles that are drawn on the floor."""
        return self.landmarks()

    def controller(self, site: Site, seed: int) -> Controller:
        return Controller(self.behaviour(seed), site)

    def scene(self, controller: Controller, landmarks: list[Landmark]) -> Scene:
        swarm, field, site = controller.swarm, controller.field, controller.site
        return Scene(
            levels=field.values,
            full_level=full_level(field.channels[0].cap),
            extent=field.grid.extent_mm,
            agents=swarm.poses,
            agent_radius=site.chassis[0].diameter_mm / 2,
            caption=f"t = {swarm.t_s - swarm.held_s:.1f} s     "
            f"mean speed {np.abs(swarm.speed_mm_s).mean():.1f} mm/s     {len(site.ids)} robots",
            groups=np.where(swarm.now_s - swarm.last_seen_s < MAX_UNSEEN_S, 0, 3),
            labels=[str(robot) for robot in site.ids],
            walls=None if field.floor.all() else ~field.floor,
            landmarks=landmarks,
        )

    def _compile(self, rig: Rig, seed: int) -> None:
        controller = self.controller(rig.site, seed)
        _, poses, _ = as_recorded(0.0, self.needs(seed).start_poses, 0.0)
        rig.compile(controller, poses)
        Recorder(rig, self.meter(controller.behaviour), None).add(
            controller.swarm, False, (0.0, 0.0, 0.0, 0.0)
        )
        format_rows(poses, [0, 0, 0])
