"""What all robot experiments share: any of them runs on any rig."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict

import numpy as np

from hardware.errors import DeviceError
from hardware.settings import Count, Positive
from sim.robots.chassis import Chassis
from sim.robots.controller import Controller
from sim.robots.swarm import Behaviour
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

    def check_rig(self, rig: RigSettings) -> None:
        self.check_bodies(rig.chassis(self.robots))
        rig.check(self.needs(0))

    def run(self, trial: Trial) -> Summary:
        with closing(trial.rig.open(self.needs(trial.seed), trial.seed, trial.realtime)) as rig:
            return self.drive(rig, trial)

    def drive(self, rig: Rig, trial: Trial) -> Summary:
        """One trial on an open rig."""
        if trial.record:
            trial.record.note(
                controller={
                    "ids": rig.ids,
                    "chassis": [asdict(body) for body in rig.chassis],
                    "timing": asdict(rig.timing),
                    "arena_mm": rig.arena_mm.tolist(),
                },
                **rig.description(),
            )
        self._compile(rig, trial.seed)
        controller = self.controller(rig, trial.seed)
        recorder = Recorder(rig, self.meter(controller.behaviour), trial.record)
        try:
            try:
                run_loop(
                    rig,
                    controller,
                    recorder,
                    trial.watch,
                    self.duration_s,
                    lambda: self.scene(rig, controller),
                )
            finally:
                rig.drive(np.zeros_like(controller.swarm.wheels_mm_s))
                recorder.flush()
        except DeviceError as error:
            trial.fault = error
        return recorder.summary() | rig.summary()

    def controller(self, rig: Rig, seed: int) -> Controller:
        return Controller(self.behaviour(seed), rig.chassis, rig.timing, rig.arena_mm)

    def scene(self, rig: Rig, controller: Controller) -> Scene:
        swarm, field = controller.swarm, controller.field
        return Scene(
            levels=field.values,
            full_level=field.channels[0].cap,
            extent=field.grid.extent_mm,
            agents=swarm.poses,
            agent_radius=rig.chassis[0].diameter_mm / 2,
            caption=f"t = {swarm.t_s - swarm.held_s:.1f} s     "
            f"mean speed {swarm.speed_mm_s.mean():.1f} mm/s     {len(rig.ids)} robots",
            groups=np.where(swarm.seen, 0, 3),
            labels=[str(robot) for robot in rig.ids],
            landmarks=self.landmarks(),
        )

    def _compile(self, rig: Rig, seed: int) -> None:
        """A dry tick, so that no kernel is compiled while robots move."""
        controller = self.controller(rig, seed)
        _, poses, _ = as_recorded(0.0, self.needs(seed).start_poses, 0.0)
        controller.step(0.0, poses, np.ones(len(poses), bool), 0.0)
        Recorder(rig, self.meter(controller.behaviour), None).add(
            controller.swarm, False, (0.0, 0.0, 0.0, 0.0)
        )
        rig.show(controller)
        format_rows(poses, [0, 0, 0])
