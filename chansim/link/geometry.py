"""A radio link along a flight: all that a channel model may know about its surroundings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from pydantic import Field

from chansim.core.arrays import AnyArray, BoolArray, FloatArray
from chansim.core.errors import InputError
from chansim.core.radio import SPEED_OF_LIGHT_M_S, Polarization
from chansim.core.recent import recall
from chansim.core.section import CarrierHz, Section
from chansim.fading.slow import SlowSeries
from chansim.link.antennas import Antenna
from chansim.link.elements import Elements
from chansim.link.passage import Passage
from chansim.propagation.earth import Earth
from flightpaths.look import FarEnd, Look
from flightpaths.trajectory import States, Trajectory

SPACE_M = 100e3
"""A far end above this altitude is a satellite."""
_Value = TypeVar("_Value")
_ENDLESS_SURVEY_S = 3600.0
_MOST_SURVEY_POINTS = 50_000


class LinkSettings(Section):
    """The carrier, and what the air and the attitude do to it that is not random."""

    frequency_hz: CarrierHz | None = None
    """Carrier frequency, 1e6 to 1e12. Every model but `tdl` needs it."""
    polarization: Polarization = "rhcp"
    """Of the wave, and of the antennas at both ends."""
    refraction: bool = False
    """Bend a satellite's ray in the troposphere: its apparent elevation, beam spreading and delay."""
    polarization_mismatch: bool = False
    """Lose what the aircraft's attitude and Faraday rotation turn away from a linear polarization."""
    polarization_floor_db: float = Field(20.0, ge=3, le=60)
    """The most that the mismatch takes, since no real antenna has a perfect null."""
    electron_content_tecu: float | None = Field(None, ge=0, le=1000)
    """The ionosphere's, straight up, in 1e16 electrons a square metre. It adds Faraday rotation."""
    ionospheric_absorption_db: float | None = Field(None, ge=0, le=50)
    """Straight up at 30 MHz: 0.2 to 0.5 at middle latitudes, and up to 5 in a flare."""
    auroral_absorption_percent: float | None = Field(None, ge=0.1, le=50)
    """Add the absorption that is exceeded for this share of the time in the auroral zone."""


@dataclass(frozen=True)
class Geometry:
    """Both ends of a link at N times."""

    aircraft: States
    far_end: Look

    def derived(self, function: Callable[["Geometry"], _Value]) -> _Value:
        """A function of it, worked out once. Several series and runs often ask for the same."""
        known: dict[object, _Value] = vars(self).setdefault("_derived", {})
        return recall(known, 4, function, lambda: function(self))

    def side_by_side(self, function: Callable[["Geometry"], FloatArray]) -> FloatArray:
        """The value of a function that can also take several far ends at once, along a first axis."""
        return function(self)


