"""What the estimators first take from a set of taps: its echoes, its powers and its delays."""

import math
from dataclasses import replace

import numpy as np

from chansim.core.arrays import ComplexArray, FloatArray
from chansim.core.errors import InputError
from chansim.core.taps import PAIR_SERIES, Taps

_STRETCHES = 512


def echoes(taps: Taps) -> Taps:
    """The taps without the direct path. ITU-R P.682 states its spreads for these alone.

    Args:
        taps: A channel's taps.
    """
    kept = [number for number, name in enumerate(taps.path) if name != "direct"]
    if not kept:
        raise InputError("the channel has no path but the direct one, so there are no echoes to measure.")
    path = tuple(taps.path[number] for number in kept)
    names = (name for name in ("delay_s", "gain", *PAIR_SERIES) if getattr(taps, name) is not None)
    return replace(taps, path=path, **{name: getattr(taps, name)[..., kept] for name in names})


def path_powers(taps: Taps) -> FloatArray:
    """(P,) means of |gain|². Taps with no power at all are refused: they have no spread."""
    in_doubles = (np.asarray(gain, complex) for gain in taps.gain.T)
    power: FloatArray = np.array([np.vdot(gain, gain).real for gain in in_doubles]) / len(taps.gain)
    if not 0 < power.sum() < np.inf:
        raise InputError(f"the taps' mean power is {power.sum():g}, so there is nothing to measure.")
    return power


def unit_gain(gain: ComplexArray, power: float) -> ComplexArray:
    """One path's, scaled to a power of 1 so that single precision holds it."""
    return np.multiply(
        gain, 1 / math.sqrt(power or 1), out=np.empty(gain.size, np.complex64), casting="same_kind"
    )


def delays_move(taps: Taps) -> bool:
    """Whether any delay changes by more than a thousandth of the span of all delays."""
    least_s, most_s = taps.delay_s.min(axis=0), taps.delay_s.max(axis=0)
    return bool((most_s - least_s).max() > 1e-3 * (most_s.max() - least_s.min()))


def delay_points(taps: Taps) -> tuple[FloatArray, FloatArray]:
    """(M, P) delays and their powers, over M stretches of time. M is 1 if the delays stay."""
    power = path_powers(taps)
    if not delays_move(taps):
        return taps.delay_s[[len(taps.time_s) // 2]], power[None]
    count = len(taps.time_s)
    starts = np.unique(np.arange(_STRETCHES) * count // _STRETCHES)
    lengths = np.diff(starts, append=count)[:, None]
    delay_s = np.add.reduceat(taps.delay_s, starts) / lengths
    return delay_s, np.add.reduceat(np.abs(taps.gain) ** 2, starts, dtype=float) / count
