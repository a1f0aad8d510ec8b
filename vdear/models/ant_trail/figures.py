"""The figures of one run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator

from vdear.models.ant_trail.experiment import AntTrailExperiment
from vdear.models.ant_trail.history import LAST_STEPS
from vdear.plots import COLOURS, PAGE_IN, figure
from vdear.records.run import Run

LAYER_COLOURS = {
    "space_time_pheromone": "#d3e6f3",
    "space_time_oncoming": COLOURS[1],
    "space_time": "black",
}
MOST_PICTURE_ROWS = 1000


def plot_space_time(axes: Axes, run: Run, first_step: int = 0, *, moving: bool = False) -> None:
    """Ants in black on their trail. `moving` follows them, at the run's mean speed."""
    steps = run.array("space_time_steps")
    wanted = np.linspace(first_step, steps[-1], min(steps[-1] - first_step + 1, MOST_PICTURE_ROWS))
    rows = np.searchsorted(steps, wanted.round())
    cells = run.array("space_time").shape[1]
    shifts = steps[rows] * float(run.summary["mean_speed"] or 0) * moving
    columns = (np.arange(cells) + shifts.round().astype(int)[:, None]) % cells
    picture = np.ones((*columns.shape, 3), np.float32)
    for name, colour in LAYER_COLOURS.items():
        if name != "space_time_oncoming" or run.experiment["oncoming_ratio"]:
            picture[run.array(name)[rows[:, None], columns]] = to_rgb(colour)
    extent = (-0.5, cells - 0.5, first_step - 0.5, steps[-1] + 0.5)
    axes.imshow(picture, origin="lower", aspect="auto", extent=extent)
    axes.set(xlabel="cell less mean progress" if moving else "cell", ylabel="step")
    axes.ticklabel_format(useOffset=False, style="plain")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))


def draw_run(experiment: AntTrailExperiment, run: Run) -> None:
    if run.summary.get("mean_speed") is None:
        return
    title = (
        f"{experiment.cells} cells, density {run.summary['density']:.3g}, "
        f"f = {experiment.evaporation:g}: mean speed {run.summary['mean_speed']:.3f}"
    )
    last_step = int(run.array("space_time_steps")[-1])
    whole_ring = experiment.is_ring and run.array("space_time").shape[1] == experiment.cells
    with figure(run.folder / "space_time.png", PAGE_IN, 3.4) as drawn:
        whole, end = drawn.subplots(1, 2)
        plot_space_time(whole, run, moving=whole_ring)
        plot_space_time(end, run, max(last_step - LAST_STEPS, 0))
        whole.set_title("the whole run")
        end.set_title("the last steps")
        drawn.suptitle(title)
    with figure(run.folder / "spacing.png", PAGE_IN, 2.7) as drawn:
        gaps, clusters = drawn.subplots(1, 2)
        gaps.set(xlabel="gap (empty cells)", ylabel="share of gaps")
        clusters.set(xlabel="cluster size (ants)", ylabel="share of clusters")
        for axes, name in ((gaps, "gaps"), (clusters, "clusters")):
            if table := run.table(name):
                axes.semilogy(*table.values(), "o", markersize=2)
                axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        drawn.suptitle(title)
