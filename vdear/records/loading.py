"""`vdear.load`."""

from pathlib import Path

from sim.errors import InputError
from vdear.records.analysis import HEADER, Analysis
from vdear.records.run import Run
from vdear.records.sweep import Sweep

Record = Run | Sweep | Analysis
KINDS: dict[str, type[Record]] = {"run.yaml": Run, "sweep.yaml": Sweep, HEADER: Analysis}


def load(folder: str | Path) -> Record:
    """Open the record of a run, a sweep or an analysis, finished or not.

    Its tables are dicts of arrays, which `pandas.DataFrame` takes as they are.
    """
    path = Path(folder).expanduser()
    for header, kind in KINDS.items():
        if (path / header).is_file():
            return kind(path)
    near = [p.parent for header in KINDS for p in path.glob(f"*/{header}")]
    if path.is_file() and any(path.with_name(header).exists() for header in KINDS):
        near = [path.parent]
    fix = "Give a folder that vdear has written."
    if near:
        fix = f"Did you mean {near[0]}?" if len(near) == 1 else f"Name one, such as {max(near)}."
    raise InputError(f"{path} holds no run.yaml, sweep.yaml or {HEADER}. {fix}")
