"""Links from one flight to several far ends, whose geometry is worked out for all at once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from chansim.core.arrays import FloatArray
from chansim.link.geometry import Geometry, Link
from flightpaths.look import Look
from flightpaths.orbits.sky import Satellite, looks
from flightpaths.trajectory import States, Trajectory

_MOST_TIMES, _MOST_GRIDS = 2100, 32


def sharing(links: Sequence[Link]) -> list[Link]:
    """The same links. Their models ask for the same few grids of times, which then serve them all."""
    if len(links) < 2 or any(link.is_refracted or link.elements for link in links):
        return list(links)
    shared, names = _SharedGeometry(links), [each.name for each in fields(Link)]
    return [
        _SharingLink(**{name: getattr(link, name) for name in names}, shared=shared, number=number)
        for number, link in enumerate(links)
    ]


def states_at(flight: Trajectory, time_s: FloatArray) -> States:
    """`flight.at`, kept for other models and for the next runs of the same flight."""
    return _states_at(cast(Hashable, flight), time_s.tobytes())


@lru_cache(maxsize=64)
def _states_at(flight: Trajectory, times: bytes) -> States:
    return flight.at(np.frombuffer(times).copy())


class _Stack(Look):
    """Several looks along a first axis. A series is put together when it is asked for."""

    def __init__(self, every: Sequence[Look]) -> None:
        vars(self)["every"] = every

    def __getattr__(self, name: str) -> FloatArray:
        if name not in Look.__annotations__:
            raise AttributeError(name)
        stacked = vars(self)[name] = np.array([getattr(look, name) for look in vars(self)["every"]])
        return stacked


@dataclass(frozen=True)
class _Row(Geometry):
    stack: Geometry
    number: int

    def side_by_side(self, function: Callable[[Geometry], FloatArray]) -> FloatArray:
        row: FloatArray = self.stack.derived(function)[self.number]
        return row


class _SharedGeometry:
    def __init__(self, links: Sequence[Link]) -> None:
        self._links = links
        self._grids: dict[bytes, list[_Row]] = {}

    def __call__(self, number: int, time_s: FloatArray) -> Geometry:
        if time_s.size > _MOST_TIMES:
            return self._links[number].geometry(time_s)
        if (key := time_s.tobytes()) not in self._grids:
            if len(self._grids) >= _MOST_GRIDS:
                return self._links[number].geometry(time_s)
            states = states_at(self._links[0].flight, time_s)
            every = looks([link.far_end for link in self._links], states)
            stack = Geometry(states, _Stack(every))
            self._grids[key] = [_Row(states, look, stack, row) for row, look in enumerate(every)]
        return self._grids[key][number]


@dataclass(frozen=True, eq=False)
class _SharingLink(Link):
    shared: _SharedGeometry = field(kw_only=True)
    number: int = field(kw_only=True)

    def geometry(self, time_s: FloatArray) -> Geometry:
        return self.shared(self.number, time_s)

    @cached_property
    def to_space(self) -> bool:
        return isinstance(self.far_end, Satellite) or super().to_space
