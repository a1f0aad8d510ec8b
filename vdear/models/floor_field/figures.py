"""The figures of one run, and the parts that other figures share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from scipy import ndimage

from sim.arrays import Floats
from vdear.plots import COLOURS, COLUMN_IN, PAGE_IN, figure
from vdear.records.run import Run
from vdear.records.tables import Table

WALL_COLOUR = "#3a3f4a"
MAX_NAMED_EXITS = 6


def draw_run(run: Run, lattice_mm: float) -> None:
    curve = run.table("evacuation")
    if "exit_1" in curve:
        with figure(run.folder / "evacuation.png", COLUMN_IN, 2.6) as drawn:
            _plot_curve(drawn.subplots(), curve, run)
    maps = {
        "density": ("density_per_m2", "mean density (people/m²)", "YlOrRd"),
        "field": ("field", "last dynamic field", "Blues"),
    }
    for name, (array, label, colours) in maps.items():
        with figure(run.folder / f"{name}.png", *_size_in(run)) as drawn:
            axes = drawn.subplots()
            image = plot_map(axes, run, lattice_mm, run.array(array), colours)
            wide = _size_in(run)[0] == PAGE_IN
            place = "bottom" if wide else "right"
            drawn.colorbar(image, label=label, location=place, shrink=0.5 if wide else 0.8)


def _size_in(run: Run) -> tuple[float, float]:
    rows, columns = run.array("walls").shape
    if columns > 2 * rows:
        return PAGE_IN, 1.1 + 6.6 * rows / columns
    return 4.4, min(0.5 + 3.2 * rows / columns, 7.0)


def _plot_curve(axes: Axes, curve: Table, run: Run) -> None:
    exits = [name for name in curve if name.startswith("exit_")]
    axes.step(curve["t_s"], curve["evacuated"], where="post", color="black", label="evacuated")
    axes.step(curve["t_s"], curve["inside"], where="post", color="black", ls=":", label="inside")
    if 1 < len(exits) <= MAX_NAMED_EXITS:
        for name in exits:
            axes.step(curve["t_s"], curve[name], where="post", label=name.replace("_", " "))
    step_s = run.experiment["step_s"]
    steps = axes.secondary_xaxis("top", functions=(lambda t: t / step_s, lambda n: n * step_s))
    steps.set_xlabel("steps")
    axes.set(xlabel="time (s)", ylabel="people")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    if run.status != "completed":
        axes.set_title(f"Cut short with {run.summary['remaining']} inside")
    axes.legend()


def plot_map(
    axes: Axes, run: Run, lattice_mm: float, levels: Floats | None = None, colours: str = "Greys"
) -> AxesImage:
    """A run's walls and exits in metres, over some levels."""
    walls, exits, cell_m = run.array("walls"), run.array("exits"), lattice_mm / 1000
    extent = (0, walls.shape[1] * cell_m, 0, walls.shape[0] * cell_m)
    shown = np.zeros(walls.shape) if levels is None else levels
    image = axes.imshow(
        shown, colours, vmin=0, vmax=shown.max() or 1, origin="lower", extent=extent
    )
    plan = np.ma.masked_array(exits > 0, ~walls & (exits == 0))
    fixed = ListedColormap([WALL_COLOUR, COLOURS[2]])
    axes.imshow(plan, fixed, vmin=0, vmax=1, origin="lower", extent=extent, interpolation="nearest")
    if 1 < exits.max() <= MAX_NAMED_EXITS:
        for number, box in enumerate(ndimage.find_objects(exits), 1):
            if box:
                y, x = ((span.start + span.stop) / 2 * cell_m for span in box)
                disc = {"boxstyle": "circle,pad=0.15", "color": COLOURS[2]}
                axes.text(x, y, str(number), color="white", ha="center", va="center", bbox=disc)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.spines[:].set_visible(False)
    return image
