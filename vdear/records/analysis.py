"""An analysis's folder, opened."""

import json
from functools import cached_property
from pathlib import Path

from sim.errors import InputError
from vdear.reading.text import read_text
from vdear.records.files import Summary
from vdear.records.tables import Table, as_table, read_rows

HEADER = "analysis.yaml"


class Analysis:
    """What `vdear analyze` found."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        path = folder / "summary.json"
        try:
            self.summary: Summary = dict(json.loads(read_text(path)))
        except (json.JSONDecodeError, TypeError) as error:
            raise InputError(f"{path} is damaged ({error}). Run the analysis again.") from error

    def __repr__(self) -> str:
        return f"Analysis({str(self.folder)!r}, {self.summary})"

    @cached_property
    def agents(self) -> Table:
        """A row for each agent."""
        return as_table(read_rows(self.folder / "agents.csv"))

    @cached_property
    def series(self) -> Table:
        """Density, gaps and clusters against time."""
        return as_table(read_rows(self.folder / "series.csv"))
