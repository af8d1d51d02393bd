"""The channel between a satellite and an aircraft over land."""

from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from pydantic import Field

from chansim.channels.diversity import SharedFading
from chansim.channels.echo import Echo, Echoes, check_satellite_link, follow, path_frame, satellite_rays
from chansim.channels.model import ChannelSettings
from chansim.core.arrays import FloatArray
from chansim.core.streams import Streams
from chansim.core.taps import Taps
from chansim.fading.gaussian import Bins, ShapedGaussian
from chansim.link.geometry import Geometry, Link, shares_outside
from chansim.link.pointing import aircraft_gain_dbi
from chansim.propagation import land
from chansim.propagation.sea import GRAZING_LIMIT_DEG

_TAPS = 32
_DELAY_DEPTH_DB = 25
_DOPPLER_DEPTH_DB = 35


class LandSettings(ChannelSettings):
    """A direct path, and the land's diffuse echo of a satellite (ITU-R P.682-4, § 4.4)."""

    kind: Literal["land"] = "land"
    parameters: Literal["typical", "random"] = "typical"
    """The measurements' typical power and spreads, or values drawn for each run from their ranges."""
    power_db: float | None = Field(None, ge=-100, le=10)
    """In place of the measured power: the echo's, relative to the direct path, for an isotropic antenna."""
    narrowband: bool = False
    """Merge all paths into one Rician tap."""

    def build(self, link: Link, streams: Streams) -> "LandChannel":
        check_satellite_link(
            link, self.kind, "P.682's land measurements", GRAZING_LIMIT_DEG, self.extrapolate
        )
        return LandChannel(self, link, streams)


class _Land:
    """All that follows from the geometry, which the runs on one link share."""

    def __init__(self, link: Link, power_db: float) -> None:
        self._link, self._power_db = link, power_db
        self.echo = Echo(link, lambda geometry: satellite_rays(geometry).path_difference_m)
        self.amplitude_and_height = follow(link, self._follow)
        self.clock = link.centred.follow(self.pace, step_s=2.0, kept=64)

    def echoes(self, geometry: Geometry) -> Echoes:
        rays = satellite_rays(geometry)
        specular = (rays.reflected_elevation_deg(1), geometry.far_end.azimuth_deg)
        gain_db = aircraft_gain_dbi(self._link, geometry, specular) - aircraft_gain_dbi(self._link, geometry)
        diffuse = 10 ** ((self._power_db + gain_db) / 20) * self._link.echo_share(geometry)
        return Echoes(rays.path_difference_m, np.zeros(diffuse.shape, complex), diffuse)

    def _follow(self, geometry: Geometry) -> FloatArray:
        return np.column_stack([self.echoes(geometry).diffuse, np.maximum(geometry.aircraft.height_m, 0)])

    def pace(self, geometry: Geometry) -> FloatArray:
        """The Doppler spread over the measured one. A moving satellite sweeps the echo past the aircraft."""
        look = geometry.far_end
        ahead, right, up = path_frame(look.velocity_m_s, look.azimuth_deg) / look.range_m
        sine, cosine = np.sin(np.radians(look.elevation_deg)), np.cos(np.radians(look.elevation_deg))
        rising = up * cosine - ahead * sine
        sweep_m_s = np.stack([-rising * sine, right, rising * cosine]) * satellite_rays(geometry).leg1_m
        velocity_m_s = path_frame(geometry.aircraft.velocity_m_s, look.azimuth_deg) + sweep_m_s
        scale = self._link.frequency_hz / (land.FLIGHT_FREQUENCY_HZ * land.FLIGHT_SPEED_M_S)
        return np.asarray(np.linalg.norm(velocity_m_s, axis=0) * scale)


_land_of = lru_cache(maxsize=2)(_Land)


class LandChannel:
    """The fading runs on a clock of its own, which keeps true time at the measuring flights' speed."""

    def __init__(self, settings: LandSettings, link: Link, streams: Streams) -> None:
        self._link, self._narrowband = link, settings.narrowband
        ranks = streams.generator("parameters").random(3) if settings.parameters == "random" else (0.5,) * 3
        measured_db = land.multipath_power_db(link.polarization, ranks[0])
        delays, dopplers = land.delay_profile(ranks[1]), land.doppler_profile(ranks[2])
        measured_s = np.linspace(0, delays.reach(_DELAY_DEPTH_DB), 1 if self._narrowband else _TAPS)
        self._delay_s_per_m = measured_s / land.FLIGHT_HEIGHT_M
        self._shares = delays(measured_s) / delays(measured_s).sum()
        self._bins = Bins(dopplers.reach(_DOPPLER_DEPTH_DB), 512)
        spectrum = dopplers(self._bins.centres_hz)
        spectra = np.outer(self._shares, spectrum / spectrum.sum())
        self._scatter = SharedFading(
            link,
            streams,
            lambda each: ShapedGaussian(spectra, self._bins, each.key("diffuse"), oversampling=2),
            "the land model",
        )
        self._land = _land_of(link, measured_db if settings.power_db is None else settings.power_db)
        diffuse = () if self._narrowband else (f"diffuse-{number + 1}" for number in range(_TAPS))
        self.path: tuple[str, ...] = ("direct", *diffuse)

    @cached_property
    def _bounds(self) -> tuple[float, float]:
        survey, (delay_s, doppler_hz) = self._link.survey, self._land.echo.surveyed()
        last_s = delay_s + survey.aircraft.height_m * self._delay_s_per_m[-1]
        return self._land.echo.bound(last_s), self._land.echo.bound(
            doppler_hz + self._land.pace(survey) * self._bins.band_hz
        )

    @property
    def max_delay_s(self) -> float:
        return 0.0 if self._narrowband else self._bounds[0]

    @property
    def max_doppler_hz(self) -> float:
        return self._bounds[1]

    @property
    def outside_range(self) -> dict[str, float]:
        low = self._link.survey.far_end.elevation_deg < GRAZING_LIMIT_DEG
        return shares_outside({f"P.682 land: elevation below {GRAZING_LIMIT_DEG:g}°": low})

    def sample(self, time_s: FloatArray) -> Taps:
        delay_s, turn = self._land.echo.at(time_s)
        amplitude, height_m = self._land.amplitude_and_height(time_s).T
        echo = (
            self._scatter(self._land.clock.integral(time_s))
            * (amplitude * turn).astype(np.complex64)[:, None]
        )
        if self._narrowband:
            return Taps(time_s, np.zeros(echo.shape), 1 + echo, self.path)
        delays_s = delay_s[:, None] + np.outer(height_m, self._delay_s_per_m)
        direct = np.ones((time_s.size, 1), np.complex64)
        return Taps(
            time_s, np.hstack([np.zeros(direct.shape), delays_s]), np.hstack([direct, echo]), self.path
        )

    def mean_power(self, time_s: FloatArray) -> FloatArray:
        echo = np.outer(self._land.amplitude_and_height(time_s)[:, 0] ** 2, self._shares)
        return 1 + echo if self._narrowband else np.column_stack([np.ones(time_s.size), echo])

    def echoes(self, geometry: Geometry) -> Echoes:
        return geometry.derived(self._land.echoes)
