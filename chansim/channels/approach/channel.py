"""The three paths of the approach channel along a flight."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from chansim.channels.approach.airframe import (
    FUSELAGE_DELAY_S,
    FUSELAGE_POWER_DB,
)
from chansim.channels.approach.course import FADING_BINS, MODEL, course_of
from chansim.channels.approach.options import ApproachOptions
from chansim.channels.diversity import SharedFading
from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.jit import kernel
from chansim.core.streams import Streams
from chansim.core.taps import Taps
from chansim.fading.gaussian import Bins, ShapedGaussian
from chansim.fading.markov import MarkovPower
from chansim.fading.quadrature import quadrature
from chansim.link.geometry import Link

_NO_FADING = np.empty((0, 2), np.complex64)


class ApproachChannel:
    """One run of the approach channel."""

    def __init__(self, settings: ApproachOptions, link: Link, streams: Streams) -> None:
        self.course = course = course_of(settings, link)
        self.path = ("direct", *["fuselage"] * settings.fuselage_echo, *["ground"] * settings.ground_echo)
        self.max_delay_s = course.max_delay_s
        self.max_doppler_hz = course.max_doppler_hz
        self.outside_range = course.outside_range
        self.fuselage = 0j
        if settings.fuselage_echo:
            phase_deg = settings.fuselage_phase_deg
            if phase_deg == "random":
                phase_deg = streams.generator("fuselage phase").uniform(0, 360)
            self.fuselage = complex(10 ** (FUSELAGE_POWER_DB / 20) * np.exp(1j * np.radians(phase_deg)))
        self.steady_gain = 1 + self.fuselage
        if settings.ground_echo:
            self.ground_power = MarkovPower(course.chain, streams.key("ground states"))
        self._link, self.streams = link, streams
        self.fits_lanes = course.fits_lanes and link.elements is None
        """Whether `average_in_lanes` can make its taps."""
        if link.elements:  # a missing correlation is refused at once
            _ = settings.fuselage_echo and self._fading, settings.ground_echo and self._ground_fading

    @cached_property
    def _fading(self) -> SharedFading:
        course = self.course

        def power(time_s: FloatArray) -> AnyArray:
            return np.repeat(course.spectra(time_s)[:, None], 2, axis=1)

        return self._shared("airframe", power, FADING_BINS)

    @cached_property
    def _ground_fading(self) -> SharedFading:
        return self._shared("ground", *self.course.ground_spectrum)

    def _shared(
        self, name: str, power: AnyArray | Callable[[FloatArray], AnyArray], bins: Bins
    ) -> SharedFading:
        return SharedFading(
            self._link,
            self.streams,
            lambda own: ShapedGaussian(power, bins, own.key(name), oversampling=2),
            MODEL,
        )

    def sample(self, time_s: FloatArray) -> Taps:
        return self.average(time_s, 0.0, math.inf)

    def average(self, time_s: FloatArray, span_s: float, latest_s: float) -> Taps:
        """The airframe's paths hardly move within an integration, so only the ground echo is averaged."""
        shape = (len(time_s), len(self.path))
        delay_s, gain = np.empty(shape), np.empty(shape, np.complex64)
        slow = np.ascontiguousarray(self.course.amplitude_and_delay(time_s))
        fading = self._fading(time_s) if "fuselage" in self.path else _NO_FADING
        first, stop = _combine(
            fading.view(np.float32), slow, self.fuselage, latest_s, delay_s, gain.view(np.float32)
        )
        if "ground" in self.path and first < stop:
            self._add_ground(time_s[first:stop], span_s, gain[first:stop])
        return Taps(time_s, delay_s, gain, self.path)

    def _add_ground(self, time_s: FloatArray, span_s: float, gain: AnyArray) -> None:
        # The echo is mostly silent, so a receiver's integrations are sifted before their nodes are made.
        is_dense = time_s[-1] - time_s[0] < 2 * span_s * len(time_s)
        rows = self.ground_power.rows_near_power(time_s, span_s / 2) if is_dense else np.arange(len(time_s))
        times, weights = quadrature(time_s[rows], span_s, self.max_doppler_hz)
        heard, power = self.ground_power(times)
        times = times[heard]
        if self.course.has_pattern:
            power *= self.course.echo_gain(times) ** 2
        fading, cycles = self._ground_fading(times), self.course.doppler_hz.integral(times)
        row, node = np.divmod(heard, weights.size)
        angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
        size = (weights[node] * np.sqrt(power)).astype(np.float32)
        np.add.at(
            gain[:, -1], rows[row], size * fading[:, 0] * (np.cos(angle) + np.complex64(1j) * np.sin(angle))
        )

    def mean_power(self, time_s: FloatArray) -> FloatArray:
        fading = self.course.amplitude_and_delay(time_s)[:, 0] ** 2
        powers = {"direct": 1 + fading, "fuselage": abs(self.fuselage) ** 2 + fading}
        if "ground" in self.path:
            powers["ground"] = self.course.chain.mean_power(time_s) * self.course.echo_gain(time_s) ** 2
        return np.column_stack([powers[name] for name in self.path])


@kernel
def _combine(
    fading: AnyArray,
    slow: FloatArray,
    fuselage: complex,
    latest_s: float,
    delay_s: FloatArray,
    gain: AnyArray,
) -> tuple[int, int]:
    """Fill in the delays, and the gains (as real pairs) but for the ground echo's. `fading` may be empty.

    Returns the span of rows in which that echo comes no later than `latest_s`.
    """
    first, stop = len(gain), 0
    has_airframe = len(fading) > 0
    ground = 1 + has_airframe
    for n in range(len(gain)):
        delay_s[n, 0], gain[n, 0], gain[n, 1] = 0.0, 1.0, 0.0
        if has_airframe:
            amplitude = slow[n, 0]
            delay_s[n, 1] = FUSELAGE_DELAY_S
            gain[n, 0], gain[n, 1] = 1 + amplitude * fading[n, 0], amplitude * fading[n, 1]
            gain[n, 2] = fuselage.real + amplitude * fading[n, 2]
            gain[n, 3] = fuselage.imag + amplitude * fading[n, 3]
        if delay_s.shape[1] > ground:
            delay_s[n, ground], gain[n, 2 * ground], gain[n, 2 * ground + 1] = slow[n, 1], 0.0, 0.0
            if slow[n, 1] <= latest_s:
                first, stop = min(first, n), n + 1
    return first, stop
