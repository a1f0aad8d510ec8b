"""`vdear analyze` and `export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import vdear
from vdear.cli import options
from vdear.cli.output import report

Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="ROLE=HEADING",
        help="Name a column that is not recognised, by its heading or its number from 1.",
    ),
]


def analyze(
    trajectories: Annotated[
        Path, Argument(help="A run's folder, PeTrack or PedPy text, or a table.")
    ],
    track: Annotated[
        Path | None, Option(metavar="FILE", help="The ring or oval; fitted if left out.")
    ] = None,
    from_s: Annotated[float | None, Option(help="Measure from this time.")] = None,
    to_s: Annotated[float | None, Option(help="Measure up to this time.")] = None,
    unit: Annotated[
        str | None, Option(help="Of x and y, if the file names none: mm, cm, m, or such as 0.8mm.")
    ] = None,
    fps: Annotated[float | None, Option(help="The frame rate, if the file states none.")] = None,
    time_unit: Annotated[
        str | None, Option(help="Of the times, if the file names none: such as s or ms.")
    ] = None,
    columns: Columns = None,
    cluster_gap_mm: Annotated[
        float | None,
        Option(help="Nearer neighbours are in one cluster; 3/4 of the mean gap by default."),
    ] = None,
    out: options.Out = None,
    figures: Annotated[bool, Option(help="Draw the track and the space-time plot.")] = True,
    as_json: options.Json = False,
) -> None:
    """Measure density, speed, flow, gaps and clusters on a ring or an oval."""
    report(
        lambda: vdear.analyze(
            trajectories,
            track=track,
            from_s=from_s,
            to_s=to_s,
            unit=unit,
            fps=fps,
            time_unit=time_unit,
            columns=options.pairs("--column", columns),
            cluster_gap_mm=cluster_gap_mm,
            out=out,
            figures=figures,
        ),
        as_json,
    )


def export(
    run: Annotated[Path, Argument(help="The folder of a run of robots or pedestrians.")],
    format: Annotated[str, Option(help="pedpy, the text that PedPy and PeTrack use.")] = "pedpy",
    fps: Annotated[float | None, Option(help="Frames a second; the run's own by default.")] = None,
    out: Annotated[
        Path | None, Option(metavar="FOLDER", help="Or a .txt file; the run's folder by default.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a run's trajectories for another program."""
    report(lambda: vdear.export(run, format=format, out=out, fps=fps), as_json)
