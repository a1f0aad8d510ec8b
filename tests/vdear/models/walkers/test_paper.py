from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import stats

import vdear


def has_ink(path):
    return np.asarray(Image.open(path).convert("L")).std() > 10


@pytest.mark.parametrize("name", ["triangle", "four-places", "stationary"])
def test_figures_of_footpaths(name):
    summary = vdear.reproduce(
        f"walkers-{name}", set={"duration_s": 400, "bundle": 8}, out="out"
    ).summary
    assert has_ink(summary["figure"])
    detours = [value for key, value in summary.items() if key.endswith("mean_detour")]
    assert 1 < min(detours) <= max(detours) < 1.2


def test_the_ants_figure_gives_welchs_interval():
    done = vdear.reproduce("walkers-ants", set={"duration_s": 300}, repeats=4, out="out", workers=1)
    results = vdear.load("out/seeds").results
    groups = [results["delivered"][results["sensitivity"] == value] for value in (0.22, 0)]
    low, high = stats.ttest_ind(*groups, equal_var=False).confidence_interval()
    gain, half_width = done.summary["gain"], done.summary["gain_ci95"]
    assert (gain - half_width, gain + half_width) == pytest.approx((low, high))
    assert has_ink(done.summary["figure"])


@pytest.mark.parametrize(
    ("words", "pictures"),
    [
        ("trails-lawn --set method=stationary", ["convergence.png", "trails.png"]),
        ("trails-direct --set duration_s=1", ["trails.png"]),
        ("ant-foraging --set duration_s=1", ["trails.png"]),
    ],
)
def test_a_run_draws_its_pictures_even_if_it_is_short(cli, words, pictures):
    assert cli(f"run {words} --out out --json").summary["status"] == "completed"
    assert sorted(path.name for path in Path("out").glob("*.png") if has_ink(path)) == pictures
