"""The robots' paths over the last field."""

import numpy as np

from vdear.plots import COLOURS, figure
from vdear.records.run import Run

MAX_POINTS = 4000


def draw_paths(run: Run, extent_mm: tuple[float, float, float, float]) -> None:
    tracks = run.tracks
    if not tracks:
        return
    with figure(run.folder / "paths.png", 4.6, 4.4) as drawn:
        axes = drawn.subplots()
        axes.imshow(
            run.field.sum(axis=0), cmap="Greys", origin="lower", extent=extent_mm, vmin=0, vmax=600
        )
        for number, robot in enumerate(np.unique(tracks["robot"])):
            x_mm, y_mm = (tracks[name][tracks["robot"] == robot] for name in ("x_mm", "y_mm"))
            every, colour = max(len(x_mm) // MAX_POINTS, 1), COLOURS[number % 6]
            axes.plot(x_mm[::every], y_mm[::every], color=colour, linewidth=0.6)
            axes.plot(x_mm[0], y_mm[0], "o", color=colour, markerfacecolor="white")
            axes.plot(x_mm[-1], y_mm[-1], "o", color=colour)
        axes.set(
            xlabel="x (mm)", ylabel="y (mm)", title="Paths (open to filled), over the last field"
        )
