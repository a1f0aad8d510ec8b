"""`vdear compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import vdear
from vdear.cli import options
from vdear.cli.output import print_table, report

if TYPE_CHECKING:
    from vdear.comparison.compare import Comparison


def compare(
    folders: Annotated[list[Path], Argument(metavar="FOLDER...", help="Runs or sweeps.")],
    out: options.Out = None,
    seed: options.Seed = 0,
    theory: Annotated[
        bool | None, Option(help="Draw the theories; by default only beside the automaton.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Draw runs or sweeps against the matching ant trail model."""
    report(lambda: vdear.compare(*folders, out=out, seed=seed, theory=theory), as_json, _describe)


def _describe(result: "Comparison") -> None:
    print_jumps(result)
    print(f"Figure: {result.summary['figure']}")


def print_jumps(result: "Comparison") -> None:
    table: list[list[object]] = [["", "", "speed jumps at", "between", "from, to", "flow peaks at"]]
    for row in result.jumps:
        jump = ["none", "", ""]
        if row["jump_density"] is not None:
            rise = f"{row['speed_before']:.2f}, {row['speed_after']:.2f}"
            interval = f"{row['jump_density_low']:.2f}, {row['jump_density_high']:.2f}"
            jump = [f"{row['jump_density']:.2f}", interval, rise]
        table.append([row["panel"], row["curve"], *jump, f"{row['peak_flow_density']:.2f}"])
    print("Densities, and speeds as shares of the free fast speed:\n")
    print_table(table)
    print()
