"""The one control loop: see, decide, drive, project, record."""

from collections.abc import Callable
from time import perf_counter

from sim.robots.controller import Controller
from vdear.arena.recorder import Recorder, as_recorded
from vdear.arena.rigs.base import Rig
from vdear.running.watch import Watch
from vdear.view.scene import Scene


def run_loop(
    rig: Rig,
    controller: Controller,
    recorder: Recorder,
    watch: Watch,
    duration_s: float,
    scene: Callable[[], Scene],
) -> None:
    """Drive until the time is up, the behaviour has finished, or the watch says to stop."""
    swarm, screen = controller.swarm, watch.screen
    if screen:
        screen.sets_pace = not rig.real_time
    end_s = duration_s - rig.timing.tick_s / 2
    sight = rig.begin()
    while True:
        began_s = perf_counter()
        hold = rig.troubled or (screen is not None and screen.paused and not screen.sets_pace)
        frame_s, poses, now_s = as_recorded(sight.t_s, sight.poses, rig.now_s())
        wheels_mm_s = controller.step(frame_s, poses, sight.seen, now_s, hold)
        decided_s = perf_counter()
        rig.drive(wheels_mm_s)
        sent_s = perf_counter()
        rig.show(controller)
        stages_s = (sight.track_s, decided_s - began_s, sent_s - decided_s, perf_counter() - sent_s)
        recorder.add(swarm, hold, stages_s)
        running_s = frame_s - swarm.held_s
        if not watch.report(running_s / duration_s, running_s, scene):
            return
        if running_s >= end_s or controller.behaviour.finished:
            return
        sight = rig.observe()
