"""The channel between a satellite and an aircraft over the sea."""

from functools import cache, cached_property, lru_cache, partial
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from chansim.channels.diversity import SharedFading
from chansim.channels.echo import (
    Echo,
    Echoes,
    check_satellite_link,
    facet_cycles,
    follow,
    satellite_elevation_deg,
    satellite_rays,
)
from chansim.channels.model import ChannelSettings
from chansim.channels.sea_scatter import SeaScatter
from chansim.core.arrays import BoolArray, FloatArray
from chansim.core.errors import InputError, require_range
from chansim.core.streams import Streams
from chansim.core.taps import Taps
from chansim.link.antennas import MainLobe
from chansim.link.geometry import Geometry, Link, shares_outside
from chansim.link.pointing import aircraft_gain_dbi
from chansim.propagation import sea
from chansim.propagation.polarization import elliptical_multipath_db, elliptical_reflection
from chansim.propagation.reflection.fresnel import fresnel_coefficient
from chansim.propagation.reflection.materials import p527_water_permittivity
from chansim.propagation.reflection.roughness import (
    SEA_STATE_RMS_HEIGHT_M,
    roughness,
    sea_rms_height_m,
    specular_factor,
)
from flightpaths.far_ends import Direction

_FIXED_PHASE = "P.682 sea: fades set by a coherent echo's fixed phase (a climb sweeps it)"
_LEVEL_M_S = 1e-3


class SeaSettings(ChannelSettings):
    """A direct path, and the sea's coherent and diffuse echoes of a satellite (ITU-R P.682-4, § 4.2, 4.3)."""

    kind: Literal["sea"] = "sea"
    wave_height_m: float | None = Field(None, ge=0, le=30)
    """Significant wave height; 2 if neither this nor `sea_state` is given."""
    sea_state: int | None = Field(None, ge=0, le=9)
    """From 0, glassy, to 9, phenomenal; in place of `wave_height_m`."""
    rms_slope_deg: float = Field(8.0, ge=0.5, le=25)
    """Of the facets, over both directions. It sets the spreads; 8 fits P.682's ocean flights."""
    temperature_c: float = Field(20.0, ge=-4, le=40)
    """Of the water."""
    salinity_g_kg: float = Field(35.0, ge=0, le=40)
    """0 for a lake."""
    coherent_model: Literal["gaussian", "miller-brown"] = "gaussian"
    """How the coherent echo dies away as the sea roughens. "miller-brown" leaves more of it."""
    diffuse_taps: int = Field(48, ge=1, le=256)
    """How many paths the diffuse echo has."""
    narrowband: bool = False
    """Merge all paths into one Rician tap."""

    @model_validator(mode="after")
    def _refuse_idle_keys(self) -> Self:
        if self.wave_height_m is not None and self.sea_state is not None:
            raise InputError("wave_height_m and sea_state both set the waves. Remove one.")
        if self.narrowband and self.diffuse_taps != SeaSettings.model_fields["diffuse_taps"].default:
            raise InputError("diffuse_taps has no effect with narrowband. Remove one.")
        return self

    @property
    def rms_height_m(self) -> float:
        if self.sea_state is not None:
            return SEA_STATE_RMS_HEIGHT_M[self.sea_state]
        return float(sea_rms_height_m(2.0 if self.wave_height_m is None else self.wave_height_m))

    def build(self, link: Link, streams: Streams) -> "SeaChannel":
        lowest_deg = sea.lowest_elevation_deg(link.polarization)
        check_satellite_link(link, self.kind, sea.MODEL, lowest_deg, self.extrapolate)
        if link.steady:
            name = f"with this antenna.gain_dbi, {sea.RANGE_GAIN}"
            gain_db = _range_gain_db(link, link.survey)
            require_range(name, gain_db, sea.LOWEST_GAIN_DB, 0, model=sea.MODEL, extrapolate=self.extrapolate)
        return SeaChannel(self, link, streams)


def _tracking_lobe(link: Link) -> MainLobe | None:
    """The aircraft's antenna, if it is the kind for which P.682's method was made."""
    antenna = link.antenna
    return antenna if isinstance(antenna, MainLobe) and antenna.tilt_deg is None else None


def _range_gain_db(link: Link, geometry: Geometry) -> FloatArray:
    """The gain by which P.682 limits its range. Other antennas have no such limit."""
    lobe = _tracking_lobe(link)
    return sea.range_gain_db(lobe.gain_dbi if lobe else 0.0, satellite_elevation_deg(geometry))


