"""What a tally says of its quantity: moments, percentiles and tails, with 95 % intervals across runs."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from chansim.analysis import tally as t
from chansim.core.arrays import BoolArray, FloatArray, IntArray

Interval = tuple[float | None, float | None]

LEAST_RUNS_BEYOND = 3
"""A percentile is quoted only if so many different runs reach it."""
TAIL_RUNS = 10
"""The far tail is trusted down to a probability of this many runs out of all, as if each gave one sample."""
OVERBOUND_FROM = 0.1
"""A Gaussian overbound covers each tail from this probability outwards."""

_TAIL_PERCENTS = (99.9, 99.99, 99.999, 99.9999, 99.99999)


class Distribution:
    """One cell of a tally, which must hold a sample. Percentiles are those of the magnitude."""

    def __init__(self, tally: t.Tally, cell: int = 0) -> None:
        self._sums = tally.sums[cell]
        self.runs, self.samples = int(self._sums[t.RUNS]), int(self._sums[t.N])
        self.min, self.max = map(float, tally.extremes[cell])
        self.mean = float(self._sums[t.S] / self.samples)
        self.rms = math.sqrt(self._sums[t.Q] / self.samples)
        self.std = math.sqrt(max(self.rms**2 - self.mean**2, 0))
        used = np.flatnonzero(tally.bins[cell, :, t.COUNT])
        self._bins = tally.bins[cell, used]
        self._above = np.cumsum(self._bins[::-1], axis=0)[::-1]
        edges, largest = t.bin_edges(), max(-self.min, self.max)
        self.levels: FloatArray = np.maximum(edges[used], max(self.min, -self.max, 0))
        """The lower edges of the bins that hold samples."""
        self._tops: FloatArray = np.append(edges[used[:-1] + 1], largest)
        self.exceedance: FloatArray = self._above[:, t.COUNT] / self.samples
        """The share of samples whose magnitude reaches each level."""
        self.runs_reaching: IntArray = self._above[:, t.PEAKS].astype(np.int64)

    @property
    def supported_probability(self) -> float:
        return min(1.0, TAIL_RUNS / self.runs)

    @cached_property
    def exceedance_interval(self) -> tuple[FloatArray, FloatArray]:
        """Korn and Graubard's interval: the binomial one, for the sample size that the runs are worth."""
        return self._low(slice(None)), np.minimum.accumulate(self._high(slice(None)))

    @cached_property
    def _hits_and_misses(self) -> FloatArray:
        p, above = self.exceedance, self._above
        if self.samples == self.runs:  # each gives one, so they are independent
            return np.array([above[:, t.COUNT], self.samples - above[:, t.COUNT]])
        scatter = above[:, t.SQUARES] - 2 * p * above[:, t.PRODUCTS] + p**2 * self._sums[t.NN]
        variance = np.maximum(scatter * self.runs / (self.runs - 1) / self.samples**2, 1e-300)
        worth = np.minimum(p * (1 - p) / variance, self.samples)
        # The variance is known only as well as the runs that reach the level can tell it.
        freedom, rows = np.unique(np.maximum(self.runs_reaching - 1, 1), return_inverse=True)
        worth *= (ndtri(0.975) / stdtrit(freedom, 0.975))[rows] ** 2
        return np.array([p * worth, worth - p * worth])

    def _low(self, rows: slice | IntArray) -> FloatArray:
        p = self.exceedance[rows]
        if self.runs < 2:
            return np.zeros_like(p)
        hits, misses = self._hits_and_misses[:, rows]
        with np.errstate(all="ignore"):
            return np.asarray(np.where(p < 1, betaincinv(hits, misses + 1, 0.025), 0.025 ** (1 / self.runs)))

    def _high(self, rows: slice | IntArray) -> FloatArray:
        p = self.exceedance[rows]
        if self.runs < 2:
            return np.ones_like(p)
        hits, misses = self._hits_and_misses[:, rows]
        with np.errstate(all="ignore"):
            return np.where(p < 1, betaincinv(hits + 1, misses, 0.975), 1.0)

    def _first_level(self, rows: IntArray, holds: Callable[[IntArray], BoolArray]) -> float | None:
        """Of the first of these rows for which something holds that is costly to tell."""
        for some in np.split(rows, 4 ** np.arange(2, 6)):
            if (found := some[holds(some)]).size:
                return float(self.levels[found[0]])
        return None

    def percentile(self, percent: float) -> float | None:
        """The magnitude that so many percent of samples stay below; None if too few runs reach it."""
        beyond = 1 - percent / 100
        index = int(np.flatnonzero(self.exceedance >= beyond)[-1])
        if self.runs_reaching[index] < LEAST_RUNS_BEYOND:
            return None
        share = (self.exceedance[index] - beyond) * self.samples / self._bins[index, t.COUNT]
        return float(self.levels[index] + share * (self._tops[index] - self.levels[index]))

    def percentile_interval(self, percent: float) -> Interval:
        """Rounded outwards to whole bins. An end that the runs cannot bound is None."""
        if self.percentile(percent) is None:
            return None, None
        beyond = 1 - percent / 100
        lower, higher = np.flatnonzero(self.exceedance >= beyond), np.flatnonzero(self.exceedance <= beyond)
        surely_below = self._first_level(lower[::-1], lambda rows: self._low(rows) >= beyond)
        surely_above = self._first_level(higher, lambda rows: self._high(rows) <= beyond)
        if surely_above is None and 1 - 0.025 ** (1 / self.runs) <= beyond:
            surely_above = float(self._tops[-1])
        return surely_below, surely_above

    def _half_width(self, of_value: float, of_square: float) -> float:
        """Of the interval for the mean of `of_value × x + of_square × x²`, a ratio of sums over runs."""
        a, b, sums = of_value, of_square, self._sums
        mean = a * self.mean + b * self.rms**2
        squares = a * a * sums[t.SS] + 2 * a * b * sums[t.SQ] + b * b * sums[t.QQ]
        scatter = squares - 2 * mean * (a * sums[t.SN] + b * sums[t.QN]) + mean**2 * sums[t.NN]
        deviation = math.sqrt(max(scatter, 0) * self.runs / (self.runs - 1)) / self.samples
        return float(stdtrit(self.runs - 1, 0.975)) * deviation

    def moment_intervals(self) -> dict[str, Interval]:
        if self.runs < 2:
            return dict.fromkeys(("mean", "std", "rms"), (None, None))

        def of_root(root: float, half_width: float) -> Interval:
            return math.sqrt(max(root**2 - half_width, 0)), math.sqrt(root**2 + half_width)

        half_width = self._half_width(1, 0)
        return {
            "mean": (self.mean - half_width, self.mean + half_width),
            "std": of_root(self.std, self._half_width(-2 * self.mean, 1)),
            "rms": of_root(self.rms, self._half_width(0, 1)),
        }

    def signed_bins(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The lower and upper edges of the bins that hold signed values, rising, and their shares."""
        negative = self._bins[:, t.NEGATIVE]
        counts = np.concatenate([negative[::-1], self._bins[:, t.COUNT] - negative])
        low = np.concatenate([-self._tops[::-1], self.levels])[counts > 0]
        high = np.concatenate([-self.levels[::-1], self._tops])[counts > 0]
        return np.maximum(low, self.min), np.minimum(high, self.max), counts[counts > 0] / self.samples

    def overbound_sigma(self, centre: float) -> float:
        """The least deviation of a Gaussian about `centre` whose tails lie above both of the samples'."""
        low, high, shares = self.signed_bins()
        sigma = 0.0
        for distance, tail in (
            (high - centre, np.cumsum(shares[::-1])[::-1]),
            (centre - low, np.cumsum(shares)),
        ):
            # Each bin is taken at its outer edge, so the bound holds wherever in it the samples lie.
            covered = tail - shares < OVERBOUND_FROM
            ratios = distance[covered] / -ndtri(np.minimum(tail[covered], OVERBOUND_FROM))
            sigma = max(sigma, float(ratios.max()))
        return sigma

    def paired_overbound(self) -> dict[str, float] | None:
        """The least `bias`, with its `sigma`, for which Φ((x - b)/σ) ≤ F(x) ≤ Φ((x + b)/σ) (Rife's pair).

        It holds wherever both F and 1 - F are at least `to_probability`; None if the runs support no tail.
        """
        if (rarest := self.supported_probability) >= 0.5:
            return None
        low, high, shares = self.signed_bins()
        below = np.append(0, np.cumsum(shares))
        covered = (below[1:] >= rarest) & (below[:-1] <= 1 - rarest)
        scores = ndtri(np.clip(below, rarest, 1 - rarest))
        # The bias must reach each of these lines in sigma, so it is convex, and its slope tells the way.
        offsets = np.concatenate([high[covered], -low[covered]])
        slopes = np.concatenate([-scores[:-1][covered], scores[1:][covered]])
        least, sigma = 0.0, float(high[covered][-1] - low[covered][0]) / -float(scores[0])
        for _ in range(24):
            middle = (least + sigma) / 2
            is_rising = slopes[np.argmax(offsets + slopes * middle)] > 0
            least, sigma = (least, middle) if is_rising else (middle, sigma)
        return {
            "sigma": sigma,
            "bias": max(float(np.max(offsets + slopes * sigma)), 0),
            "to_probability": rarest,
        }

    def summary(self, tails: bool = False) -> dict[str, Any]:
        """The figures of a result. With `tails`, also the far percentiles that the runs support."""
        percents: list[float] = [50, 95, 99]
        if tails:
            percents += [p for p in _TAIL_PERCENTS if 1 - p / 100 >= self.supported_probability * (1 - 1e-6)]
        result: dict[str, Any] = {name: getattr(self, name) for name in ("mean", "std", "rms", "min", "max")}
        result |= {f"p{percent}": self.percentile(percent) for percent in percents}
        result["ci"] = self.moment_intervals() | {f"p{p}": self.percentile_interval(p) for p in percents}
        return result | {"runs": self.runs, "samples": self.samples}
