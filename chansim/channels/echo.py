"""What the channels with an echo from the surface share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chansim.core.arrays import AnyArray, ComplexArray, FloatArray
from chansim.core.errors import InputError, require_range
from chansim.core.radio import SPEED_OF_LIGHT_M_S
from chansim.fading.slow import SlowSeries
from chansim.fading.spectra import rotation
from chansim.link.geometry import Geometry, Link
from chansim.link.ray import SPACE_M
from chansim.propagation.reflection.geometry import Rays, rays_at_elevation
from chansim.propagation.sea import FREQUENCY_RANGE_HZ, GRAZING_LIMIT_DEG

STEP_S = 0.1
"""Powers and delays are computed this often."""
_LONGEST_MOVING_S = 1e6
_MARGIN = 1.05


class Echoes(NamedTuple):
    """A channel's echoes at N geometries, relative to the direct path."""

    excess_m: FloatArray
    """The specular ray's path difference."""
    coherent: ComplexArray
    """Without the carrier's turn over that difference."""
    diffuse: FloatArray
    """The rms amplitude."""


def follow(link: Link, function: Callable[[Geometry], AnyArray]) -> SlowSeries:
    """It keeps some hours, since the runs of a flight come back to the same stretches."""
    return link.follow(function, STEP_S, chunk=512, kept=256)


class Echo:
    """The specular ray's excess path along a flight, and the delay, phase and Doppler that follow from it."""

    def __init__(self, link: Link, path_difference_m: Callable[[Geometry], FloatArray]) -> None:
        if not link.steady and _LONGEST_MOVING_S < link.duration_s < math.inf:
            raise InputError(
                f"the run ends at {link.duration_s:g} s (start_s and duration_s), but this channel follows a"
                f" changing geometry for at most {_LONGEST_MOVING_S:g} s. Ask for less."
            )
        self._link = link
        self._excess_m = path_difference_m
        self._series = follow(link, path_difference_m)

    def at(self, time_s: FloatArray) -> tuple[FloatArray, ComplexArray]:
        """(N,) delays, and the carrier's turn over them."""
        delay_s = self._series(time_s) / SPEED_OF_LIGHT_M_S
        return delay_s, rotation(-self._link.frequency_hz, delay_s)

    def surveyed(self, survey: Geometry | None = None) -> tuple[FloatArray, FloatArray]:
        """The delay and the size of the Doppler at each time of a survey, by default the link's."""
        link = self._link
        survey = survey or link.survey
        excess_m = self._excess_m(survey)
        if link.steady:
            return excess_m / SPEED_OF_LIGHT_M_S, np.zeros(1)
        time_s = survey.aircraft.time_s
        beside_m = self._excess_m(link.geometry(time_s + np.where(time_s < STEP_S, STEP_S, -STEP_S)))
        return excess_m / SPEED_OF_LIGHT_M_S, np.abs(beside_m - excess_m) / (STEP_S * link.wavelength_m)

    def bound(self, surveyed: FloatArray) -> float:
        """The largest of surveyed values, with room for what happens between them."""
        return float(surveyed.max()) * (1 if self._link.steady else _MARGIN)


def path_frame(velocity_m_s: FloatArray, azimuth_deg: FloatArray) -> FloatArray:
    """(N, 3) east, north and up as (3, N): along an azimuth, to the right of it, and up."""
    east, north, up = velocity_m_s.T
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    return np.stack([east * sine + north * cosine, east * cosine - north * sine, up])


def facet_cycles(
    rays: Rays, azimuth_deg: FloatArray, own: FloatArray, far: FloatArray, slope: float, wavelength_m: float
) -> FloatArray:
    """How shifts of the two ends change a diffuse echo's path against the specular one's, in wavelengths.

    The shifts are (3, ..., N): east, north and up. The result is (2, ..., N): the rms change by the facets'
    slopes along the path and across it. A facet turns each end's ray by a share of twice its slope.
    Velocities in place of shifts give the Doppler's deviation.
    """
    far_share = rays.leg1_m / np.maximum(rays.leg1_m + rays.leg2_m, 1e-30)
    own, far = path_frame(own.T, azimuth_deg) * (1 - far_share), path_frame(far.T, azimuth_deg) * far_share
    grazing, depression = np.radians(rays.grazing_deg), np.radians(-rays.reflected_elevation_deg(1))
    along = own[0] * np.sin(depression) + own[2] * np.cos(depression)
    along = along + (far[0] * np.sin(grazing) - far[2] * np.cos(grazing))
    across = (own[1] + far[1]) * np.sin(grazing)
    return np.asarray(np.sqrt(2) * slope / wavelength_m * np.array([along, across]))


def satellite_elevation_deg(geometry: Geometry) -> FloatArray:
    """Held just above the horizontal once the satellite sets."""
    return np.maximum(geometry.far_end.elevation_deg, GRAZING_LIMIT_DEG)


def satellite_rays(geometry: Geometry) -> Rays:
    return geometry.derived(_satellite_rays)


def _satellite_rays(geometry: Geometry) -> Rays:
    height_m = np.maximum(geometry.aircraft.height_m, 0)
    return rays_at_elevation(height_m, satellite_elevation_deg(geometry), geometry.far_end.range_m)


def is_satellite(start: Geometry) -> bool:
    return bool(start.far_end.altitude_m[0] >= SPACE_M)


def check_satellite_link(link: Link, kind: str, model: str, lowest_deg: float, extrapolate: bool) -> None:
    """Refuse a far end that is no satellite, and a carrier or a set elevation outside the model's range."""
    require_range(
        "link.frequency_hz", link.frequency_hz, *FREQUENCY_RANGE_HZ, model=model, extrapolate=extrapolate
    )
    start = link.geometry(np.zeros(1))
    look = start.far_end
    if not is_satellite(start):
        raise InputError(
            f'channel.kind = "{kind}" is for a satellite, but the far end is {look.altitude_m[0]:.0f} m up.'
            ' Use kind = "two-ray" for a station or an aircraft.'
        )
    if link.steady or np.isinf(look.range_m[0]):  # the elevation is then the user's own setting
        name, elevation_deg = "far_end.elevation_deg", look.elevation_deg
        if elevation_deg[0] < GRAZING_LIMIT_DEG:
            raise InputError(
                f"{name} is {elevation_deg[0]:g}, at or below the horizon, where {model} cannot be used."
                f" Use {lowest_deg:g} to 90."
            )
        require_range(name, elevation_deg, lowest_deg, 90, model=model, extrapolate=extrapolate)
