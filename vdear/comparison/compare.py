"""`vdear.compare`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sim.errors import InputError
from vdear.comparison.curves import Panel, jump_entries
from vdear.comparison.diagram import draw_diagram
from vdear.comparison.modelling import FAST, panels_of
from vdear.comparison.sources import read_series
from vdear.records.files import Summary, dated_folder, make_folder, write_summary
from vdear.records.run import Run
from vdear.records.sweep import Sweep
from vdear.records.tables import write_rows
from vdear.running.arguments import whole_number

Record = str | Path | Run | Sweep
DIAGRAM = "robots_vs_model.png"


@dataclass(frozen=True)
class Comparison:
    """`jumps` has a row for each curve, and `points` one for each point of the figure."""

    folder: Path
    summary: Summary
    jumps: list[Summary]
    points: list[Summary]


def compare(
    *records: Record | Sequence[Record],
    out: str | Path | None = None,
    seed: int = 0,
    theory: bool | None = None,
) -> Comparison:
    """Draw runs and sweeps beside the matching ant trail model, and find where speed jumps.

    `theory` adds the theories' curves. By default they go with the automaton, and not with robots.
    """
    given = [one for r in records for one in (r if isinstance(r, list | tuple) else [r])]
    if not given:
        raise InputError("There is nothing to compare. Give the folder of a run or a sweep.")
    seed = whole_number("--seed", seed, 0)
    folders = [one.folder if isinstance(one, Run | Sweep) else Path(str(one)) for one in given]
    series = read_series(list({folder.resolve(): folder for folder in folders}.values()))
    folder = make_folder(Path(out) if out else dated_folder("comparison"))
    return write_comparison(panels_of(series, seed, theory), folder / DIAGRAM)


def write_comparison(panels: Sequence[Panel], diagram: Path) -> Comparison:
    """The figure, with its numbers beside it."""
    folder = diagram.parent
    draw_diagram(panels, diagram)
    summary: Summary = {"figure": str(diagram)}
    jumps: list[Summary] = []
    points: list[Summary] = []
    for panel in panels:
        # Like with like: the model's jump is sought over the densities that were measured.
        lowest = min(curve.density[0] for curve in panel.measured)
        highest = max(curve.density[-1] for curve in panel.measured)
        for curve in panel.measured + panel.modelled:
            points += [{"panel": panel.title} | point for point in curve.points()]
            if curve.label.endswith(FAST):
                continue
            jump = curve.jump(lowest, highest)
            jumps.append({"panel": panel.title, "curve": curve.label} | jump_entries(jump))
            jumps[-1]["peak_flow_density"] = curve.peak_flow_density
            key = "_".join(["jump_density", *re.findall(r"[\w.]+", curve.label), panel.name])
            while key in summary:
                key += "_again"
            summary[key] = jump.density if jump else None
            if jump:
                summary |= {f"{key}_low": jump.density_low, f"{key}_high": jump.density_high}
    write_rows(folder / "jumps.csv", jumps)
    write_rows(folder / "curves.csv", points)
    write_summary(folder, summary)
    return Comparison(folder, summary, jumps, points)
