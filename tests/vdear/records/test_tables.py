import csv
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.errors import InputError
from vdear.records.number_rows import format_rows
from vdear.records.tables import read_rows, read_table, write_rows

PATH = Path("results.csv")
CLEAN = "robots,seed,status,mean_speed,ok\n4,281474976710655,completed,1.125,True\n5,7,fault,0.5,\n"
ROWS = [
    {"robots": 4, "seed": 2**48 - 1, "status": "completed", "mean_speed": 1.125, "ok": True},
    {"robots": 5, "seed": 7, "status": "fault", "mean_speed": 0.5, "ok": None},
]


def saved(content, status="completed", encoding="utf-8"):
    Path("sweep.yaml").write_text(f"status: {status}\n")
    PATH.write_bytes(content.encode(encoding))
    return PATH


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", "030", "1e3", "TRUE"])
def test_a_spreadsheet_sees_text_as_text(text):
    write_rows(PATH, [{"name": text, "speed": -1.5}])
    assert list(csv.reader(PATH.read_text().splitlines()))[1] == [f"'{text.strip()}", "-1.5"]


@given(
    st.lists(
        st.fixed_dictionaries(
            {
                "name": st.text("=+-@#'\",;| 019.eaN/é猫", min_size=1).map(
                    lambda t: " ".join(t.split()) or "x"
                ),
                "count": st.integers(-(10**20), 10**20) | st.booleans(),
                "speed": st.floats(allow_nan=False, allow_infinity=False) | st.none(),
            }
        ),
        min_size=1,
        max_size=3,
    )
)
def test_rows_read_back(rows):
    write_rows(PATH, rows)
    assert repr(read_rows(PATH)) == repr([{k: row[k] for k in rows[0]} for row in rows])


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t").upper(), "utf-16"),
        ("Résultats,,,,\n,,,,\n" + CLEAN.replace("mean_speed", "Mean Speed") + ",,,,\n", "cp1252"),
        (CLEAN.rstrip(), "utf-8"),
        (CLEAN.replace("ok\n", "ok\n-,-,,mm/s,-\n"), "utf-8"),
        (CLEAN.replace("281474976710655", '"281,474,976,710,655"'), "utf-8"),
    ],
)
def test_results_saved_by_a_spreadsheet(content, encoding):
    assert read_rows(saved(content, encoding=encoding)) == ROWS
    assert isinstance(read_rows(PATH)[0]["seed"], int)


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 3", "0.5 s"])
def test_a_spoiled_number_is_not_taken_for_text(cell):
    with pytest.raises(InputError, match=r"results\.csv:3: mean_speed: "):
        read_rows(saved(CLEAN.replace("0.5", cell)))


def test_half_a_line_is_left_out():
    assert read_rows(saved(CLEAN + "6,8,compl")) == ROWS
    assert read_table(saved("t_s,x\n0.5,25\n1.0,2", "unfinished"))["x"].tolist() == [25]
    assert read_table(saved("t_s,x\n0.5,25\n1.0,2"))["x"].tolist() == [25, 2]


def test_tables_keep_whole_numbers_and_words():
    table = read_table(saved("t_s;robot;x_mm\n0;3;1,0\n0,5;4;\n"))
    assert [column.dtype.kind for column in table.values()] == ["f", "i", "f"]
    assert table["t_s"].tolist() == [0, 0.5]
    assert math.isnan(table["x_mm"][1])
    assert read_table(saved(CLEAN))["status"].tolist() == ["completed", "fault"]
    assert read_table(saved("t_s,x\n"))["x"].size == 0


@given(st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=4))
def test_compiled_formatting_agrees_with_pythons(thousandths):
    row = [n / 1000 for n in thousandths]
    expected = ",".join(f"{value:.3f}" for value in row) + "\n"
    assert bytes(format_rows(np.array([row]), [3] * len(row))).decode() == expected
