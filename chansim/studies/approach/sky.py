"""The satellites of one run: which there are, where they stand, and when each can be seen."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chansim.core.arrays import BoolArray, FloatArray
from chansim.core.errors import InputError
from chansim.core.jit import kernel, uncounted
from chansim.core.output import require_memory
from chansim.core.streams import Streams
from chansim.link.geometry import Link
from chansim.link.sharing import sharing, states_at
from chansim.scenario.build import build_links
from chansim.scenario.schema import Scenario
from chansim.studies.approach.senders import Senders, find_senders
from flightpaths.orbits.sky import Satellite, elevations_deg

_LONGEST_S = 86_400
_SCAN_STEP_S = 60
_BYTES_PER_SECOND = 1000  # of each satellite's geometry and conditions


def clearance_deg(scenario: Scenario, links: Sequence[Link]) -> FloatArray:
    """(S, M) at the links' survey times: how far each satellite stands above whatever could hide it."""
    assert scenario.receiver
    every = [link.survey.far_end for link in links]
    above_horizon = np.array([look.elevation_deg for look in every])
    if links[0].terrain:
        time_s = links[0].survey.aircraft.time_s
        above_horizon = np.minimum(above_horizon, [link.passage(time_s).clearance_deg for link in links])
    above_airframe = (
        np.array([look.body_elevation_deg for look in every]) - scenario.receiver.airframe_mask_deg
    )
    return np.asarray(np.minimum(above_horizon, above_airframe).round(9))


@dataclass(frozen=True, eq=False)
class Sky:
    """S satellites on one flight. Arrays are at the receiver's N output times, unless stated."""

    links: list[Link]
    senders: Senders
    time_s: FloatArray
    mask_deg: float
    surveyed_clearance_deg: FloatArray
    _carriers: dict[float, list[Link]] = field(default_factory=dict)
    _epochs: dict[float, int | None] = field(default_factory=dict)

    def follow(
        self, surveyed: Sequence[FloatArray] | FloatArray, time_s: FloatArray | None = None
    ) -> FloatArray:
        """Rows of values at the survey's times, at the output times or at others. They hold before time 0."""
        known_s, values = self.links[0].survey.aircraft.time_s, np.ascontiguousarray(surveyed, float)
        time_s = self.time_s if time_s is None else time_s
        followed = np.empty((len(values), time_s.size))
        _follow(values, np.interp(time_s, known_s, np.arange(known_s.size)), followed)
        return followed

    def in_sight(self, time_s: FloatArray | None = None) -> BoolArray:
        """(S, N): whether each satellite can be tracked."""
        return self.follow(self.surveyed_clearance_deg, time_s) >= 0

    def links_on(self, frequency_hz: float) -> list[Link]:
        """The same links on another carrier."""
        if frequency_hz not in self._carriers:
            settings = self.links[0].settings.model_copy(update={"frequency_hz": frequency_hz})
            self._carriers[frequency_hz] = [replace(link, settings=settings) for link in self.links]
        return self._carriers[frequency_hz]

    @cached_property
    def names(self) -> list[str]:
        return [link.far_end.name for link in self.links]

    @cached_property
    def systems(self) -> list[str]:
        return [self.senders.systems[name] for name in self.names]

    @property
    def start_s(self) -> float | None:
        """The instant of time 0, if the satellites have orbits."""
        far_end = self.links[0].far_end
        return far_end.sky.start_s if isinstance(far_end, Satellite) else None

    @cached_property
    def height_m(self) -> FloatArray:
        return np.asarray(self.follow([self.links[0].survey.aircraft.height_m])[0])

    @cached_property
    def elevation_deg(self) -> FloatArray:
        """(S, N), above the horizon."""
        return self.follow([link.survey.far_end.elevation_deg for link in self.links])

    @cached_property
    def azimuth_deg(self) -> FloatArray:
        """(S, N), from north, with no jump at 360."""
        return self.follow(np.unwrap([link.survey.far_end.azimuth_deg for link in self.links], period=360))

    @cached_property
    def towards(self) -> FloatArray:
        """(3, S, N): unit vectors to the satellites, along east, north and up."""
        every = [link.survey.far_end for link in self.links]
        elevation, azimuth = np.radians([[each.elevation_deg, each.azimuth_deg] for each in every]).swapaxes(
            0, 1
        )
        level = np.cos(elevation)
        surveyed = np.concatenate([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])
        return self.follow(surveyed).reshape(3, len(every), -1)

    @cached_property
    def above_mask(self) -> BoolArray:
        """(S, N). A lower satellite is tracked, but not used."""
        return self.elevation_deg >= self.mask_deg

    @cached_property
    def sample_counts(self) -> tuple[list[int], int]:
        """Each satellite's times above the mask, and how many of all those are hidden."""
        is_open = self.surveyed_clearance_deg.min() >= 0
        hidden = 0 if is_open else int(np.count_nonzero(self.above_mask & ~self.in_sight()))
        return self.above_mask.sum(axis=1).tolist(), hidden

    def epoch_at(self, height_m: float) -> int | None:
        """The output nearest the last descent through a height; None if there is no such descent."""
        if height_m not in self._epochs:
            self._epochs[height_m] = self._find_epoch(height_m)
        return self._epochs[height_m]

    def _find_epoch(self, height_m: float) -> int | None:
        surveyed_m = self.links[0].survey.aircraft.height_m
        if not surveyed_m[-1] - 0.01 <= height_m < surveyed_m.max():
            return None
        above = np.flatnonzero(self.height_m > height_m)
        first = int(above[-1]) if above.size else 0
        return first + int(np.argmin(np.abs(self.height_m[first : first + 2] - height_m)))


