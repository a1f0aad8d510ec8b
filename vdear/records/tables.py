"""Our own CSV files. A table is a dict of columns, which `pandas.DataFrame` takes as it is."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError
from vdear.reading.text import decode, read_bytes
from vdear.records.files import Summary, Value, plain, replace_file

Table = dict[str, NDArray[Any]]


def read_numbers(path: Path) -> Table:
    """A table of numbers, less a last line that was cut short. Columns with no point are whole."""
    content = read_bytes(path)
    header, _, body = content[: content.rfind(b"\n") + 1].partition(b"\n")
    names = header.decode().strip().split(",") if header else []
    if not body:
        return {name: np.empty(0) for name in names}
    try:
        columns = np.loadtxt(io.BytesIO(body), delimiter=",", ndmin=2).T
        first = body[: body.index(b"\n")].split(b",")
        return {
            name: column if b"." in cell or np.any(column % 1) else column.astype(np.int64)
            for name, cell, column in zip(names, first, columns, strict=True)
        }
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}). Restore it from a copy.") from error


def read_rows(path: Path) -> list[Summary]:
    """Rows of numbers and text, less a last one that was cut short."""
    content = read_bytes(path)
    # Cut before decoding, since a row can end in the middle of a character.
    lines = list(csv.reader(io.StringIO(decode(content[: content.rfind(b"\n") + 1], str(path)))))
    for number, cells in enumerate(lines, 1):
        if cells and len(cells) != len(lines[0]):
            raise InputError(
                f"{path}:{number}: {len(cells)} values for {len(lines[0])} columns. "
                "Delete that line."
            )
    return [dict(zip(lines[0], map(_value, cells), strict=True)) for cells in lines[1:] if cells]


def format_line(values: Iterable[Value]) -> str:
    line = io.StringIO()
    cells = (" ".join(v.split()) if isinstance(v, str) else v for v in values)
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    names = column_names(rows)
    lines = [format_line(names), *(format_line(map(plain(row).get, names)) for row in rows)]
    replace_file(path, "".join(lines))


def column_names(rows: Iterable[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def as_table(rows: Sequence[Summary]) -> Table:
    """Missing numbers become NaN, and missing text is empty."""
    table = {}
    for name in column_names(rows):
        values = [row.get(name) for row in rows]
        blank = "" if any(isinstance(value, str) for value in values) else math.nan
        table[name] = np.array([blank if value is None else value for value in values])
    return table


def _value(cell: str) -> Value:
    if cell in ("", "True", "False"):
        return {"True": True, "False": False}.get(cell)
    try:
        number = json.loads(cell)
    except ValueError:
        return cell
    return number if type(number) in (int, float) else cell
