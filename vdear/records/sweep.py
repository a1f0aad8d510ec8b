"""A sweep's folder, opened."""

from pathlib import Path
from typing import Any

from vdear.records.files import Summary
from vdear.records.header import read_header
from vdear.records.tables import Table, as_table, read_rows


class Sweep:
    """`rows` has a dict for each finished trial, and `results` is the same as columns."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.header = read_header(folder / "sweep.yaml")
        self.experiment: dict[str, Any] = self.header["experiment"]
        self.rig: dict[str, Any] = self.header["rig"]
        self.seed: int = self.header["seed"]
        self.over: list[str] = self.header["over"]
        self.rows = self._rows("results.csv")
        self.failures = self._rows("failures.csv")

    def __repr__(self) -> str:
        return f"Sweep({str(self.folder)!r}, {self.summary})"

    @property
    def results(self) -> Table:
        return as_table(self.rows)

    @property
    def summary(self) -> Summary:
        return {
            "status": self.header["status"],
            "trials": len(self.rows),
            "failed": len(self.failures),
            "results": str(self.folder / "results.csv"),
        }

    def _rows(self, name: str) -> list[Summary]:
        return read_rows(self.folder / name) if (self.folder / name).exists() else []
