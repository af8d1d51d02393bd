"""Power over delay and over Doppler, and their spreads (FAA multipath handbook, AI-G to AI-J).

Like the handbook (eq. 62), these take different paths to be uncorrelated, and add their powers.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chansim.analysis.paths import delay_points, path_powers, unit_gain
from chansim.core.arrays import FloatArray
from chansim.core.errors import require_range, warn
from chansim.core.output import require_memory
from chansim.core.taps import Taps
from chansim.core.taps_rate import taps_rate_hz

_MOVING_CELLS = 128
_VOID = 4.0  # a gap this many times as wide as the one beside it is empty, and no part of a path's cell


@dataclass(frozen=True, eq=False)
class Profile:
    """Power in cells along delay, where every figure is in seconds, or along Doppler, in Hz."""

    centre: FloatArray
    cell: FloatArray
    """The width of each cell: the resolution."""
    power: FloatArray
    """In each cell. The sum is the channel's mean power."""
    mean: float
    """The first moment (eq. 42 and 50)."""
    rms_spread: float
    """The root of the second central moment. The handbook's spreads (eq. 52 and 57) are twice this."""

    @property
    def density(self) -> FloatArray:
        return self.power / self.cell

    @property
    def resolution(self) -> float:
        """The width of the cell at the peak."""
        return float(self.cell[np.argmax(self.density)])

    @property
    def equivalent_width(self) -> float:
        """One over the integral of the squared normalised density (AI-J, eq. 91 and 92)."""
        return float(self.power.sum() ** 2 / np.sum(self.power * self.density))

    def width(self, down_db: float) -> float:
        """The distance between the outermost points that lie `down_db` under the peak (ITU-R P.682)."""
        require_range("down_db", down_db, 0, 300)
        with np.errstate(divide="ignore"):
            over_db = 10 * np.log10(self.density / self.density.max()) + down_db
        inside = np.flatnonzero(over_db >= 0)

        def reach(last: int, outer: int) -> float:
            edge = float(self.cell[last] / 2)
            if not 0 <= outer < over_db.size or self.power[outer] == 0:
                return edge
            gap = abs(self.centre[outer] - self.centre[last])
            if gap > self.cell[last] + self.cell[outer]:
                return edge
            return float(gap * over_db[last] / (over_db[last] - over_db[outer]))

        low, high = inside[0], inside[-1]
        width = float(self.centre[high] - self.centre[low]) + reach(low, low - 1) + reach(high, high + 1)
        return max(width, self.resolution)


@dataclass(frozen=True, eq=False)
class Scattering:
    """Power over delay and Doppler together. Its two margins are the profiles."""

    delay: Profile
    doppler: Profile
    power: FloatArray
    """(delays, Dopplers)."""

    @property
    def total_spread(self) -> float:
        """The area that the power occupies, without a unit (AI-J, eq. 93)."""
        area = np.outer(self.delay.cell, self.doppler.cell)
        return float(self.power.sum() ** 2 / np.sum(self.power**2 / area))


def delay_profile(taps: Taps, resolution_s: float | None = None) -> Profile:
    """Mean power over delay (eq. 70).

    Without `resolution_s`, each fixed path has a cell that reaches halfway to its neighbours, so that
    unevenly spaced taps give a true density; moving delays fall into 128 equal cells.

    Args:
        taps: Evenly spaced in time.
        resolution_s: The width of the delay cells, in seconds.
    """
    return _delay_cells(taps, resolution_s)[0]


def doppler_spectrum(taps: Taps, resolution_hz: float | None = None) -> Profile:
    """Mean power over Doppler (eq. 71), by Welch's method with a Hann window.

    Without `resolution_hz`, the cells are about a twelfth of the rms spread if the taps are long enough.

    Args:
        taps: Evenly spaced in time.
        resolution_hz: The width of the Doppler cells, in Hz.
    """
    return _doppler_cells(taps, resolution_hz)[0]


def scattering_function(
    taps: Taps, resolution_s: float | None = None, resolution_hz: float | None = None
) -> Scattering:
    """Mean power over delay and Doppler (eq. 69). A moving path has its mean spectrum at all its delays.

    Args:
        taps: Evenly spaced in time.
        resolution_s: The width of the delay cells, in seconds.
        resolution_hz: The width of the Doppler cells, in Hz.
    """
    delay, by_path = _delay_cells(taps, resolution_s)
    doppler, shapes = _doppler_cells(taps, resolution_hz)
    require_memory("the scattering function at this resolution", 40 * delay.power.size * doppler.power.size)
    return Scattering(delay, doppler, by_path @ shapes)


