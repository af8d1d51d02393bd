"""One path's gain, split into steady tones, scatter and noise. Frequencies are shares of the rate."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.optimize import minimize_scalar
from scipy.special import gammainccinv

from chansim.analysis.fit.noise import doppler_transform, quiet_cells
from chansim.core.arrays import AnyArray, ComplexArray, FloatArray

_MOST_TONES = 4
_TONE_OVER_NEIGHBOURS = 30  # the edge of Jakes's spectrum reaches this in about one record of a hundred
_LEAST_SHARE = 1e-5  # of a path's power
_CELLS_A_FADE = 1.2  # the taper makes neighbouring cells alike
_LEAST_DRIFT = 1e-4  # of a tone's power: 1 % of its gain, rms
_DRIFT_OVER_NEIGHBOURS = 8


class Tone(NamedTuple):
    frequency: float
    gain: complex
    """In the middle of the record."""


@dataclass(frozen=True, eq=False)
class Fading:
    tones: list[Tone]
    """The strongest first."""
    scatter: FloatArray
    """The power in each cell of `doppler_axis`, without the noise."""
    white: float
    """The power that is spread over all Dopplers: noise, or fading too fast for the rate."""
    wanders: bool
    """Whether the steady part's phase had to be followed, as it keeps no one Doppler."""

    @property
    def steady_power(self) -> float:
        return sum(abs(tone.gain) ** 2 for tone in self.tones)

    @property
    def scatter_power(self) -> float:
        return float(self.scatter.sum())

    @property
    def power(self) -> float:
        return self.steady_power + self.scatter_power

    @property
    def fades(self) -> float:
        """How many independent values of the scatter the record holds."""
        return 2 * self.scatter_power**2 / float(np.sum(self.scatter**2) or 1) / _CELLS_A_FADE

    @property
    def spectrum(self) -> FloatArray:
        """The scatter with the tones."""
        power, count = self.scatter.copy(), self.scatter.size
        for tone in self.tones:
            power[(round(tone.frequency * count) + count // 2) % count] += abs(tone.gain) ** 2
        return power

    @property
    def drifts(self) -> bool:
        """Whether the strongest tone changes more slowly than the record resolves, as in part of one fade.

        That leaves power in the cells next to the tone, well over the scatter and the noise beyond them.
        """
        if not self.tones or self.wanders:
            return False
        count, line = self.scatter.size, abs(self.tones[0].gain) ** 2
        cells = np.roll(self.spectrum, -(round(self.tones[0].frequency * count) + count // 2))
        near = cells[np.arange(-2, 3)].sum() - line
        beyond = max(cells[3:9].mean(), cells[-8:-2].mean()) + self.white / count
        return bool(near > max(4 * _DRIFT_OVER_NEIGHBOURS * beyond, _LEAST_DRIFT * line))

    def scaled(self, factor: float) -> "Fading":
        """Of the gain times `factor`."""
        tones = [Tone(tone.frequency, tone.gain * factor) for tone in self.tones]
        return Fading(tones, self.scatter * factor**2, self.white * factor**2, self.wanders)


def doppler_axis(count: int) -> FloatArray:
    return np.asarray(np.fft.fftshift(np.fft.fftfreq(count)), float)


def moments(position: FloatArray, power: FloatArray) -> tuple[float, float]:
    """The mean and the rms spread."""
    origin = position[np.argmax(power)]
    mean = float(origin + np.average(position - origin, weights=power))
    return mean, math.sqrt(max(np.average((position - mean) ** 2, weights=power), 0))


def split_fading(gain: ComplexArray) -> Fading:
    fading = _split(gain, wanders=False)
    # The envelope tells the steady power too, whatever the phase does (Greenstein's method of moments).
    power = np.abs(gain) ** 2
    steady = math.sqrt(max(power.mean() ** 2 - power.var(), 0))
    if steady < 0.8 * power.mean() or max([abs(t.gain) ** 2 for t in fading.tones] + [0]) > 0.9 * steady:
        return fading
    if len(fading.tones) > 1 and fading.steady_power > 0.98 * fading.power:
        return fading
    turn = np.exp(1j * np.angle(np.vdot(gain[:-1], gain[1:])) * np.arange(gain.size))
    for width in (gain.size >> halvings for halvings in range(2, gain.size.bit_length() - 2)):
        slow = uniform_filter1d(uniform_filter1d(gain / turn, width), width)
        held = gain * np.exp(-1j * np.angle(slow))
        if abs(np.mean(held / turn)) ** 2 > 0.98 * steady:
            return _split(held, wanders=True)
    return fading


def without_noise(gain: ComplexArray, fading: Fading) -> ComplexArray:
    """The gain without the Dopplers beyond its own. A cosine transform keeps the record's ends apart."""
    cells = fading.spectrum
    reach = np.abs(doppler_axis(gain.size)[cells > 1e-6 * cells.max()]).max()
    if fading.wanders:
        reach = max(reach, np.abs(doppler_axis(gain.size)[_occupied(_periodogram(gain), fading.white)]).max())
    tones = sum(tone.gain * _turn(tone.frequency, gain.size) for tone in fading.tones if not fading.wanders)
    terms = dct(gain - tones)
    terms[math.ceil(2.2 * reach * gain.size) + 16 if fading.scatter_power or fading.wanders else 0 :] = 0
    return np.asarray(idct(terms) + tones)


def scatter_coherence(gain: ComplexArray, fadings: list[Fading]) -> FloatArray:
    """(P, P) shares of each path's scatter that another's explains, less what chance gives."""
    scatter = np.zeros(gain.shape, complex)
    for column, own, fading in zip(scatter.T, gain.T, fadings, strict=True):
        if fading.scatter_power and not fading.wanders:
            column += without_noise(own, fading) - sum(
                t.gain * _turn(t.frequency, own.size) for t in fading.tones
            )
            column /= np.linalg.norm(column)
    chance = 10 / np.array([max(each.fades, 1) for each in fadings])
    return np.asarray(np.triu(np.abs(scatter.conj().T @ scatter) ** 2 - np.maximum.outer(chance, chance), 1))


def most_alike(gain: ComplexArray, fadings: list[Fading], among: list[int]) -> tuple[float, int, int]:
    """The highest `scatter_coherence` among these paths, and the two that have it."""
    alike = scatter_coherence(gain[:, among], [fadings[number] for number in among])
    first, second = np.unravel_index(alike.argmax(), alike.shape)
    return float(alike.max()), among[int(first)], among[int(second)]


def _periodogram(gain: ComplexArray) -> FloatArray:
    return np.asarray(np.abs(doppler_transform(gain)) ** 2)


def _turn(frequency: float, count: int) -> ComplexArray:
    return np.asarray(np.exp(2j * np.pi * frequency * (np.arange(count) - count / 2)))


def _split(gain: ComplexArray, wanders: bool) -> Fading:
    tones: list[Tone] = []
    least = _LEAST_SHARE * float(np.mean(np.abs(gain) ** 2))
    while len(tones) < _MOST_TONES and (tone := _strongest_tone(gain, least)):
        tones.append(tone)
        gain = gain - tone.gain * _turn(tone.frequency, gain.size)
    spectrum = _periodogram(gain)
    quiet = quiet_cells(spectrum)  # the least of many stretches, so its mean is too low
    white, most = (float(spectrum[quiet].mean()) * (1 + each / math.sqrt(quiet.size)) for each in (3, 6))
    for _ in range(3):
        occupied = _occupied(spectrum, white)
        white = min(float(spectrum[quiet if occupied.all() else ~occupied].mean()), most)
    scatter = np.where(occupied, spectrum - white, 0) / gain.size
    if scatter.sum() <= least:
        scatter[:] = 0
    return Fading(tones, scatter, white, wanders)


def _strongest_tone(gain: ComplexArray, least_power: float) -> Tone | None:
    """The highest line of the spectrum, if it stands clear of the cells on both sides."""
    count = gain.size
    coarse = np.fft.fftfreq(4 * count)[np.argmax(np.abs(np.fft.fft(gain, 4 * count)))]
    cells = minimize_scalar(
        lambda cells: -abs(np.vdot(_turn(coarse + cells / count, count), gain)),
        bounds=(-0.25, 0.25),
        options={"xatol": 1e-4},
    ).x
    frequency = float(coarse + cells / count)
    about = np.fft.fft(gain / _turn(frequency, count)) / count
    power = np.abs(about) ** 2
    beside = max(power[1:9].mean(), power[-8:].mean())
    if power[0] <= max(_TONE_OVER_NEIGHBOURS * beside, least_power):
        return None
    return Tone(frequency, complex(about[0]))


def _occupied(spectrum: FloatArray, white: float) -> AnyArray:
    """The cells that hold more than noise: strong narrow stretches first, then ever wider and weaker ones."""
    occupied = np.zeros(spectrum.size, bool)
    width = 1
    while width <= max(spectrum.size // 8, 4):
        independent = max(width / _CELLS_A_FADE, 1)
        limit = white * gammainccinv(independent, 1e-4 / spectrum.size * width) / independent
        over = uniform_filter1d(np.where(occupied, white, spectrum), width, mode="wrap") > limit
        occupied |= maximum_filter1d(over, width // 2 * 2 + 3, mode="wrap")
        width *= 4
    return occupied