@uncounted
@kernel
def _follow(values: FloatArray, places: FloatArray, followed: FloatArray) -> None:
    last = np.uint64(values.shape[1] - 1)
    for row in range(values.shape[0]):
        for n in range(places.size):
            below = np.uint64(np.int64(places[n]))
            rise = values[row, below + np.uint64(below < last)] - values[row, below]
            followed[row, n] = values[row, below] + (places[n] - np.int64(below)) * rise


def find_sky(scenario: Scenario, streams: Streams, output_times: Callable[[float], FloatArray]) -> Sky:
    """The satellites that send the receiver's signals, and stand above its mask at some time of a run."""
    assert scenario.far_end and scenario.receiver
    links = build_links(scenario, streams)
    duration_s, far_ends = links[0].duration_s, [link.far_end for link in links]
    if duration_s > _LONGEST_S:
        raise InputError(
            f"an approach study needs a flight of at most {_LONGEST_S} s. Set flight.duration_s."
        )
    numbered = tuple(
        (each.name, each.sky.orbits[each.index].number if isinstance(each, Satellite) else "")
        for each in far_ends
    )
    senders = find_senders(numbered, scenario.receiver.signal, scenario.far_end.kind == "orbits")
    mask_deg = scenario.receiver.mask_deg if scenario.far_end.is_constellation else 0
    scan = states_at(links[0].flight, np.linspace(0, duration_s, math.ceil(duration_s / _SCAN_STEP_S) + 1))
    risen = elevations_deg(far_ends, scan).max(axis=1) >= mask_deg
    links = [
        link for link, up in zip(links, risen, strict=True) if up and link.far_end.name in senders.systems
    ]
    if not links:
        raise InputError(
            f"in run {streams.run} no far end rises above {mask_deg:g}° of elevation. Check [far_end] and"
            " receiver.mask_deg."
        )
    size_bytes = len(links) * duration_s * (_BYTES_PER_SECOND + 400 / scenario.receiver.output_interval_s)
    require_memory("one run's measurements (receiver.output_interval_s)", size_bytes)
    links = sharing(links)
    return Sky(links, senders, output_times(duration_s), mask_deg, clearance_deg(scenario, links))
