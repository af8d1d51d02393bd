"""The channel that fits each moment of a flight, blended from the approach, sea, land and two-ray models."""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from chansim.channels.approach.settings import ApproachSettings
from chansim.channels.echo import is_satellite, satellite_rays
from chansim.channels.land import LandSettings
from chansim.channels.level import Level, level_of
from chansim.channels.model import Channel, ChannelSettings
from chansim.channels.sea import SeaSettings
from chansim.channels.surface import GroundSettings
from chansim.channels.two_ray import TwoRaySettings
from chansim.core.arrays import BoolArray, FloatArray
from chansim.core.errors import InputError
from chansim.core.streams import Streams
from chansim.core.taps import Taps
from chansim.fading.slow import SlowSeries
from chansim.link.geometry import Geometry, Link
from chansim.link.parts import rows_of, surveyed_at
from chansim.link.ray import place_towards_deg
from chansim.propagation.sea import FREQUENCY_RANGE_HZ
from flightpaths.land import sea_share

_P682_PARTS = ("approach", "sea", "land")
_TWO_RAY_PARTS = ("two_ray_sea", "two_ray_land")
_ROUGHNESS_KEYS = {"rms_height_m", "sea_state", "wave_height_m", "terrain_irregularity_m"}
_LONGEST_SURVEY_S = 2e5
_BLEND_SHARE = 0.2
"""Of `approach_below_m`: the band of heights in which the approach model fades in."""


