"""`vdear sweep`."""

import sys
from typing import Annotated

from typer import Option

import vdear
from vdear.cli import options
from vdear.cli.output import report

Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]


def sweep(
    experiment: options.ExperimentName,
    over: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUES", help="A list, 0,0.03, or a range with both ends, 4:17:1."),
    ] = None,
    repeats: Annotated[int, Option(help="Trials at each point.")] = 1,
    rig: options.RigName = "sim",
    overrides: options.Overrides = None,
    behaviour: options.Behaviour = None,
    seed: options.Seed = 0,
    out: options.Out = None,
    workers: options.Workers = None,
    scheduler: Scheduler = None,
    keep_runs: Annotated[bool, Option("--keep-runs", help="Keep each trial's record.")] = False,
    as_json: options.Json = False,
) -> None:
    """Run every combination of some keys' values. The same command resumes after a stop."""
    result = report(
        lambda: vdear.sweep(
            experiment,
            over=options.pairs("--over", over),
            repeats=repeats,
            rig=rig,
            set=options.pairs("--set", overrides),
            behaviour=behaviour,
            seed=seed,
            out=out,
            workers=workers,
            scheduler=scheduler,
            keep_runs=keep_runs,
            progress=True,
        ),
        as_json,
    )
    if result.failures:
        sys.exit(
            f"vdear: {len(result.failures)} trials failed, the first with "
            f"{result.failures[0]['error']}\nAll are listed in {result.folder / 'failures.csv'}. "
            "The same command tries them again."
        )
