"""What a sounder's responses tell beside their paths, and where they may mislead."""

import math
from dataclasses import dataclass

import numpy as np

from chansim.analysis.fit.arrivals import Arrivals
from chansim.analysis.fit.fading import Fading, most_alike
from chansim.analysis.fit.wrapping import unwrapped
from chansim.core.arrays import FloatArray
from chansim.core.errors import warn

_LEAST_RANGE_DB = 20
_MOST_UNEXPLAINED = 0.02
_WEAK_FIRST_DB = 10
_LEAST_COPY = 1e-3  # of the strongest path's power


@dataclass(frozen=True, eq=False)
class Sounding:
    """What only impulse responses tell. Powers are against that of all paths."""

    delay_step_s: float
    profile: FloatArray
    """The mean power of each column."""
    noise: float
    arrivals: Arrivals
    first_arrival_s: float
    """After the first column."""
    weakest: float
    power_db: float
    """Of all paths, in the file's own unit."""


def warn_of_doubts(sounding: Sounding, fadings: list[Fading]) -> None:
    """`fadings` are those of its arrivals."""
    power = np.array([each.power for each in fadings])
    _warn_of_limits(sounding)
    _warn_of_first_arrival(sounding, power)
    _warn_of_copies(sounding, fadings, power)


def _warn_of_limits(sounding: Sounding) -> None:
    if (range_db := -10 * math.log10(sounding.weakest)) < _LEAST_RANGE_DB:
        warn(
            f"the noise hides any path more than {range_db:.0f} dB under the total power, so the delay spread"
            " may be too small. A longer record shows weaker paths."
        )
    if sounding.arrivals.unexplained > _MOST_UNEXPLAINED:
        warn(
            f"the paths leave {100 * sounding.arrivals.unexplained:.0f} % of the measured power unexplained:"
            " there are too many of them, or the sounder's pulse is of an unusual shape."
        )


def _warn_of_first_arrival(sounding: Sounding, power: FloatArray) -> None:
    """It is the direct path of every later command."""
    delay, length = sounding.arrivals.delay, sounding.profile.size
    if delay[0] < -sounding.arrivals.pulse.resolution:
        warn(
            f"the responses wrap round, so the path in column {delay[0] + length:.0f} is taken as the first"
            " arrival. If it is a late echo, roll the columns until it ends before the last."
        )
    elif power[first := np.argmin(unwrapped(delay, power, length))] > power[0]:
        warn(
            f"a strong path comes late, in column {delay[first]:.0f}. If the responses wrap round, as after"
            " an inverse FFT, the delays are wrong: roll the columns to put the first arrival near the start."
        )
    if (under_db := 10 * math.log10(power.max() / power[0])) > _WEAK_FIRST_DB:
        warn(
            f"the first arrival is {under_db:.0f} dB under the strongest path, yet counts as the direct one."
            " Unless the line of sight was blocked, check that the sounder's own response is divided out."
        )


def _warn_of_copies(sounding: Sounding, fadings: list[Fading], power: FloatArray) -> None:
    """A sounder's filter that is not of the pulse's shape shows each path again at other delays."""
    found, notable = sounding.arrivals, np.flatnonzero(power > _LEAST_COPY * power.max()).tolist()
    alike, *pair = most_alike(found.gain, fadings, notable)
    if alike > 0.8:
        first_s, second_s = (found.delay[pair] - found.delay[0]) * sounding.delay_step_s
        warn(
            f"the path at {second_s * 1e6:.4g} µs is a copy of that at {first_s * 1e6:.4g} µs. If the"
            " sounder's own filter or an empty subcarrier made it, the spreads, K factor and error rates are"
            " wrong: divide out the sounder's response first."
        )
