"""How alike the channel is at other times and frequencies (FAA multipath handbook, eq. 30 and 65)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chansim.analysis.paths import delay_points, path_powers, unit_gain
from chansim.analysis.profiles import moments
from chansim.core.arrays import AnyArray, ComplexArray, FloatArray, IntArray
from chansim.core.errors import require_range
from chansim.core.taps import Taps
from chansim.core.taps_rate import taps_rate_hz

_REACH = 256  # lags, either side, from which a value between lags is interpolated
_PATHS_AT_ONCE = 4  # which SciPy transforms side by side
_FINE_LAGS = 64  # beyond these, the correlation falls slowly enough for straight lines


def time_frequency_correlation(taps: Taps, offset_hz: ArrayLike, lag_s: ArrayLike) -> ComplexArray:
    """(offsets, lags): the mean of H*(f, t) H(f + offset, t + lag), with 1 at the origin.

    Args:
        taps: Evenly spaced in time.
        offset_hz: Offsets in frequency, in Hz.
        lag_s: Lags in time, in seconds.
    """
    offsets, lags = np.atleast_1d(np.asarray(offset_hz, float)), np.atleast_1d(np.asarray(lag_s, float))
    rate_hz, count = taps_rate_hz(taps), len(taps.time_s)
    require_range("offset_hz", offsets, -1e15, 1e15)
    require_range("lag_s", lags, (1 - count) / rate_hz, (count - 1) / rate_hz)
    steps = np.abs(lags) * rate_hz
    known = min(int(steps.max(initial=0)) + _REACH + 1, count)
    delay_s, power = delay_points(taps)
    paths = np.flatnonzero(power.sum(axis=0))
    spectra = _power_spectra(taps, power.sum(axis=0), known)
    in_time = _between_lags(
        np.concatenate([_autocorrelation(each, count, known) for _, each in spectra]), steps
    )
    in_frequency = [np.exp(-2j * np.pi * np.outer(offsets, delay_s[:, p])) @ power[:, p] for p in paths]
    total = np.transpose(in_frequency) @ np.where(lags < 0, in_time.conj(), in_time)
    return np.asarray(total / power.sum(), np.complex128)


def coherence_time_s(taps: Taps, level: float = 0.5) -> float:
    """The least lag at which the correlation's size falls to `level`.

    It is infinite if that does not happen within a quarter of the taps' length, as with a strong steady path.

    Args:
        taps: Evenly spaced in time.
        level: The correlation's size, between 0 and 1.
    """
    require_range("level", level, 1e-3, 1 - 1e-3)
    rate_hz, lags = taps_rate_hz(taps), len(taps.time_s) // 4 + 1
    known, power = min(lags + _REACH, len(taps.time_s)), path_powers(taps)
    spectrum = sum(power[paths] / power.sum() @ each for paths, each in _power_spectra(taps, power, known))
    products = _autocorrelation(spectrum, len(taps.time_s), known)
    fine = np.arange(0, min(_FINE_LAGS, lags - 1), 1 / 32)
    coarse = np.arange(min(_FINE_LAGS, lags - 1), lags)
    sizes = np.abs(np.append(_between_lags(products, fine), products[coarse]))
    return _first_fall(np.append(fine, coarse), sizes, level) / rate_hz


def coherence_bandwidth_hz(taps: Taps, level: float = 0.5) -> float:
    """The least offset at which the correlation's size falls to `level`.

    It is infinite if that does not happen within 50 over the rms delay spread, as with a strong direct path.

    Args:
        taps: Evenly spaced in time.
        level: The correlation's size, between 0 and 1.
    """
    require_range("level", level, 1e-3, 1 - 1e-3)
    delay_s, power = (values.ravel() for values in delay_points(taps))
    if 2 * power[delay_s == delay_s[np.argmax(power)]].sum() > (1 + level) * power.sum():
        return np.inf
    step_hz = 0.005 / math.sqrt(
        moments(delay_s, power)[1]
    )  # the correlation then moves by less than 0.032 a step
    turn = np.exp(-2j * np.pi * step_hz * delay_s)
    terms = power / power.sum() + 0j
    sizes = [1.0]
    while sizes[-1] > level and len(sizes) <= 10_000:
        terms *= turn
        sizes.append(abs(terms.sum()))
    return _first_fall(step_hz * np.arange(len(sizes), dtype=float), np.array(sizes), level)


def _power_spectra(taps: Taps, power: FloatArray, lags: int) -> Iterator[tuple[IntArray, AnyArray]]:
    """A few of the paths that have power at a time, each at a power of 1, with room for so many lags."""
    from scipy import fft

    heard, count = np.flatnonzero(power), len(taps.time_s)
    for paths in np.split(heard, range(_PATHS_AT_ONCE, heard.size, _PATHS_AT_ONCE)):
        padded = np.zeros((paths.size, fft.next_fast_len(count + lags, real=True)), np.complex64)
        for row, path in zip(padded, paths, strict=True):
            row[:count] = unit_gain(taps.gain[:, path], power[path])
        yield paths, np.square(np.abs(fft.fft(padded, overwrite_x=True)))


def _autocorrelation(spectra: Any, count: int, lags: int) -> ComplexArray:
    """The means of g*(n) g(n + lag) for the first `lags` lags, from power spectra of `count` samples."""
    from scipy import fft

    sums = fft.ihfft(spectra)[..., :lags]
    return np.asarray(sums / (count - np.arange(lags)), np.complex128)


def _between_lags(products: ComplexArray, steps: FloatArray) -> ComplexArray:
    """An autocorrelation, given along the last axis from lag 0, at any lags: by a tapered sinc."""
    last = products.shape[-1] - 1
    reach, whole = min(_REACH, (last + 1) // 2), steps.astype(np.intp)
    total = np.empty((*products.shape[:-1], steps.size), complex)
    for start in np.unique(whole):
        lag, columns = start + np.arange(1 - reach, reach + 1), whole == start
        apart = steps[columns] - lag[:, None]
        weights = np.sinc(apart) * np.cos(np.pi / 2 * apart / reach) ** 2
        values = products[..., np.minimum(np.abs(lag), last)]
        total[..., columns] = np.where(lag < 0, values.conj(), values) @ (weights / weights.sum(axis=0))
    return total


def _first_fall(position: FloatArray, sizes: FloatArray, level: float) -> float:
    """Where a series that starts at 1 first reaches `level`."""
    after = int(np.argmax(sizes <= level))
    if after == 0:
        return np.inf
    return float(np.interp(level, sizes[[after, after - 1]], position[[after, after - 1]]))
