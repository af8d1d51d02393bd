"""All of the approach channel that follows from the geometry."""

import math
from collections.abc import Hashable
from functools import cached_property, lru_cache, partial
from typing import cast

import numpy as np

from chansim.channels.approach.airframe import (
    FUSELAGE_DELAY_S,
    FUSELAGE_POWER_DB,
    fading_spectrum_db,
    off_nose_deg,
)
from chansim.channels.approach.ground import STEP_RATE_HZ, echo_delay_s
from chansim.channels.approach.options import ApproachOptions
from chansim.core.arrays import AnyArray, FloatArray, IntArray
from chansim.core.errors import require_range
from chansim.fading.gaussian import Bins
from chansim.fading.markov import MarkovModel
from chansim.fading.slow import SlowSeries
from chansim.link.antennas import Isotropic
from chansim.link.geometry import Geometry, Link
from chansim.link.pointing import aircraft_gain_dbi
from chansim.link.sharing import states_at
from flightpaths.curve import running_integral
from flightpaths.orbits.sky import Satellite
from flightpaths.trajectory import Trajectory

MODEL = "the P.682 approach model"
_ELEVATION_DEG = (10, 75)
_AZIMUTH_DEG = (10, 170)
_HIGHEST_M = 1000
STEP_S = 0.5
_MOST_ECHO_GAIN_DB = 20
"""Against the direct path, which may lie in a null of the antenna."""
# Frames of 81 s resolve the spectrum's peak, which is 0.04 Hz wide at half power.
FADING_BINS = Bins(STEP_RATE_HZ / 2, 2048)
_FADING_HZ = FADING_BINS.centres_hz[FADING_BINS.size // 2 - 1 :].astype(np.float32)  # the spectrum is even
# An echo that lasts one step of the chain has the first null of its spectrum here.
_SWITCHING_HZ = 0.75 * STEP_RATE_HZ
AMPLITUDE, DELAY_S, DOPPLER_HZ, _B2, _B3, ECHO_GAIN, CYCLES = range(7)
"""The columns of the nodes. The first and b2 and b3 are the airframe's, and the others the ground echo's."""
_MOST_LANE_SPREAD_HZ = 10
_ANGLE_LIMITS = (
    ("elevation", "far_end.elevation_deg, in the aircraft's frame,", _ELEVATION_DEG),
    ("azimuth off the nose", "far_end.azimuth_deg, to either side,", _AZIMUTH_DEG),
)
_LIMITS = (
    *(f"P.682 {name} outside {low}° to {high}°" for name, _, (low, high) in _ANGLE_LIMITS),
    f"P.682 height above {_HIGHEST_M} m",
)


class _Descent:
    """What all links of one flight and carrier share. Its functions can take several far ends at once."""

    def __init__(self, settings: ApproachOptions, flight: Trajectory, wavelength_m: float) -> None:
        self._wavelength_m, self.extrapolate = wavelength_m, settings.extrapolate
        self.airframe = settings.airframe if settings.fuselage_echo else None
        self.has_ground = settings.ground_echo
        self.chunk = _chunk(flight.end_s + (1 / FADING_BINS.width_hz if self.airframe else 0))
        if self.has_ground:
            self.chain = _chain(settings, flight, self.chunk)
            self.spread_hz, self._is_geometric = (
                settings.ground_spread_hz,
                settings.ground_doppler == "geometric",
            )

    def survey(self, geometry: Geometry) -> FloatArray:
        """(..., 5): the ground echo's largest delay and Doppler, and the share of time beyond each limit."""
        found = np.zeros((*geometry.far_end.elevation_deg.shape[:-1], 5))
        if self.airframe:  # only its fading depends on the direction
            for at, (angle_deg, (_, _, (low, high))) in enumerate(
                zip(_angles_deg(geometry), _ANGLE_LIMITS, strict=True)
            ):
                found[..., 2 + at] = np.mean((angle_deg < low) | (angle_deg > high), axis=-1)
        if self.has_ground:
            found[..., 0], found[..., 1] = (np.abs(each).max(axis=-1) for each in self._ground(geometry))
            found[..., 4] = np.mean(geometry.aircraft.height_m > _HIGHEST_M + 0.5)
        return found

    def columns(self, geometry: Geometry) -> FloatArray:
        """(..., N, 6): those up to `ECHO_GAIN`, which is 1."""
        look = geometry.far_end
        columns = np.zeros((*look.elevation_deg.shape, ECHO_GAIN + 1))
        if self.has_ground:
            columns[..., DELAY_S], columns[..., DOPPLER_HZ] = self._ground(geometry)
        if self.airframe:
            mean_db, columns[..., _B2], columns[..., _B3] = self.airframe.parameters(
                look.body_elevation_deg, look.body_azimuth_deg
            )
            columns[..., AMPLITUDE] = np.exp((FUSELAGE_POWER_DB - mean_db) * (math.log(10) / 20))
        columns[..., ECHO_GAIN] = 1
        return columns

    def _ground(self, geometry: Geometry) -> list[FloatArray]:
        """The ground echo's delay and Doppler."""
        height_m = np.maximum(geometry.aircraft.height_m, 0)
        elevation_deg = np.maximum(geometry.far_end.elevation_deg, 0)
        doppler_hz = -geometry.aircraft.velocity_m_s[:, 2] / self._wavelength_m
        if self._is_geometric:
            doppler_hz = doppler_hz * 2 * np.sin(np.radians(elevation_deg))
        return [echo_delay_s(height_m, elevation_deg), doppler_hz]


_descent_of = lru_cache(maxsize=8)(_Descent)


def _angles_deg(geometry: Geometry) -> tuple[FloatArray, FloatArray]:
    look = geometry.far_end
    return look.body_elevation_deg.round(6), off_nose_deg(look.body_azimuth_deg).round(6)


class Course:
    """Runs on the same link share it."""

    def __init__(self, settings: ApproachOptions, link: Link) -> None:
        require_range(
            "link.frequency_hz", link.frequency_hz, 1e9, 3e9, model=MODEL, extrapolate=settings.extrapolate
        )
        self._link = link
        self._descent = descent = _descent_of(settings, cast(Hashable, link.flight), link.wavelength_m)
        delay_s, doppler_hz, *shares = link.survey.side_by_side(descent.survey).tolist()
        self.outside_range = {name: share for name, share in zip(_LIMITS, shares, strict=True) if share}
        if 1 in shares[:2] and not isinstance(link.far_end, Satellite):
            self._refuse_set_angles(shares[:2])
        self.has_pattern = descent.has_ground and not (
            isinstance(link.antenna, Isotropic) and not link.terrain
        )
        # One pass over the geometry serves every series.
        follow = partial(_columns, descent, link if self.has_pattern else None)
        self._every = link.follow(follow, STEP_S, chunk=descent.chunk)
        self._nodes: tuple[tuple[int, int], FloatArray] | None = None
        self.fits_lanes = not descent.has_ground or descent.spread_hz <= _MOST_LANE_SPREAD_HZ
        self._spectra: tuple[bytes, AnyArray] | None = None
        self.max_delay_s, self.max_doppler_hz = FUSELAGE_DELAY_S, FADING_BINS.band_hz
        if descent.has_ground:
            self.chain, self.ground_spectrum = descent.chain, _gaussian_spectrum(descent.spread_hz)
            self.max_delay_s += 1.01 * delay_s
            self.max_doppler_hz = doppler_hz + math.hypot(4 * descent.spread_hz, _SWITCHING_HZ)

    @cached_property
    def amplitude_and_delay(self) -> SlowSeries:
        return self._every.select(slice(AMPLITUDE, DELAY_S + 1))

    @cached_property
    def doppler_hz(self) -> SlowSeries:
        return self._every.select(DOPPLER_HZ)

    def nodes(self, first: int, stop: int) -> FloatArray:
        """(G, 7), at these multiples of `STEP_S`."""
        if self._nodes is None or self._nodes[0] != (first, stop):
            nodes = np.empty((stop - first, CYCLES + 1))
            nodes[:, :CYCLES] = self._every.at_steps(first, stop)
            nodes[:, CYCLES] = running_integral(nodes[:, DOPPLER_HZ], STEP_S)
            if first:
                nodes[:, CYCLES] += self.doppler_hz.integral(np.array([STEP_S * first]))
            self._nodes = (first, stop), nodes
        return self._nodes[1]

    def _refuse_set_angles(self, shares: list[float]) -> None:
        """Those that the user has set outside the model's range."""
        link = self._link
        if link.far_end.steady or np.isinf(link.survey.far_end.range_m).all():
            for share, angle_deg, (_, key, limits) in zip(
                shares, _angles_deg(link.survey), _ANGLE_LIMITS, strict=True
            ):
                if share == 1:
                    require_range(
                        key, angle_deg[-1], *limits, model=MODEL, extrapolate=self._descent.extrapolate
                    )

    def echo_gain(self, time_s: FloatArray) -> FloatArray:
        return self._every(time_s)[:, ECHO_GAIN]

    def spectra(self, time_s: FloatArray) -> AnyArray:
        """(M, bins): eq. 8 at unit power."""
        if self._spectra and self._spectra[0] == time_s.tobytes():
            return self._spectra[1]
        b2, b3 = self._every(time_s)[:, _B2 : _B3 + 1].T[:, :, None].astype(np.float32)
        upper = np.exp(fading_spectrum_db(_FADING_HZ, b2, b3) * (math.log(10) / 10))
        power = np.concatenate([upper[:, :0:-1], upper], axis=1)
        power /= power.sum(axis=1, keepdims=True)
        self._spectra = time_s.tobytes(), power
        return power


def _columns(descent: _Descent, patterned: Link | None, geometry: Geometry) -> FloatArray:
    """`patterned` is the link, if its antenna or terrain acts on the ground echo."""
    columns = geometry.side_by_side(descent.columns)
    if patterned:
        below = (-np.maximum(geometry.far_end.elevation_deg, 0), geometry.far_end.azimuth_deg)
        gain_db = aircraft_gain_dbi(patterned, geometry, below) - aircraft_gain_dbi(patterned, geometry)
        columns = columns.copy()
        columns[:, ECHO_GAIN] = 10 ** (np.minimum(gain_db, _MOST_ECHO_GAIN_DB) / 20) * patterned.echo_share(
            geometry
        )
    return columns


def _chain(settings: ApproachOptions, flight: Trajectory, chunk: int) -> MarkovModel:
    """The ground echo's."""
    zones = sorted(settings.ground_zones, key=lambda zone: zone.from_height_m)
    floors_m = np.array([zone.from_height_m for zone in zones[1:]])
    transitions = np.array([zone.transitions for zone in zones], dtype=float)
    power = np.array([0, *10 ** (np.array(settings.ground_states_db) / 10)])
    height_m = SlowSeries(
        lambda time_s: np.maximum(states_at(flight, time_s).height_m, 0),
        STEP_S,
        steady=flight.steady,
        chunk=chunk,
    )

    def zone_at(time_s: FloatArray) -> IntArray:
        return np.searchsorted(floors_m, height_m(np.minimum(time_s, flight.end_s + 1)), side="right")

    return MarkovModel(transitions / transitions.sum(axis=2, keepdims=True), zone_at, power, STEP_RATE_HZ)


def _chunk(span_s: float) -> int:
    """The steps of geometry that are worked out at once: all of them, for a flight of minutes."""
    steps = span_s / STEP_S + 4
    return math.ceil(steps) if steps < 2048 else 512


course_of = lru_cache(maxsize=32)(Course)


@lru_cache(maxsize=8)
def _gaussian_spectrum(spread_hz: float) -> tuple[FloatArray, Bins]:
    bins = Bins(5 * spread_hz, 256)
    power = np.exp(-0.5 * (bins.centres_hz[None] / spread_hz) ** 2)
    return power / power.sum(), bins