@dataclass(frozen=True, eq=False)
class Link:
    """One aircraft and one far end. Asking for a part that the scenario lacks raises InputError."""

    settings: LinkSettings
    antenna: Antenna
    """The aircraft's."""
    far_antenna: Antenna
    optional_flight: Trajectory | None
    optional_far_end: FarEnd | None
    duration_s: float
    """The time up to which it will be simulated; infinite for a stream with no known end."""
    start_s: float = field(default=0.0, kw_only=True)
    """The time from which it will be simulated."""
    find_earth: Callable[[], Earth] = field(default=Earth, kw_only=True)
    elements: Elements | None = field(default=None, kw_only=True)
    """If the antennas stand off the two ends' positions. The geometry is then that of one pair."""
    terrain: "Callable[[Link], Callable[[FloatArray], Passage]] | None" = field(default=None, kw_only=True)
    """If the scenario has real ground."""

    @cached_property
    def passage(self) -> Callable[[FloatArray], Passage]:
        """What the terrain does at given times."""
        assert self.terrain is not None
        return self.centred.passage if self.elements else self.terrain(self)

    def echo_share(self, geometry: Geometry) -> FloatArray | float:
        """What the terrain leaves of a ground echo's amplitude."""
        return self.passage(geometry.aircraft.time_s).echo_share if self.terrain else 1.0

    @cached_property
    def earth(self) -> Earth:
        """For rays between ends on the ground or in the air."""
        return self.find_earth()

    @cached_property
    def centred(self) -> "Link":
        """The link between the two ends' own positions, for what all pairs of antennas share."""
        return replace(self, elements=None) if self.elements else self

    @property
    def frequency_hz(self) -> float:
        if self.settings.frequency_hz is None:
            raise InputError("link.frequency_hz is missing. Give the carrier, such as 1575.42e6.")
        return self.settings.frequency_hz

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT_M_S / self.frequency_hz

    @property
    def polarization(self) -> Polarization:
        return self.settings.polarization

    @property
    def flight(self) -> Trajectory:
        if self.optional_flight is None:
            raise InputError("the scenario has no [flight] section, and this model needs one.")
        return self.optional_flight

    @property
    def far_end(self) -> FarEnd:
        if self.optional_far_end is None:
            raise InputError("the scenario has no [far_end] section, and this model needs one.")
        return self.optional_far_end

    @property
    def has_geometry(self) -> bool:
        return self.optional_flight is not None and self.optional_far_end is not None

    @property
    def end_s(self) -> float:
        """The last time at which the link is defined."""
        return math.inf if self.optional_flight is None else self.optional_flight.end_s

    @property
    def steady(self) -> bool:
        """Whether the geometry never changes. It is then the user's own setting, and is range-checked."""
        if self.terrain and self.has_geometry and self.flight.at(np.zeros(1)).velocity_m_s.any():
            return False
        return not self.has_geometry or (self.flight.steady and self.far_end.steady)

    def geometry(self, time_s: FloatArray) -> Geometry:
        return self.seen(self.flight.at(time_s))

    def seen(self, states: States) -> Geometry:
        """With `link.refraction`, a satellite is where it appears."""
        look = self.far_end.look(states)
        if self.elements:
            states, look = self.elements.displace(states, look)
        if self.is_refracted:
            from chansim.link.refraction import refracted

            look = refracted(look, states)
        return Geometry(states, look)

    @cached_property
    def to_space(self) -> bool:
        return self.has_geometry and bool(
            self.far_end.look(self.flight.at(np.zeros(1))).altitude_m[0] > SPACE_M
        )

    @property
    def is_refracted(self) -> bool:
        return self.has_geometry and self.settings.refraction and self.to_space

    @cached_property
    def survey(self) -> Geometry:
        """The geometry about every second of the simulated time, for bounds and shares of time.

        It has one sample if the link is steady, and covers the first hour of an endless stream.
        """
        span_s = self.duration_s - self.start_s if math.isfinite(self.duration_s) else _ENDLESS_SURVEY_S
        count = 1 if self.steady else min(max(math.ceil(span_s), 16) + 1, _MOST_SURVEY_POINTS)
        return self.geometry(self.start_s + _even_times_s(span_s, count))

    def follow(
        self, function: Callable[[Geometry], AnyArray], step_s: float = 0.5, chunk: int = 256, kept: int = 4
    ) -> SlowSeries:
        """A function of the geometry as a function of time."""
        return SlowSeries(
            lambda time_s: function(self._on_grid(time_s)), step_s, steady=self.steady, chunk=chunk, kept=kept
        )

    @cached_property
    def _recent(self) -> dict[bytes, Geometry]:
        return {}

    def _on_grid(self, time_s: FloatArray) -> Geometry:
        """A model's series ask for the same times one after another."""
        return recall(self._recent, 2, time_s.tobytes(), lambda: self.geometry(time_s))


@lru_cache(maxsize=1)
def _even_times_s(span_s: float, count: int) -> FloatArray:
    return np.linspace(0, span_s, count)


def shares_outside(conditions: dict[str, BoolArray]) -> dict[str, float]:
    """The share of a survey for which each named condition holds, leaving out those that never do."""
    counts = {name: int(np.count_nonzero(outside)) for name, outside in conditions.items()}
    return {name: count / np.size(conditions[name]) for name, count in counts.items() if count}