class _Sea:
    """All that follows from the geometry, which the runs on one link share."""

    def __init__(self, settings: SeaSettings, link: Link) -> None:
        self._settings, self._link = settings, link
        self.permittivity = complex(
            p527_water_permittivity(link.frequency_hz, settings.temperature_c, settings.salinity_g_kg)
        )
        self._lowest_deg = (
            sea.GRAZING_LIMIT_DEG if settings.extrapolate else sea.lowest_elevation_deg(link.polarization)
        )
        self.echo = Echo(link, lambda geometry: satellite_rays(geometry).path_difference_m)
        self.strengths = follow(link, lambda each: np.column_stack(self.echoes(each)[1:]))

    @cached_property
    def outside_range(self) -> dict[str, float]:
        link = self._link
        limits = {_FIXED_PHASE: self._has_fixed_phase()}
        if not link.steady:
            low = link.survey.far_end.elevation_deg < self._lowest_deg
            narrow = _range_gain_db(link, link.survey) < sea.LOWEST_GAIN_DB
            limits[f"P.682 sea: elevation below {self._lowest_deg:g}°"] = low
            limits["P.682 sea: the echo outside the antenna's main lobe"] = narrow
        return shares_outside(limits)

    def _has_fixed_phase(self) -> BoolArray:
        """Where in the survey a coherent echo counts, and neither height nor elevation changes its path."""
        link = self._link
        if not (link.steady or isinstance(link.far_end, Direction)):
            return np.zeros(1, bool)
        level = np.abs(link.survey.aircraft.velocity_m_s[:, 2]) < _LEVEL_M_S
        return np.asarray(level & (np.abs(self.echoes(link.survey).coherent) > sea.NEGLIGIBLE_COHERENT))

    def echoes(self, geometry: Geometry) -> Echoes:
        link, settings, rays = self._link, self._settings, satellite_rays(geometry)
        height_m = np.maximum(geometry.aircraft.height_m, 0)
        elevation_deg = np.maximum(geometry.far_end.elevation_deg, self._lowest_deg)
        specular_deg = rays.reflected_elevation_deg(1)
        scatter_deg = -sea.scatter_depression_deg(height_m, elevation_deg)
        if _tracking_lobe(link) is None:  # a high satellite's facets lie far short of P.682's midway point
            scatter_deg = np.minimum(scatter_deg, specular_deg + settings.rms_slope_deg)
        downward_deg = np.stack([specular_deg, scatter_deg])
        gain_dbi = aircraft_gain_dbi(link, geometry, (downward_deg, geometry.far_end.azimuth_deg))
        specular_db, scatter_db = gain_dbi - aircraft_gain_dbi(link, geometry)
        delta = roughness(settings.rms_height_m, rays.grazing_deg, link.wavelength_m)
        kept = specular_factor(delta, settings.coherent_model)
        mirror = fresnel_coefficient(self.permittivity, rays.grazing_deg, link.polarization)
        rough_db = sea.multipath_power_db(self.permittivity, elevation_deg, height_m, link.polarization)
        if link.polarization in ("rhcp", "lhcp") and (ratio_db := link.antenna.axial_ratio_db):
            mirror = elliptical_reflection(self.permittivity, rays.grazing_deg, ratio_db)
            rough_db = elliptical_multipath_db(self.permittivity, elevation_deg, height_m, ratio_db)
        coherent = kept * mirror * rays.divergence * rays.ray_length_factor * 10 ** (specular_db / 20)
        diffuse = np.sqrt(1 - kept**2) * 10 ** ((rough_db + scatter_db) / 20)
        share = link.echo_share(geometry)
        return Echoes(rays.path_difference_m, share * coherent, share * diffuse)


_sea_of = lru_cache(maxsize=2)(_Sea)


class SeaChannel:
    def __init__(self, settings: SeaSettings, link: Link, streams: Streams) -> None:
        self._settings, self._sea = settings, _sea_of(settings, link)
        self._echo, self._strengths = self._sea.echo, self._sea.strengths
        count = 1 if settings.narrowband else settings.diffuse_taps
        slope = float(np.tan(np.radians(settings.rms_slope_deg)))
        make = cache(
            partial(SeaScatter, link.centred, slope, settings.rms_height_m, self._sea.permittivity, count)
        )

        def cycles(geometry: Geometry, own_m: FloatArray, far_m: FloatArray) -> FloatArray:
            rays, azimuth_deg = satellite_rays(geometry), geometry.far_end.azimuth_deg
            return facet_cycles(rays, azimuth_deg, own_m, far_m, slope, link.wavelength_m)

        self._scatter, self._fading = make(streams), SharedFading(link, streams, make, sea.MODEL, cycles)
        diffuse = tuple(f"diffuse-{number + 1}" for number in range(count))
        self.path: tuple[str, ...] = ("direct",) if settings.narrowband else ("direct", "specular", *diffuse)

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        (delay_s, doppler_hz), (last_s, reach_hz) = self._echo.surveyed(), self._scatter.surveyed()
        return self._echo.bound(delay_s + last_s), self._echo.bound(doppler_hz + reach_hz)

    @property
    def max_delay_s(self) -> float:
        return 0.0 if self._settings.narrowband else self._bounds[0]

    @property
    def max_doppler_hz(self) -> float:
        return self._bounds[1]

    @property
    def outside_range(self) -> dict[str, float]:
        return dict(self._sea.outside_range)

    def sample(self, time_s: FloatArray) -> Taps:
        delay_s, turn = self._echo.at(time_s)
        coherent, diffuse = (self._strengths(time_s).T * turn).astype(np.complex64)
        scatter = self._fading(time_s)
        if self._settings.narrowband:
            gain = (1 + coherent + diffuse * scatter[:, 0])[:, None]
            return Taps(time_s, np.zeros(gain.shape), gain, self.path)
        gain = np.empty((time_s.size, len(self.path)), np.complex64)
        gain[:, 0], gain[:, 1] = 1, coherent
        np.multiply(scatter, diffuse[:, None], out=gain[:, 2:])
        delays_s = np.empty(gain.shape)
        delays_s[:, 0], delays_s[:, 1] = 0, delay_s
        np.add(self._scatter.delay_s(time_s), delay_s[:, None], out=delays_s[:, 2:])
        return Taps(time_s, delays_s, gain, self.path)

    def mean_power(self, time_s: FloatArray) -> FloatArray:
        coherent, diffuse = self._strengths(time_s).T
        if self._settings.narrowband:
            steady = np.abs(1 + coherent * self._echo.at(time_s)[1]) ** 2
            return np.asarray(steady + np.abs(diffuse) ** 2)[:, None]
        spread = np.abs(diffuse[:, None]) ** 2 * self._scatter.shares(time_s)
        return np.column_stack([np.ones(time_s.size), np.abs(coherent) ** 2, spread])

    def echoes(self, geometry: Geometry) -> Echoes:
        return geometry.derived(self._sea.echoes)
