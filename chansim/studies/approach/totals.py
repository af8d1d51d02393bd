"""All that is kept of an approach study's runs."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from chansim.analysis.gaussian_tail import tail_sums
from chansim.analysis.tally import WORST_RUNS, Tally
from chansim.core.arrays import FloatArray, IntArray
from chansim.navigation.operations import FOOT_M
from chansim.runner.study import Block
from chansim.runner.totals import RunTotals
from chansim.studies.approach.guidance import Guidance
from chansim.studies.approach.run import RANGE_ERRORS, RANGE_PARTS, ApproachRun
from chansim.studies.approach.sky import Sky

HEIGHT_EDGES_M = (0, 10, 30, 60, 100, 150, 200, 300, 400, 600, 800, 1000, math.inf)
ELEVATION_EDGES_DEG = (0, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)
# A tally's cells: all samples, then the bands of height, then those of elevation.
HEIGHT_CELLS = range(1, len(HEIGHT_EDGES_M))
ELEVATION_CELLS = range(HEIGHT_CELLS.stop, HEIGHT_CELLS.stop + len(ELEVATION_EDGES_DEG) - 1)
_CELL_OF_DEGREE = ELEVATION_CELLS.start + np.searchsorted(ELEVATION_EDGES_DEG[1:-1], range(91), "right")
PER_SATELLITE = RANGE_ERRORS + RANGE_PARTS

STANFORD_BINS, STANFORD_LIMITS = 120, 1.5
"""Both axes of the Stanford diagram reach so many alert limits. The last bin takes what lies beyond."""
ROW_START = ("run", "height_ft", "time_s", "start_time", "satellites", "available")
"""A row goes on with each quantity: of the satellites' errors, the one of the largest magnitude."""
ROWS = "rows"
_AT_HEIGHTS, _WORST_ROWS, _SUM = "at_heights", "worst_rows", "sum:"


@lru_cache(maxsize=1)
def _cells(sky: Sky) -> tuple[IntArray, IntArray]:
    """Those of each position, (N, 2), and of each range, (S × N, 3)."""
    ranges = np.zeros((*sky.elevation_deg.shape, 3), np.int64)
    ranges[..., 1] = HEIGHT_CELLS.start + np.searchsorted(HEIGHT_EDGES_M[1:-1], sky.height_m, "right")
    ranges[..., 2] = _CELL_OF_DEGREE.take((sky.elevation_deg + 1e-6).astype(np.int64), mode="clip")
    return np.ascontiguousarray(ranges[0, :, :2]), ranges.reshape(-1, 3)


