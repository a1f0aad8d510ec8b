"""`vdear theory`."""

from typing import Annotated

from typer import Option

import vdear
from vdear.cli import options
from vdear.cli.output import print_summary


def theory(
    experiment: options.ExperimentName,
    method: Annotated[str, Option(help="asep, zrp, zrp-waiting or exact.")] = "zrp",
    overrides: options.Overrides = None,
    as_json: options.Json = False,
) -> None:
    """Print the speed and flow that a theory of the ant trail model predicts."""
    found = vdear.theory(experiment, method=method, set=options.pairs("--set", overrides))
    print_summary(found.summary, as_json)
