"""The whole tick at 60 Hz, from the stage times in a mock run's own record."""

import tempfile

import numpy as np

import vdear
from benchmarks.harness import report, use_one_core

STAGES = ("track_ms", "control_ms", "send_ms", "draw_ms", "record_ms")


def stage_times(robots, duration_s, camera):
    """The ring grows with the robots, and the camera with the ring. The projector is 1080p."""
    keys = {
        "robots": robots,
        "capacity": round(robots * 1.3),
        "ring_diameter_mm": 31 * robots,
        "duration_s": duration_s,
        "rig.camera": {"fps": 60, **camera},
        "rig.projector": {"width": 1920, "height": 1080},
        "rig.markers.dictionary": "DICT_4X4_250",
    }
    with tempfile.TemporaryDirectory() as out:
        ticks = vdear.run("robot-ring", rig="mock", set=keys, out=out, figures=False).table("ticks")
    return {stage: ticks[stage][5:] for stage in STAGES}


use_one_core()
means_ms = {}
for robots, duration_s, camera in (
    (22, 12, {"width": 1920, "height": 1080}),
    (220, 2, {"width": 4800, "height": 4800}),
):
    times_ms = stage_times(robots, duration_s, camera)
    whole_ms = sum(times_ms.values())
    means_ms[robots], limit_ms = whole_ms.mean(), round(1000 / 120, 2) if robots == 22 else None
    print(", ".join(f"{stage} {values.mean():.2f}" for stage, values in times_ms.items()))
    report(f"{robots} robots, mean", whole_ms.mean(), "ms", at_most=limit_ms)
    report(f"{robots} robots, 99th percentile", np.percentile(whole_ms, 99), "ms")
report("ten times the robots cost", means_ms[220] / means_ms[22], "×", at_most=10)
