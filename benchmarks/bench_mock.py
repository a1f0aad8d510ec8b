"""The virtual lab against the simulator, for every number of robots in the protocol."""

import tempfile

import numpy as np

import vdear
from benchmarks.harness import report

SQUARE = {"rig.camera.width": 720, "rig.projector.width": 720}


def sweep(rig, keys):
    with tempfile.TemporaryDirectory() as out:
        keys = {"duration_s": 60, **keys}
        return vdear.sweep(
            "robot-ring", over={"robots": "4:17"}, rig=rig, set=keys, out=out
        ).results


mock, sim = sweep("mock", SQUARE), sweep("sim", {})
gaps = 100 * np.abs(mock["mean_speed_mm_s"] / sim["mean_speed_mm_s"] - 1)
# At f = 0.03 the jump lies between 4 and 5 robots.
report("mock off sim in mean speed, worst of N = 5 to 13, 60 s", gaps[1:10].max(), "%", at_most=5)
report("the same, N = 14 to 17", gaps[10:].max(), "%")
report("true contacts, N = 4 to 17", mock["true_contacts"].sum(), "", at_most=0)
report("least true clearance", np.nanmin(mock["true_least_clearance_mm"]), "mm")
report("position error, worst N", mock["position_error_rms_mm"].max(), "mm RMS", at_most=1)
