import re

import pytest

import vdear


def test_seeds_that_a_spreadsheet_has_rounded_are_made_again():
    options = {"over": {"evaporation": "0,0.5"}, "set": {"cells": 9, "steps": 99}, "workers": 1}
    sweep = vdear.sweep("ant-trail", out="s", **options)
    path = sweep.folder / "results.csv"
    rounded = re.sub(r",(\d{12,15}),", lambda seed: f",{int(seed[1]):.5E},", path.read_text())
    path.write_text(rounded.replace("\n0.0,", "\n0,"))
    assert vdear.sweep("ant-trail", out="s", **options).rows == sweep.rows


def test_a_decimal_comma_in_a_list_is_not_taken_for_two_values():
    with pytest.raises(vdear.InputError, match="one number or two"):
        vdear.sweep("robot-ring", over={"evaporation_per_s": "0,03"})
