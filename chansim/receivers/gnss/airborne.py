"""An airborne code error that is calibrated to a standard curve.

Each satellite's is a Gaussian constant for the antenna plus a Gauss-Markov process for the airframe. Both
follow the elevation, and 100 s of smoothing leaves the curve's deviation of their sum.
"""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.jit import kernel
from chansim.core.streams import Key
from chansim.fading.noise import complex_normal
from chansim.receivers.gnss.curves import CURVE_SMOOTHING_S, Curves, antenna_sigma_m, multipath_sigma_m
from chansim.receivers.gnss.signals import IONOSPHERE_FREE_WEIGHTS, Bands


class AirborneErrors:
    """Of S satellites on one band, at G evenly spaced times."""

    def __init__(
        self,
        curves: Curves,
        band: Bands,
        is_combined: bool,
        correlation_s: float,
        time_s: FloatArray,
        elevation_deg: FloatArray,
        keys: Sequence[Key],
    ) -> None:
        self._start_s, self._step_s = float(time_s[0]), float(time_s[1] - time_s[0])
        self._memory = math.exp(-self._step_s / correlation_s)
        elevation_deg = cast(FloatArray, elevation_deg.astype(np.float32))  # whose exponential is far quicker
        self._antenna_m = antenna_sigma_m(elevation_deg)
        airframe_m2 = multipath_sigma_m(curves, band, elevation_deg) ** 2 - self._antenna_m**2
        self._airframe_m = np.sqrt(airframe_m2 * (1 + CURVE_SMOOTHING_S / correlation_s))
        if is_combined:  # independent bands fall up to 5 % short of the combination's own curve
            first, second = (multipath_sigma_m(curves, each, elevation_deg) for each in ("l1", "l5"))
            scale = multipath_sigma_m(curves, "l1+l5", elevation_deg) / np.hypot(
                IONOSPHERE_FREE_WEIGHTS[0] * first, IONOSPHERE_FREE_WEIGHTS[1] * second
            )
            self._antenna_m, self._airframe_m = scale * self._antenna_m, scale * self._airframe_m
        pairs = time_s.size // 2 + 1
        normal = math.sqrt(2) * np.array([complex_normal(key, 0, pairs) for key in keys]).view(np.float32)
        wander = normal[:, 1 : time_s.size + 1].astype(float)
        _give_memory(wander, self._memory)
        self.delay_m: FloatArray = self._antenna_m * normal[:, :1] + self._airframe_m * wander
        """(S, G): what is added to the raw code."""

    def smoothed(self, time_s: float, age_s: FloatArray, smoothing_s: float) -> FloatArray:
        """(2, S): what filters of these ages hold of the error at one time, and its variance over runs."""
        stop = round((time_s - self._start_s) / self._step_s) + 1
        steps = np.fmin(np.fmax(np.rint(age_s / self._step_s), 1), stop)  # 1 where there is no age
        starts = stop - steps.astype(np.int64)
        longest = max(1.0, smoothing_s / self._step_s + 0.5)
        held = np.empty((2, starts.size))
        _smooth(self.delay_m, self._antenna_m, self._airframe_m, self._memory, starts, stop, longest, held)
        return held


@kernel
def _give_memory(values: FloatArray, memory: float) -> None:
    """Turn rows of independent normals into Gauss-Markov processes."""
    fresh = np.sqrt(1 - memory * memory)
    for n in range(1, values.shape[1]):
        for s in range(values.shape[0]):
            values[s, n] = memory * values[s, n - 1] + fresh * values[s, n]


@kernel
def _smooth(
    delay_m: FloatArray,
    antenna_m: FloatArray,
    airframe_m: FloatArray,
    memory: float,
    starts: AnyArray,
    stop: int,
    longest: float,
    result: FloatArray,
) -> None:
    """The Hatch filter on the error and on its moments. `shared` is its covariance with the process."""
    for s in range(len(starts)):
        value = bias = variance = shared = 0.0
        for n in range(starts[s], stop):
            weight = 1 / min(n - starts[s] + 1.0, longest)
            kept, new = 1 - weight, weight * airframe_m[s, n]
            value = kept * value + weight * delay_m[s, n]
            bias = kept * bias + weight * antenna_m[s, n]
            shared *= kept * memory
            variance = kept * kept * variance + new * (2 * shared + new)
            shared += new
        result[0, s], result[1, s] = value, bias * bias + variance
