"""From range errors to position errors, by weighted least squares with a clock for each system."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from chansim.core.arrays import FloatArray

_LEAST_VOLUME = 1e-10
"""Of the normal matrix, against a sphere of the same trace. A flatter geometry fixes no position."""


class Solution(NamedTuple):
    """For S satellites at N times, along east, north and up. It is NaN where there is no position."""

    gain: FloatArray
    """(3, S, N): metres of position for each metre of range."""
    covariance: FloatArray
    """(3, 3, N): of the position, if each weight is the inverse of its range's variance."""

    def error_m(self, range_error_m: FloatArray) -> FloatArray:
        """(3, N) from (S, N). A range that has no weight may be NaN."""
        return np.asarray(
            np.einsum("asn,sn->an", self.gain, np.where(np.isnan(range_error_m), 0, range_error_m))
        )


def solve(towards: FloatArray, weight: FloatArray, systems: Sequence[Hashable] | None = None) -> Solution:
    """`towards` (3, S, N) points at the satellites. A `weight` (S, N) of 0 leaves one out.

    A clock takes up whatever the ranges of its system share, so it is eliminated by removing their mean.

    >>> towards = np.array([[0, 0, 0.866, -0.866], [0, 1, -0.5, -0.5], [1, 0, 0, 0]])[..., None]
    >>> round(float(solve(towards, np.ones((4, 1))).error_m(np.array([[0], [1], [1], [1.0]]))[2, 0]), 9)
    1.0
    """
    rows = np.empty_like(towards)
    kinds = dict.fromkeys(systems or [None])
    for system in kinds:
        members = np.array([each == system for each in systems or ()]) if len(kinds) > 1 else slice(None)
        lines, weights = towards[:, members], weight[members]
        centre = np.einsum("asn,sn->an", lines, weights) / np.maximum(weights.sum(axis=0), 1e-300)
        rows[:, members] = centre[:, None] - lines
    weighted = rows * weight
    normal = np.einsum("asn,bsn->abn", weighted, rows)
    (a, b, c), (_, d, e), (_, _, f) = normal
    ab, ac, bc = c * e - b * f, b * e - c * d, b * c - a * e
    adjugate = np.array([[d * f - e * e, ab, ac], [ab, a * f - c * c, bc], [ac, bc, a * d - b * b]])
    determinant = a * adjugate[0, 0] + b * ab + c * ac
    fixed = (determinant > _LEAST_VOLUME * ((a + d + f) / 3) ** 3) & (np.count_nonzero(weight, axis=0) > 3)
    covariance = adjugate / np.where(fixed, determinant, np.nan)
    return Solution(np.einsum("abn,bsn->asn", covariance, weighted), covariance)
