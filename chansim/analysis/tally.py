"""Counts and sums over Monte Carlo runs that can be merged, in memory that does not grow.

Samples within a run are correlated, so beside each total the tally keeps what is needed for its variance
across runs. Magnitudes go into bins on a logarithmic scale: 128 to the octave, so that none is wider than
0.8 % of its value, from 2**-20 to 2**14 (1e-6 to 16384). The end bins take whatever lies beyond.
"""

from collections.abc import Mapping

import numpy as np

from chansim.core.arrays import AnyArray, FloatArray, IntArray
from chansim.core.jit import is_kept, kernel, uncounted

RESOLUTION = 1 / 128
_SHIFT = 45  # a float64's exponent and the first 7 bits of its mantissa number the bin
_FIRST_BIN = (1023 - 20) * 128
BINS = 34 * 128
WORST_RUNS = 10

# For each cell, with n samples in a run, whose sum is s and sum of squares q: sums over runs.
RUNS, N, NN, S, SS, SN, Q, QQ, QN, SQ = range(10)
# For each bin, sums over runs. Added up from the top bin down, the last three give Σe², Σen and the number
# of runs with e > 0, where e is the number of a run's samples in that bin and above.
COUNT, NEGATIVE, SQUARES, PRODUCTS, PEAKS = range(5)


def bin_edges() -> FloatArray:
    edges = ((np.arange(BINS + 1) + _FIRST_BIN) << _SHIFT).view(np.float64)
    edges[0] = 0
    return edges


class Tally:
    """One quantity in several cells, such as bands of height. A sample can count in several at once."""

    def __init__(self, cells: int) -> None:
        self.sums = np.zeros((cells, 10))
        self.extremes = np.tile([np.inf, -np.inf], (cells, 1))
        self.bins = np.zeros((cells, BINS, 5))
        self._peaks: list[tuple[float, int]] = []
        self._scratch = np.zeros((cells, BINS), np.int64), np.zeros((cells, 5)), np.empty(BINS, np.int64)

    def add_run(self, run: int, values: FloatArray, cells: IntArray) -> None:
        """Add a run's N values, each to the M cells in its row of `cells` (N, M). NaN is left out."""
        peak = _add(np.ascontiguousarray(values), cells, self.sums, self.extremes, self.bins, *self._scratch)
        if peak >= 0:
            self._peaks.append((peak, run))
        if len(self._peaks) > 10 * WORST_RUNS:
            self._peaks = self.worst_runs()

    def worst_runs(self) -> list[tuple[float, int]]:
        """The largest magnitudes that runs reached, with the runs' numbers."""
        return sorted(self._peaks, key=lambda peak: (-peak[0], peak[1]))[:WORST_RUNS]

    def arrays(self, name: str) -> dict[str, AnyArray]:
        """The tally as compact arrays, for `merge`."""
        used = np.flatnonzero(self.bins[..., COUNT] > 0)
        counts = self.bins.reshape(-1, 5).take(used, axis=0).T
        return {
            f"{name}.sums": self.sums,
            f"{name}.extremes": self.extremes,
            f"{name}.steps": np.diff(used, prepend=0).astype(np.int32),
            f"{name}.bins": counts.astype(np.uint32 if counts.max(initial=0) < 2**32 else float, order="C"),
            f"{name}.worst": np.array(self.worst_runs()).reshape(-1, 2),
        }

    def merge(self, name: str, arrays: Mapping[str, AnyArray]) -> None:
        """Add the runs of another tally."""
        self.sums += arrays[f"{name}.sums"]
        low, high = arrays[f"{name}.extremes"].T
        self.extremes = np.column_stack(
            [np.minimum(self.extremes[:, 0], low), np.maximum(self.extremes[:, 1], high)]
        )
        used = np.cumsum(arrays[f"{name}.steps"])
        for column, more in zip(self.bins.reshape(-1, 5).T, arrays[f"{name}.bins"], strict=True):
            np.add.at(column, used, more.astype(float))
        self._peaks = self.worst_runs() + [(float(peak), int(run)) for peak, run in arrays[f"{name}.worst"]]


def is_compiled() -> bool:
    return is_kept(_add)


def compile_tally() -> None:
    Tally(1).add_run(0, np.zeros(1), np.zeros((1, 1), np.int64))


@uncounted
@kernel
def _add(
    values: FloatArray,
    cells: IntArray,
    sums: FloatArray,
    extremes: FloatArray,
    bins: FloatArray,
    counts: IntArray,
    totals: FloatArray,
    used: IntArray,
) -> float:
    """Returns the run's largest magnitude, or -1 if it has no sample.

    The last three are room to work in. `counts` has the run's samples in each bin, and above bit 32 the
    negative ones; `totals` their number, sum, sum of squares, highest bin, and `BINS` less the lowest.
    """
    peak = -1.0
    for i in range(values.size):
        value = values[i]
        if value != value:
            continue
        peak = abs(value) if abs(value) > peak else peak
        b = int(np.float64(abs(value)).view(np.int64) >> _SHIFT) - _FIRST_BIN
        b = 0 if b < 0 else BINS - 1 if b >= BINS else b
        for m in range(cells.shape[1]):
            c = np.uint64(cells[i, m])
            counts[c, np.uint64(b)] += 1 + (np.int64(value < 0) << 32)
            totals[c, 0] += 1
            totals[c, 1] += value
            totals[c, 2] += value * value
            if b > totals[c, 3]:
                totals[c, 3] = b
            if BINS - b > totals[c, 4]:
                totals[c, 4] = BINS - b
            if value < extremes[c, 0]:
                extremes[c, 0] = value
            if value > extremes[c, 1]:
                extremes[c, 1] = value
    for cell in range(sums.shape[0]):
        n, s, q = totals[cell, 0], totals[cell, 1], totals[cell, 2]
        if n == 0:
            continue
        terms = (1.0, n, n * n, s, s * s, s * n, q, q * q, q * n, s * q)
        for column in range(10):
            sums[cell, column] += terms[column]
        found, above = 0, 0.0
        for b in range(int(totals[cell, 3]), BINS - int(totals[cell, 4]) - 1, -1):
            used[np.uint64(found)] = b  # listed without a branch, which could not be predicted
            found += counts[cell, np.uint64(b)] != 0
        bins[cell, used[0], PEAKS] += 1
        for i in range(found):
            at = np.uint64(used[i])
            count = counts[cell, at] & 0xFFFFFFFF
            bins[cell, at, COUNT] += count
            bins[cell, at, NEGATIVE] += counts[cell, at] >> 32
            bins[cell, at, SQUARES] += count * (2 * above + count)
            bins[cell, at, PRODUCTS] += count * n
            counts[cell, at], above = 0, above + count
        for column in range(5):
            totals[cell, column] = 0
    return peak
