"""`vdear demo` on two cores, with nothing compiled beforehand and again with everything."""

import os
import subprocess
import sys
import tempfile

from benchmarks.harness import report, seconds

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
with tempfile.TemporaryDirectory() as folder:

    def demo():
        command = [sys.executable, "-m", "vdear", "demo", "--workers", "2"]
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)

    report("the demo, compiling included", seconds(demo), "s", at_most=90)
    report("the demo again", seconds(demo), "s")
