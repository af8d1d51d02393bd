"""Satellites as far ends. Orbits are propagated every minute, and interpolated between to within a metre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from flightpaths.arrays import FloatArray, IntArray
from flightpaths.attitude import azimuth_of_deg, body_angles_deg, elevation_of_deg
from flightpaths.curve import Curve
from flightpaths.errors import InputError
from flightpaths.far_ends import look_at
from flightpaths.geodesy import dot
from flightpaths.look import FarEnd, Look
from flightpaths.orbits.elements import Elements, iso_date
from flightpaths.orbits.propagation import Propagator
from flightpaths.trajectory import States

_STEP_S = 60.0
_MOST_TABLE_POINTS = 200_000
_ANGLES = ("elevation_deg", "azimuth_deg", "body_elevation_deg", "body_azimuth_deg")


@dataclass(frozen=True, eq=False)
class Sky:
    """Satellites on the clock of one flight, whose time 0 is the instant `start_s`."""

    orbits: Sequence[Elements]
    propagator: Propagator
    start_s: float
    duration_s: float
    """The time for which all satellites are worked out together, if that is little work."""

    def satellites(self) -> list["Satellite"]:
        return [Satellite(self, index) for index in range(len(self.orbits))]

    def motion(self, first: int, stop: int, time_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """(3 S, N): the Earth-fixed position and velocity of each satellite from `first` to before `stop`."""
        curve, index, x, rows = self._locate(range(first, stop), time_s)
        return curve.with_rates(index, x, rows)

    def positions_m(self, numbers: Sequence[int], time_s: FloatArray) -> FloatArray:
        """(S, 3, N): as `motion`, of any satellites."""
        curve, index, x, rows = self._locate(numbers, time_s)
        return curve.at(index, x, rows).reshape(len(numbers), 3, -1)

    def _locate(
        self, numbers: Sequence[int], time_s: FloatArray
    ) -> tuple[Curve, IntArray, FloatArray, IntArray | slice]:
        position = time_s / _STEP_S
        index = np.floor(position).astype(np.int64)
        x = position - index
        if index.size and index.min() >= 0 and index.max() < self._table_steps:
            return self._table, index, x, np.add.outer(3 * np.array(numbers), range(3)).ravel()
        nodes = np.unique(np.append(index, [0, 1]) if index.size == 0 else np.append(index, index + 1))
        return (
            self._curve([self.orbits[n] for n in numbers], nodes),
            nodes.searchsorted(index),
            x,
            slice(None),
        )

    @cached_property
    def _table_steps(self) -> int:
        steps = self.duration_s / _STEP_S + 4
        return math.ceil(steps) if steps * len(self.orbits) <= _MOST_TABLE_POINTS else 0

    @cached_property
    def _table(self) -> Curve:
        return self._curve(self.orbits, np.arange(self._table_steps + 1))

    def _curve(self, orbits: Sequence[Elements], nodes: IntArray) -> Curve:
        time_s = _STEP_S * nodes.astype(np.float64)
        position_m, velocity_m_s = self.propagator(orbits, self.start_s, time_s)
        if np.isnan(position_m).any():
            which, when = np.argwhere(np.isnan(position_m[0]))[0]
            day = iso_date(self.start_s + time_s[when])
            raise InputError(
                f"the orbit of {orbits[which].name} cannot be followed to {day}."
                " Name it in far_end.exclude, or use orbits from about that day."
            )
        position_m, velocity_m_s = (
            v.swapaxes(0, 1).reshape(-1, time_s.size) for v in (position_m, velocity_m_s)
        )
        return Curve(0.0, _STEP_S, position_m, velocity_m_s)


@dataclass(frozen=True)
class Satellite:
    sky: Sky
    index: int

    @property
    def name(self) -> str:
        return self.sky.orbits[self.index].name

    @property
    def steady(self) -> bool:
        return False

    def look(self, states: States) -> Look:
        return look_at(states, *self.sky.motion(self.index, self.index + 1, states.time_s))


class _Lines:
    """The angles of the lines to several satellites, (S, N). Each is worked out when first asked for."""

    def __init__(self, position_m: FloatArray, states: States) -> None:
        line_m = (position_m - states.frame.position_m).swapaxes(0, 1)
        self._states, self._local_m = states, [dot(axis, line_m) for axis in states.frame.axes]

    @cached_property
    def elevation_deg(self) -> FloatArray:
        return elevation_of_deg(*self._local_m)

    @cached_property
    def azimuth_deg(self) -> FloatArray:
        return azimuth_of_deg(*self._local_m[:2])

    @cached_property
    def _body_deg(self) -> FloatArray:
        states, angles_deg = self._states, (self.elevation_deg, self.azimuth_deg)
        body_deg = np.array(body_angles_deg(*angles_deg, states.heading_deg, 0, 0))
        if (tilted := np.flatnonzero((states.pitch_deg != 0) | (states.roll_deg != 0))).size:
            angles = (*angles_deg, states.heading_deg, states.pitch_deg, states.roll_deg)
            body_deg[..., tilted] = body_angles_deg(*(each.take(tilted, axis=-1) for each in angles))
        return body_deg

    @cached_property
    def body_elevation_deg(self) -> FloatArray:
        return np.asarray(self._body_deg[0])

    @cached_property
    def body_azimuth_deg(self) -> FloatArray:
        return np.asarray(self._body_deg[1])


class _Angles(Look):
    """A look of which only the angles are worked out, until more is asked for."""

    def __getattr__(self, name: str) -> FloatArray:
        own = vars(self)
        if name in _ANGLES:
            own[name] = getattr(own["lines"], name)[own["row"]]
        elif name in Look.__annotations__:
            own.update(vars(own.pop("complete")()))
        else:
            raise AttributeError(name)
        return np.asarray(own[name])


def looks(far_ends: Sequence[FarEnd], states: States) -> list[Look]:
    """The look at each far end. Satellites of one sky are worked out side by side, to the same values."""
    satellites = [each for each in far_ends if isinstance(each, Satellite)]
    if len(satellites) < max(2, len(far_ends)) or any(
        each.sky is not satellites[0].sky for each in satellites
    ):
        return [far_end.look(states) for far_end in far_ends]
    position_m = satellites[0].sky.positions_m([each.index for each in satellites], states.time_s)
    lines = _Lines(position_m, states)
    every: list[Look] = []
    for row, satellite in enumerate(satellites):
        every.append(object.__new__(_Angles))
        vars(every[-1]).update(lines=lines, row=row, complete=partial(satellite.look, states))
    return every


def elevations_deg(far_ends: Sequence[FarEnd], states: States) -> FloatArray:
    """(S, N): the elevation of every far end. For a whole constellation this is far cheaper than S looks."""
    sky = far_ends[0].sky if isinstance(far_ends[0], Satellite) else None
    if sky is None or list(far_ends) != sky.satellites():
        return np.array([far_end.look(states).elevation_deg for far_end in far_ends])
    count, frame = len(far_ends), states.frame
    step = max(1, 50_000 // max(states.time_s.size, 1))
    sines = []
    for first in range(0, count, step):
        stop = min(first + step, count)
        position_m = sky.positions_m(range(first, stop), states.time_s)
        line_m = (position_m - frame.position_m).swapaxes(0, 1)
        sines.append(dot(line_m, frame.axes[2]) / np.sqrt(dot(line_m, line_m)))
    elevation_deg: FloatArray = np.degrees(np.arcsin(np.clip(np.concatenate(sines), -1, 1)))
    return elevation_deg
