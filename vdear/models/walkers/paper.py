"""The figures of Helbing, Schweitzer, Keltsch and Molnár."""

from vdear.config.document import read_document
from vdear.config.validation import validate
from vdear.models.walkers import trail_figures as maps
from vdear.models.walkers.ant_figures import plot_deliveries, plot_trails
from vdear.models.walkers.ant_foraging import AntForaging
from vdear.models.walkers.gain import plot_gain
from vdear.models.walkers.pedestrian_trails import PedestrianTrails
from vdear.plots import PAGE_IN, figure
from vdear.records.files import Summary
from vdear.records.run import Run
from vdear.reproduction.recipe import Evidence

MEASURES = ("mean_detour", "trail_length_ratio", "stuck", "iterations")


def _keys(run: Run) -> PedestrianTrails:
    document = read_document(run.folder / "run.yaml").section("experiment")
    return validate(PedestrianTrails, document)


def _measures(evidence: Evidence) -> Summary:
    return {
        f"{name}_{key}": run.summary[key]
        for name, run in evidence.runs.items()
        for key in MEASURES
        if key in run.summary
    }


def grounds(evidence: Evidence) -> Summary:
    """The ground of each run, side by side."""
    with figure(evidence.path, PAGE_IN, 3.2, pdf=True) as drawn:
        row = drawn.subplots(1, len(evidence.runs), squeeze=False)[0]
        for axes, run in zip(row, evidence.runs.values(), strict=True):
            keys = _keys(run)
            maps.add_scale(axes, maps.plot_ground(axes, keys, run), maps.GROUND_LABEL)
            axes.set_title(f"κ = {keys.scaled[0]:.3g}\n{maps.measures(run)}")
    return _measures(evidence)


def ground_and_potential(evidence: Evidence) -> Summary:
    run = next(iter(evidence.runs.values()))
    keys = _keys(run)
    rows, columns = run.field.shape
    with figure(evidence.path, PAGE_IN, 1.2 + 3.1 * min(rows / columns, 2), pdf=True) as drawn:
        ground, potential = drawn.subplots(1, 2)
        maps.add_scale(ground, maps.plot_ground(ground, keys, run), maps.GROUND_LABEL)
        maps.add_scale(potential, maps.plot_potential(potential, keys, run), maps.POTENTIAL_LABEL)
        drawn.suptitle(f"κ = {keys.scaled[0]:.3g}: {maps.measures(run)}")
    return _measures(evidence)


def stationary(evidence: Evidence) -> Summary:
    """The ground of each run, and how the stationary ones converged."""
    with figure(evidence.path, PAGE_IN, 5.6, pdf=True) as drawn:
        above, below = drawn.subfigures(2, 1, False, height_ratios=(3.2, 2.4))[:, 0]
        row, convergence = above.subplots(1, len(evidence.runs), squeeze=False)[0], below.subplots()
        for axes, (name, run) in zip(row, evidence.runs.items(), strict=True):
            keys = _keys(run)
            maps.add_scale(axes, maps.plot_ground(axes, keys, run), maps.GROUND_LABEL)
            axes.set_title(f"{name}\n{maps.measures(run)}")
            if keys.method == "stationary":
                maps.plot_convergence(convergence, keys, run, name)
                convergence.legend()
    return _measures(evidence)


def ants(evidence: Evidence) -> Summary:
    """The first run's trails, every run's deliveries, and the sweep over sensitivity."""
    first, sweep = next(iter(evidence.runs.values())), next(iter(evidence.sweeps.values()))
    with figure(evidence.path, PAGE_IN, 3.9, pdf=True) as drawn:
        panels = drawn.subplot_mosaic("ab\nac", width_ratios=(1.4, 1))
        plot_trails(panels["a"], AntForaging.model_validate(first.experiment), first)
        panels["a"].set_title("Food marking, food left and branch points")
        for name, run in evidence.runs.items():
            plot_deliveries(panels["b"], run, name)
        panels["b"].legend()
        summary = plot_gain(panels["c"], sweep)
    forks = sweep.results["branch_points"][sweep.results["sensitivity"] > 0]
    return summary | {"mean_branch_points": forks.mean(), "least_branch_points": forks.min()}


FIGURES = {
    "grounds": grounds,
    "ground-and-potential": ground_and_potential,
    "stationary": stationary,
    "ants": ants,
}
