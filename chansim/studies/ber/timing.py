"""When the frames of one run are sent, and the channel that they meet."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chansim.channels.complete import CompleteChannel
from chansim.core.arrays import ComplexArray, FloatArray, IntArray
from chansim.core.streams import Streams
from chansim.core.taps import Powers
from chansim.iq.replay import ReplayChannel
from chansim.link.elements import Pair
from chansim.link.geometry import Link
from chansim.receivers.modems.transmission import FrameTaps
from chansim.scenario.build import build_channel, build_link, open_link
from chansim.scenario.run_channel import RunChannel
from chansim.scenario.schema import Scenario

_ENDLESS_FLIGHT_S = 3600.0
_NO_FLIGHT_S = 1e5  # so that steady paths whose shifts differ by very little still meet in every phase
_LEAST_STRETCHES = 16
_STRETCH_FRAMES = 64
_VALUES_AT_ONCE = 2**17


@dataclass(frozen=True, eq=False)
class Source:
    """Where the runs' channels come from: a scenario, or saved taps that all runs share."""

    scenario: Scenario
    """With saved taps it holds only the modem."""
    pairs: list[Pair]
    """Of antennas, one for each that receives."""
    replays: Mapping[Pair, ReplayChannel]

    @property
    def replay(self) -> ReplayChannel | None:
        return self.replays.get(self.pairs[0])

    def open_run(self, streams: Streams, first: bool = False) -> CompleteChannel:
        """The first pair's. Of an endless flight whose geometry changes, the first hour is used.

        The `first` run warns of a far end that was chosen, or lies below the horizon.
        """
        make_link = open_link if first else build_link
        link = make_link(self.scenario, streams, self.replay.end_s if self.replay else None)
        if not self.replay and math.isinf(link.duration_s) and not link.steady:
            link = replace(link, duration_s=_ENDLESS_FLIGHT_S)
        return self.open_pair(link, streams, self.pairs[0])

    def open_pair(self, link: Link, streams: Streams, pair: Pair) -> CompleteChannel:
        if self.replays:
            return CompleteChannel(link, self.replays[pair])
        return build_channel(self.scenario, link, streams, pair)

    def powers(self, channel: CompleteChannel, streams: Streams, time_s: FloatArray) -> Powers:
        return (self.replay or RunChannel(self.scenario, channel, streams, self.pairs[0])).powers(time_s)


def is_stationary(channel: CompleteChannel) -> bool:
    return channel.link.steady and not isinstance(channel.multipath, ReplayChannel)


def frame_starts(
    channel: CompleteChannel, doppler_hz: float, extent_s: float, frames: int, generator: np.random.Generator
) -> FloatArray:
    """Rising times for frames that each take `extent_s`. Every part of the flight is equally likely.

    Time is cut into cells of about one Doppler period, and a frame lies anywhere in its cell. Frames fill
    stretches of consecutive cells, which are cheap to read; where the geometry changes, several stretches
    are spread evenly over the flight.
    """
    link = channel.link
    span_s = link.duration_s
    usual_s = _NO_FLIGHT_S if link.optional_flight is None else _ENDLESS_FLIGHT_S
    cell_s = max(extent_s, min(1 / doppler_hz, usual_s) if doppler_hz else 0)
    if math.isinf(span_s):
        span_s = max(usual_s, frames * cell_s)
    cells = max(int(span_s / cell_s), frames)
    cell_s = span_s / cells
    stretches = 1 if is_stationary(channel) else min(frames, max(_LEAST_STRETCHES, frames // _STRETCH_FRAMES))
    index = np.arange(frames)
    gaps = index * stretches // frames * ((cells - frames) // stretches)
    chosen = np.sort((int(generator.integers(cells)) + index + gaps) % cells, kind="stable")
    starts_s = chosen * cell_s + generator.random(frames) * max(cell_s - extent_s, 0)
    return np.asarray(np.minimum(starts_s, max(span_s - extent_s, 0)))


def frame_taps(channel: CompleteChannel, starts_s: FloatArray, nodes_s: FloatArray) -> FrameTaps:
    time_s = np.empty((starts_s.size, nodes_s.size))
    np.add(starts_s, nodes_s[:, None], out=time_s.T)
    if (time_s[1:, 0] >= time_s[:-1, -1]).all():
        taps = channel.sample(time_s.ravel())
        gain, delay_s = taps.gain, taps.delay_s
    else:
        rising_s, place = _rising(time_s.ravel())
        taps = channel.sample(rising_s)
        gain, delay_s = taps.gain.take(place, axis=0), taps.delay_s.take(place, axis=0)
    shape = (*time_s.shape, -1)
    return FrameTaps(gain.astype(np.complex64, copy=False).reshape(shape), delay_s.reshape(shape), taps.path)


def batches(
    channels: Sequence[CompleteChannel], starts_s: FloatArray, nodes_s: FloatArray, frames: int
) -> Iterator[tuple[FloatArray, list[FrameTaps]]]:
    """The starts of so many frames at a time, with each channel's taps. Small batches are read together."""
    at_once = frames * max(_VALUES_AT_ONCE // (frames * nodes_s.size * len(channels[0].path)), 1)
    for first in range(0, starts_s.size, at_once):
        some_s = starts_s[first : first + at_once]
        every = [frame_taps(channel, some_s, nodes_s) for channel in channels]
        for rows in (slice(row, row + frames) for row in range(0, some_s.size, frames)):
            yield some_s[rows], [FrameTaps(taps.gain[rows], taps.delay_s[rows], taps.path) for taps in every]


def _rising(time_s: FloatArray) -> tuple[FloatArray, IntArray]:
    """As `np.unique` with its inverse, but quick for times that nearly rise already."""
    order = np.argsort(time_s, kind="stable")
    time_s, place = time_s[order], np.empty_like(order)
    fresh = np.append(True, time_s[1:] > time_s[:-1])
    place[order] = np.cumsum(fresh) - 1
    return time_s[fresh], place


def power_sums(gain: ComplexArray) -> FloatArray:
    """The arguments of `Fades.add` from (..., paths) gains: a row for a narrow band, and one for a wide."""
    gain = gain.reshape(-1, gain.shape[-1])
    wide = np.abs(gain).astype(float) ** 2
    powers = [np.einsum("np->n", wide)]
    if wide.shape[1] > 1:
        powers.insert(0, np.abs(np.einsum("np->n", gain)).astype(float) ** 2)
    sums = [(power.sum(), np.square(power).sum(), power.size) for power in powers]
    return np.array([sums[0], sums[-1]])