class AutoSettings(ChannelSettings):
    """For a whole flight: approach, sea and land towards a satellite at 1 to 2 GHz, and else two-ray."""

    kind: Literal["auto"] = "auto"
    surface: Literal["map", "sea", "land"] = "map"
    """What lies below: as the built-in coastlines say, or the same everywhere."""
    approach_below_m: float = Field(1000.0, ge=0, le=1000)
    """The height below which the approach model takes over; 0 for never."""
    narrowband: bool = False
    """Merge all paths into one tap. `chansim fly` always does."""
    approach: ApproachSettings | None = None
    """Keys of the approach model. Here its fuselage_phase_deg is 90 unless given, which adds no gain."""
    sea: SeaSettings | None = None
    """Keys of the sea model."""
    land: LandSettings | None = None
    """Keys of the land model."""
    two_ray_sea: TwoRaySettings | None = None
    """Keys of the two-ray model over the sea. Unless given, it is sea water with waves of 2 m."""
    two_ray_land: TwoRaySettings | None = None
    """Keys of the two-ray model over land. Unless given, it is average ground with a Δh of 30 m."""

    @model_validator(mode="before")
    @classmethod
    def _complete_tables(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        tables = {
            name: data[name] for name in _P682_PARTS + _TWO_RAY_PARTS if isinstance(data.get(name), dict)
        }
        return data | {name: _with_defaults(name, keys) for name, keys in tables.items()}

    @model_validator(mode="after")
    def _refuse_idle_keys(self) -> Self:
        for name in _P682_PARTS + _TWO_RAY_PARTS:
            if getattr(getattr(self, name), "narrowband", False):
                raise InputError(f"{name}.narrowband cannot be set for one model alone. Set narrowband.")
        return self

    def build(self, link: Link, streams: Streams) -> "AutoChannel":
        low_hz, high_hz = FREQUENCY_RANGE_HZ
        to_satellite = is_satellite(link.geometry(np.zeros(1)))
        names = _P682_PARTS if to_satellite and low_hz <= link.frequency_hz <= high_hz else _TWO_RAY_PARTS
        idle = [name for name in _P682_PARTS + _TWO_RAY_PARTS if name not in names and getattr(self, name)]
        if "approach" not in names and self.approach_below_m != 1000:
            idle.append("approach_below_m")
        if idle:
            raise InputError(
                f"channel.{idle[0]} has no effect: this link's models are {', '.join(names)}. Remove it."
            )
        return AutoChannel(self, link, streams, names, to_satellite)

    def grounds(self) -> tuple[GroundSettings, ...]:
        names = _TWO_RAY_PARTS if self.surface == "map" else (f"two_ray_{self.surface}",)
        return tuple(ground for name in names for ground in self.part(name).grounds())

    def part(self, name: str) -> ChannelSettings:
        kinds: dict[str, type[ChannelSettings]] = {
            "approach": ApproachSettings,
            "sea": SeaSettings,
            "land": LandSettings,
        }
        settings: ChannelSettings = getattr(self, name) or kinds.get(name, TwoRaySettings).model_validate(
            _with_defaults(name, {})
        )
        changes = {"narrowband": self.narrowband} if name in ("sea", "land") else {}
        return settings.model_copy(update=changes | {"extrapolate": self.extrapolate or settings.extrapolate})


def _with_defaults(name: str, keys: dict[str, Any]) -> dict[str, Any]:
    if name == "approach":
        return {"fuselage_phase_deg": 90} | keys
    if name not in _TWO_RAY_PARTS:
        return keys
    keys = {"surface": "sea-water" if name == "two_ray_sea" else "average-ground"} | keys
    roughness = {"wave_height_m": 2} if "water" in str(keys["surface"]) else {"terrain_irregularity_m": 30}
    return keys if _ROUGHNESS_KEYS & keys.keys() else roughness | keys


def _ramp(x: FloatArray) -> FloatArray:
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


class _Blend:
    """The models' weights along a link, which all its runs share. They add up to one, and change smoothly."""

    def __init__(
        self, settings: AutoSettings, link: Link, names: tuple[str, ...], to_satellite: bool
    ) -> None:
        self._settings, self._link = settings, link
        self.names, self._to_satellite = names, to_satellite
        self._roams = settings.surface == "map" and bool(link.flight.at(np.zeros(1)).velocity_m_s.any())
        self.series = SlowSeries(
            lambda time_s: self.weights(link.geometry(time_s)),
            0.5,
            steady=link.steady and not self._roams,
            kept=512,
        )
        self.links = {name: surveyed_at(link, partial(self._serving_s, name)) for name in names}
        """For each model, one whose bounds are those of the time that it serves."""

    def weights(self, geometry: Geometry) -> FloatArray:
        """(N, models)."""
        settings, height_m = self._settings, geometry.aircraft.height_m
        if settings.surface != "map":
            sea = np.full(height_m.shape, float(settings.surface == "sea"))
        else:
            sea = sea_share(*place_towards_deg(geometry, self._reflection_distance_m(geometry)))
        if self.names == _TWO_RAY_PARTS:
            return np.column_stack([sea, 1 - sea])
        top_m = settings.approach_below_m
        low = _ramp((top_m - height_m) / max(_BLEND_SHARE * top_m, 1e-9))
        low *= _ramp(10 * (1 - sea))  # an airport on the coast counts as land, and the open sea does not
        return np.column_stack([low, (1 - low) * sea, (1 - low) * (1 - sea)])

    def split(self, geometry: Geometry) -> list[tuple[str, BoolArray, FloatArray, Geometry]]:
        """Each model that serves, with the rows in which it does, and its weight and geometry there."""
        return [
            (name, rows, weight[rows], rows_of(geometry, rows))
            for name, weight in zip(self.names, self.weights(geometry).T, strict=True)
            if (rows := weight > 0).any()
        ]

    def _reflection_distance_m(self, geometry: Geometry) -> FloatArray:
        if self._to_satellite:
            return satellite_rays(geometry).reflection_distance_m(1)
        own_m, look = geometry.aircraft.height_m, geometry.far_end
        return look.ground_distance_m * own_m / np.maximum(own_m + look.height_m, 1e-9)

    def _serving_s(self, name: str) -> FloatArray:
        time_s, weight = self._link.survey.aircraft.time_s, self.surveyed[name]
        return time_s[weight > 0] if weight.any() and not self._link.steady else time_s[:1]

    @cached_property
    def surveyed(self) -> dict[str, FloatArray]:
        link = self._link
        if link.steady and self._roams:  # the angles stay as they are, but not the surface
            geometry = link.geometry(
                np.linspace(link.start_s, min(link.duration_s, link.start_s + _LONGEST_SURVEY_S), 20_000)
            )
        else:
            geometry = link.survey
        return dict(zip(self.names, self.weights(geometry).T, strict=True))

    @cached_property
    def used(self) -> tuple[str, ...]:
        """The models that have paths. An endless flight may yet meet either surface."""
        roams = math.isinf(self._link.duration_s) and self._roams
        return tuple(n for n in self.names if self.surveyed[n].any() or (roams and n != "approach"))


_blend = lru_cache(maxsize=8)(_Blend)


class AutoChannel:
    """Each model's echoes count with a weight."""

    def __init__(
        self, settings: AutoSettings, link: Link, streams: Streams, names: tuple[str, ...], to_satellite: bool
    ) -> None:
        self._settings, self._link, self._streams = settings, link, streams
        self._blend = _blend(settings, link, names, to_satellite)
        self.names, self.weights = names, self._blend.weights
        self._parts: dict[str, Channel] = {}

    def part(self, name: str) -> Channel:
        """One of the models, made when first needed."""
        if name not in self._parts:
            self._parts[name] = self._settings.part(name).build(
                self._blend.links[name], self._streams.child(name)
            )
        return self._parts[name]

    @cached_property
    def path(self) -> tuple[str, ...]:
        if self._settings.narrowband:
            return ("direct",)
        return (
            "direct",
            *(f"{name}-{path}" for name in self._blend.used for path in self.part(name).path[1:]),
        )

    @property
    def max_delay_s(self) -> float:
        return (
            0.0
            if self._settings.narrowband
            else max(self.part(name).max_delay_s for name in self._blend.used)
        )

    @property
    def max_doppler_hz(self) -> float:
        return max(self.part(name).max_doppler_hz for name in self._blend.used)

    @property
    def outside_range(self) -> dict[str, float]:
        shares: dict[str, float] = {}
        for name, weight in self._blend.surveyed.items():
            for limit, share in self.part(name).outside_range.items() if weight.any() else ():
                part = float(np.mean(weight if name in _TWO_RAY_PARTS else weight > 0))
                shares[limit] = shares.get(limit, 0) + share * part
        return shares

    def _serving(self, time_s: FloatArray) -> Iterator[tuple[Channel, BoolArray, FloatArray, slice]]:
        """For each model: the times that it serves, the factor on each of its paths, and their columns."""
        first = 1
        for name, weight in zip(self.names, self._blend.series(time_s).T, strict=True):
            rows = weight > 0
            if not (rows.any() if self._settings.narrowband else name in self._blend.used):
                continue
            part = self.part(name)
            # Independent echoes keep their power; the two specular ones, being alike, their amplitude.
            exponents = [1 if name in _TWO_RAY_PARTS and path == "specular" else 0.5 for path in part.path]
            columns = slice(first, first := first + len(part.path) - 1)
            if rows.any():
                yield part, rows, weight[rows, None] ** np.array(exponents), columns

    def sample(self, time_s: FloatArray) -> Taps:
        shape = (time_s.size, len(self.path))
        delay_s, gain = np.zeros(shape), np.zeros(shape, np.complex64)
        gain[:, 0] = 1
        for part, rows, factors, columns in self._serving(time_s):
            taps = part.sample(time_s[rows])
            added = factors.astype(np.float32) * (taps.gain - (np.arange(len(part.path)) == 0))
            if self._settings.narrowband:
                gain[rows, 0] += added.sum(axis=1)
            else:
                gain[rows, 0] += added[:, 0]
                gain[rows, columns], delay_s[rows, columns] = added[:, 1:], taps.delay_s[:, 1:]
        return Taps(time_s, delay_s, gain, self.path)

    def mean_power(self, time_s: FloatArray) -> FloatArray:
        if self._settings.narrowband:
            return self.level(self._link.geometry(time_s)).power()[:, None]
        power = np.zeros((time_s.size, len(self.path)))
        power[:, 0] = 1
        for part, rows, factors, columns in self._serving(time_s):
            added = factors**2 * (part.mean_power(time_s[rows]) - (np.arange(len(part.path)) == 0))
            power[rows, 0] += added[:, 0]
            power[rows, columns] = added[:, 1:]
        return power

    def level(self, geometry: Geometry, step_s: float | None = None) -> Level:
        count, parts = geometry.aircraft.time_s.size, []
        for name, rows, weight, own in geometry.derived(self._blend.split):
            one = level_of(self.part(name), self._link, own, step_s)
            part = Level.direct(count, one.rays.shape[1])
            part.rays[rows] = one.rays * (weight if name in _TWO_RAY_PARTS else np.sqrt(weight))[:, None]
            part.slow_rays[rows] = one.slow_rays * np.sqrt(weight)[:, None]
            part.diffuse_power[rows] = one.diffuse_power * weight
            part.slow_power[rows] = one.slow_power * weight
            part.cycles[rows], part.gaussian[rows] = one.cycles, one.gaussian
            parts.append(part)
        return Level.joined(parts)
