"""`vdear track` and `replay`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import vdear
from vdear.cli import options
from vdear.cli.output import report


def track(
    source: Annotated[
        Path, Argument(metavar="VIDEO_OR_IMAGE", help="What to look for markers in.")
    ],
    dictionary: Annotated[
        str | None, Option(metavar="NAME", help="An OpenCV dictionary; DICT_4X4_50 by default.")
    ] = None,
    rig: Annotated[
        str | None, Option("--rig", metavar="RIG", help="A calibrated lab, for poses in mm.")
    ] = None,
    every_frame: Annotated[
        bool, Option("--every-frame", help="Search each frame whole. Slower.")
    ] = False,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Find the markers in a video or a photo."""
    report(
        lambda: vdear.track(
            source, dictionary=dictionary, rig=rig, every_frame=every_frame, out=out, progress=True
        ),
        as_json,
    )


def replay(
    run: Annotated[Path, Argument(metavar="RUN", help="A run's folder.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write an .mp4 or a .gif instead of showing it.")
    ] = None,
    check: Annotated[
        bool, Option("--check", help="Confirm that the same commands come out again.")
    ] = False,
    speed: Annotated[float, Option(help="How many times faster the film plays.")] = 1.0,
    behaviour: options.Behaviour = None,
    as_json: options.Json = False,
) -> None:
    """Show a recorded run, write it as a film, or check it."""
    result = report(
        lambda: vdear.replay(
            run, out=out, check=check, speed=speed, behaviour=behaviour, progress=True
        ),
        as_json,
    )
    if check and not result.summary["matches"]:
        sys.exit(
            "vdear: the replay differs from the record. The record or vdear has changed since."
        )
