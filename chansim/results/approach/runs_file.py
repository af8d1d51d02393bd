"""`runs.csv`: a row for each run and height, written as the blocks come in."""

import csv
import itertools
import math
import os
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from chansim.core.arrays import FloatArray
from chansim.core.output import spreadsheet_cell

_WHOLE = ("run", "satellites", "available")


def _cells(name: str, values: list[float]) -> list[str]:
    if name == "start_time":
        instants = (datetime.fromtimestamp(0 if math.isnan(each) else each, UTC) for each in values)
        return [f"{instant:%Y-%m-%dT%H:%M:%SZ}" for instant in instants]
    form = ".0f" if name in _WHOLE else ".7g"
    return ["" if math.isnan(value) else format(value, form) for value in values]


class RunsFile:
    """A temporary file, which lasts as long as this object."""

    def __init__(self, sweeps: Mapping[str, Sequence[Any]], most_rows: int) -> None:
        self._sweeps, self._most_rows = sweeps, most_rows
        self._header: Sequence[str] = ()
        self.path: Path | None = None
        """None until there is a row."""
        self.rows = 0
        """All that were offered, written or not."""

    def __fspath__(self) -> str:
        return str(self.path)

    def start(self, header: Sequence[str]) -> None:
        self._header, self._points = header, list(itertools.product(*self._sweeps.values()))

    def add(self, point: int, columns: dict[str, FloatArray]) -> None:
        count = min(len(columns["run"]), self._most_rows - self.rows)
        self.rows += len(columns["run"])
        if count <= 0:
            return
        lines: list[Sequence[Any]] = []
        if self.path is None:
            handle, name = tempfile.mkstemp(prefix="chansim-runs-", suffix=".csv")
            os.close(handle)
            self.path = Path(name)
            weakref.finalize(self, _remove, self.path, os.getpid())
            lines.append([*map(spreadsheet_cell, self._sweeps), *self._header])
        swept = [[spreadsheet_cell(value)] * count for value in self._points[point]]
        cells = [
            _cells(n, columns[n][:count].tolist()) if n in columns else [""] * count for n in self._header
        ]
        with self.path.open("a", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([*lines, *zip(*swept, *cells, strict=True)])


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker has a copy of the object
        path.unlink(missing_ok=True)