def moments(position: FloatArray, power: FloatArray) -> tuple[float, float]:
    """The mean and the variance."""
    origin = position.flat[np.argmax(power)]
    mean = np.average(position - origin, weights=power)
    return float(origin + mean), float(np.average((position - origin - mean) ** 2, weights=power))


def _delay_cells(taps: Taps, resolution_s: float | None) -> tuple[Profile, FloatArray]:
    """The profile, and the (cells, P) power of each path in it."""
    delay_s, power = delay_points(taps)
    span_s = float(np.ptp(delay_s))
    if resolution_s is not None:
        require_range("resolution_s", resolution_s, max(span_s / 1e5, 1e-15), 1e3)
    elif len(delay_s) > 1:
        resolution_s = span_s / (_MOVING_CELLS - 1) or None
    if resolution_s is None:
        centre, index = np.unique(delay_s, return_inverse=True)
        cell = _own_cells(centre)
    else:
        index = np.rint((delay_s - delay_s.min()) / resolution_s).astype(np.intp)
        centre = delay_s.min() + resolution_s * np.arange(index.max() + 1)
        cell = np.full(centre.size, resolution_s)
    by_path = np.zeros((centre.size, power.shape[1]))
    np.add.at(by_path, (index.reshape(power.shape), np.arange(power.shape[1])), power)
    mean, variance = moments(delay_s, power)
    return Profile(centre, cell, by_path.sum(axis=1), mean, math.sqrt(variance)), by_path


def _own_cells(centre: FloatArray) -> FloatArray:
    """A lone delay has no width, so its cell is a nominal femtosecond."""
    if centre.size == 1:
        return np.array([1e-15])
    gaps = np.diff(centre)
    around = np.pad(gaps, 1, constant_values=np.inf)
    beside = np.minimum(around[:-2], around[2:])
    gaps = np.pad(np.where(gaps > _VOID * beside, beside, gaps), 1, mode="edge")
    return (gaps[:-1] + gaps[1:]) / 2


def _segment_length(taps: Taps, power: float, rate_hz: float, resolution_hz: float | None) -> int:
    count = len(taps.time_s)
    if resolution_hz is not None:
        require_range("resolution_hz", resolution_hz, rate_hz / count, rate_hz / min(count, 4))
        return min(round(rate_hz / resolution_hz), count)
    in_doubles = (np.asarray(gain, complex) for gain in taps.gain.T)
    alike = abs(sum(np.vdot(gain[:-1], gain[1:]) for gain in in_doubles)) / (count * power)
    spread = math.sqrt(2 * max(1 - alike * count / (count - 1), 1e-12)) / (2 * math.pi)  # of the rate
    return min(2 ** round(math.log2(max(min(12 / spread, count / 32, 2**14), 64))), count)


def _doppler_cells(taps: Taps, resolution_hz: float | None) -> tuple[Profile, FloatArray]:
    """The profile, and the (P, cells) share of each path's power in it."""
    from scipy import fft

    rate_hz, power = taps_rate_hz(taps), path_powers(taps)
    length = _segment_length(taps, power.sum(), rate_hz, resolution_hz)
    window = (np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2).astype(np.float32)
    spare = len(taps.time_s) - length
    starts = np.linspace(0, spare, math.ceil(2 * spare / length) + 1).astype(np.intp)
    shapes = np.zeros((power.size, length))
    for shape, gain, own in zip(shapes, taps.gain.T, power, strict=True):
        segments = sliding_window_view(unit_gain(gain, own), length)[starts]
        segments *= window
        shape += np.fft.fftshift(
            np.square(np.abs(fft.fft(segments, overwrite_x=True))).sum(axis=0, dtype=float)
        )
        shape /= shape.sum() or 1.0
    cell_hz = rate_hz / length
    centre = np.arange(-(length // 2), length - length // 2, dtype=np.float64) * cell_hz
    spectrum = power @ shapes
    mean, variance = moments(centre, spectrum)
    if min(spectrum[0], spectrum[-1]) / spectrum.sum() * rate_hz**2 > 0.05 * (variance + cell_hz**2):
        warn(
            f"the Doppler reaches half of the taps' rate, {rate_hz:g} Hz, so its spectrum wraps round and"
            " its mean and spreads may be far off. Use 8 times the Doppler."
        )
    variance -= cell_hz**2 / 3  # the window's own
    spread = math.sqrt(variance) if variance > 1e-3 * cell_hz**2 else 0.0
    return Profile(centre, np.full(length, cell_hz), spectrum, mean, spread), shapes
