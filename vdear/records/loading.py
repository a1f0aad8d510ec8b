"""`vdear.load`."""

from pathlib import Path

from sim.errors import InputError
from vdear.records.run import Run
from vdear.records.sweep import Sweep


def load(folder: str | Path) -> Run | Sweep:
    """Open the record of a run or a sweep, finished or not."""
    path = Path(folder).expanduser()
    if (path / "run.yaml").is_file():
        return Run(path)
    if (path / "sweep.yaml").is_file():
        return Sweep(path)
    inside = sorted({p.parent for name in ("run", "sweep") for p in path.glob(f"*/{name}.yaml")})
    fix = f"Did you mean {inside[-1]}?" if inside else "Give a folder that vdear has written."
    raise InputError(f"{path} holds no run.yaml or sweep.yaml. {fix}")