class Totals(RunTotals):
    """Of the runs of one scenario."""

    def __init__(self, quantities: Sequence[str], heights_ft: Sequence[float] = ()) -> None:
        super().__init__(
            {n: (ELEVATION_CELLS if n in PER_SATELLITE else HEIGHT_CELLS).stop for n in quantities}
        )
        self.heights_ft = heights_ft
        self.at_heights = Tally(len(heights_ft) * len(quantities))
        """A cell for each quantity at the first height, then at the second, and so on."""
        self.sums: dict[str, FloatArray] = {}
        """Arrays that add up over runs."""
        self.worst_rows = np.empty((0, len(ROW_START) + len(quantities)))
        """Of the merged blocks' rows, those that hold the largest magnitudes."""
        self._rows: list[list[float]] = []

    def add(self, run: ApproachRun) -> None:
        sky, (position_cells, range_cells) = run.sky, _cells(run.sky)
        for name, tally in self.tallies.items():
            cells = range_cells if name in PER_SATELLITE else position_cells
            tally.add_run(run.number, run.errors[name].ravel(), cells)
        ranges, hidden = sky.sample_counts
        for name, count in (
            ("runs", 1),
            ("epochs", sky.time_s.size),
            ("satellites", sum(ranges) / sky.time_s.size),
            ("ranges", sum(ranges)),
            ("hidden", hidden),
            ("cycle_slips", run.cycle_slips),
            ("losses_of_lock", run.losses_of_lock),
        ):
            self.counts[name] += count
        for channel, count in zip(run.channels, ranges, strict=True):
            self.add_outside(channel.outside_range, count)
        self._add_heights(run)
        if run.guidance:
            self._add_guidance(run.guidance)
        if run.bands[0].airborne:
            held_deg = sky.elevation_deg[~np.isnan(run.errors[RANGE_ERRORS[0]])]
            self._add_sum(
                "tenths_of_elevation", np.bincount((10 * held_deg + 0.5).astype(np.int64), minlength=901)
            )

    def _add_sum(self, name: str, values: FloatArray | IntArray) -> None:
        if name not in self.sums:
            self.sums[name] = np.zeros(values.shape)
        self.sums[name] += values

    def _add_heights(self, run: ApproachRun) -> None:
        values: list[float] = []
        cells: list[int] = []
        for number, height_ft in enumerate(self.heights_ft):
            if (epoch := run.sky.epoch_at(FOOT_M * height_ft)) is None:
                continue
            each = [run.errors[name][..., epoch].ravel().tolist() for name in self.tallies]
            values += chain.from_iterable(each)
            cells += [number * len(each) + at for at, samples in enumerate(each) for _ in samples]
            available = run.guidance.available[epoch] if run.guidance else math.nan
            self.counts[f"passed:{number}"] += 1
            self.counts[f"available:{number}"] += available == 1
            for name, parts in run.gaussian_parts(epoch).items():
                self._add_sum(f"tail:{number}:{name}", tail_sums(*parts))
            held = [[value for value in samples if value == value] for samples in each]
            start = [run.number, height_ft, run.sky.time_s[epoch], run.sky.start_s or math.nan]
            largest = (max(samples, key=abs, default=math.nan) for samples in held)
            self._rows.append([*start, len(held[0]), available, *largest])
        if values:
            self.at_heights.add_run(run.number, np.array(values), np.array(cells)[:, None])

    def _add_guidance(self, guidance: Guidance) -> None:
        final, available = guidance.final, guidance.available[guidance.final]
        error_m, level_m = np.abs(guidance.bounded_m[:, final]), guidance.levels_m[:, final]
        for name, count in (
            ("available_runs", available.all()),
            ("final_epochs", available.size),
            ("available_epochs", available.sum()),
            ("misleading_epochs", (error_m > level_m).any(axis=0).sum()),
            ("hazardous_epochs", (available & (error_m > guidance.limits_m[:, final]).any(axis=0)).sum()),
        ):
            self.counts[name] += int(count)
        per_m = STANFORD_BINS / (STANFORD_LIMITS * guidance.operation.vertical_alert_limit_m)
        pairs_m = np.array([level_m[1], error_m[1]])[:, ~np.isnan(level_m[1])]
        row, column = np.minimum(per_m * pairs_m, STANFORD_BINS - 1).astype(np.int64)
        self._add_sum("stanford", np.bincount(row * STANFORD_BINS + column, minlength=STANFORD_BINS**2))

    def block(self) -> Block:
        block = super().block() | {_SUM + name: values for name, values in self.sums.items()}
        if self._rows:
            rows = np.array(self._rows, float)
            block |= {ROWS: rows, _WORST_ROWS: self._keep_worst(rows), **self.at_heights.arrays(_AT_HEIGHTS)}
        return block

    def merge(self, block: Block) -> None:
        super().merge(block)
        for name in (each for each in block if each.startswith(_SUM)):
            self._add_sum(name.removeprefix(_SUM), block[name])
        if ROWS in block:
            self.at_heights.merge(_AT_HEIGHTS, block)
            rows = block.get(_WORST_ROWS, block[ROWS])
            self.worst_rows = self._keep_worst(np.concatenate([self.worst_rows, rows]))

    def _keep_worst(self, rows: FloatArray) -> FloatArray:
        return rows.take(np.unique(np.concatenate([_worst(rows, each) for each in self.heights_ft])), axis=0)

    def worst_runs(self, height_ft: float, quantity: int) -> list[tuple[float, int]]:
        """As a tally's, at one height."""
        rows = self.worst_rows[_worst(self.worst_rows, height_ft)[:, quantity]]
        return [(abs(row[len(ROW_START) + quantity]), int(row[0])) for row in rows.tolist()]


def _worst(rows: FloatArray, height_ft: float) -> IntArray:
    """(W, Q): for each quantity, the rows at a height that have its largest magnitudes."""
    there = np.flatnonzero(rows[:, 1] == height_ft)
    return there[np.argsort(-np.abs(rows[there, len(ROW_START) :]), axis=0, kind="stable")[:WORST_RUNS]]
