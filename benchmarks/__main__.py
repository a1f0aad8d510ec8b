"""`make bench` runs every bench_*.py here, each in a fresh process; ONLY="ring demo" runs some."""

import os
import platform
import subprocess
import sys
from pathlib import Path

ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")

known = [
    path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*.py"))
]
names = sys.argv[1:] or known
if unknown := set(names) - set(known):
    sys.exit(f"No such benchmark: {', '.join(unknown)}. Choose from: {', '.join(known)}.")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
failed = []
for name in names:
    print(f"\n== {name}", flush=True)
    command = [sys.executable, "-m", f"benchmarks.bench_{name}"]
    if subprocess.run(command, env=os.environ | dict.fromkeys(ONE_THREAD, "1")).returncode:
        failed.append(name)
sys.exit(f"Failed to run: {', '.join(failed)}" if failed else 0)
