"""A 17-robot trial against real time, with its record written."""

import tempfile

import vdear
from benchmarks.harness import median_seconds, report, seconds, use_one_core


def trial(rig, duration_s):
    with tempfile.TemporaryDirectory() as out:
        keys = {"robots": 17, "duration_s": duration_s}
        return vdear.run("robot-ring", rig=rig, set=keys, out=out, figures=False)


use_one_core()
report(
    "sim, 180 s", 180 / median_seconds(lambda: trial("sim", 180), 9), "× real time", at_least=500
)
trial("mock", 0.2)
report(
    "mock at 720p, 30 s, with calibration",
    30 / seconds(lambda: trial("mock", 30)),
    "× real time",
    at_least=1,
)
