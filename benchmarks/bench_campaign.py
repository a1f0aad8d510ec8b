"""Rearranging 17 scattered robots for N = 4, 10, 17 and 6: once on mock, and 200 times on sim."""

import tempfile

import numpy as np

import vdear
from benchmarks.harness import report

SCATTERED = {"rig.fleet_size": 17, "rig.start": "scattered"}
# The mock's own faults, so that the simulated layouts are no easier.
LIKE_THE_MOCK = {"rig.delay_s": 0.1, "rig.motor_lag_s": 0.06, "rig.wheel_error": 0.03}


def campaign(rig, seed, keys):
    with tempfile.TemporaryDirectory() as out:
        over = {"robots": [4, 10, 17, 6]}
        return vdear.sweep(
            "robot-ring", over=over, rig=rig, set=SCATTERED | keys, seed=seed, out=out
        ).rows


for rig, layouts, keys in (
    ("mock", 1, {"duration_s": 20, "rig.camera.width": 846, "rig.projector.width": 846}),
    ("sim", 200, {"duration_s": 30, **LIKE_THE_MOCK}),
):
    rows = [row for seed in range(layouts) for row in campaign(rig, seed, keys)]
    counted = ("contacts", "arranging_contacts", "true_contacts")
    times_s = [row["arranging_s"] for row in rows]
    report(f"{rig}: trials finished", len(rows), "", at_least=4 * layouts)
    report(
        f"{rig}: contacts", sum(row.get(key) or 0 for row in rows for key in counted), "", at_most=0
    )
    report(f"{rig}: worst start", max(row["start_error_mm"] for row in rows), "mm", at_most=5)
    report(f"{rig}: mean rearrangement", np.mean(times_s), "s")
    report(f"{rig}: longest rearrangement", max(times_s), "s", at_most=60)
