"""The taps of several approach channels at once, one in each vector lane: to rounding, `average`'s."""

import math
from collections.abc import Sequence

import numpy as np

from chansim.channels.approach.airframe import FUSELAGE_DELAY_S
from chansim.channels.approach.channel import ApproachChannel
from chansim.channels.approach.course import (
    AMPLITUDE,
    DELAY_S,
    FADING_BINS,
    STEP_S,
)
from chansim.channels.approach.echo_lanes import Times, add_echo
from chansim.channels.approach.ground import STEP_RATE_HZ
from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.jit import kernel, uncounted
from chansim.core.lanes import LANES, empty_rows, lanewise, single_lanewise
from chansim.fading.side_by_side import Frames, Stretch, lagrange_weights

_NO_FADING = Stretch(np.empty((0, LANES), np.float32), 0, 1.0)


def average_in_lanes(
    channels: Sequence[ApproachChannel],
    counts: Sequence[int],
    start_s: float,
    step_s: float,
    span_s: float,
    latest_s: float,
) -> tuple[FloatArray, AnyArray]:
    """Delays (N, P, LANES) and gains (N, P, 2, LANES) of channels with the same settings, at even times.

    Each channel is asked for its count of times, and beyond that its taps mean nothing.
    """
    longest = channels[int(np.argmax(counts))]
    path, count = longest.path, max(counts)
    channels = [channel if each else longest for channel, each in zip(channels, counts, strict=True)]
    counts = [each or 1 for each in counts]
    ends_s = [start_s + (each - 1) * step_s for each in counts]
    first = math.floor(max(start_s - span_s / 2, 0) / STEP_S)
    nodes = [
        channel.course.nodes(first, math.floor(max(end_s + span_s / 2, 0) / STEP_S) + 2)
        for channel, end_s in zip(channels, ends_s, strict=True)
    ]
    slow = np.zeros((max(map(len, nodes)), 2, LANES))
    for lane, each in enumerate(nodes):
        slow[: len(each), :, lane] = each[:, AMPLITUDE : DELAY_S + 1]
    fading, fuselage = _NO_FADING, np.zeros((2, LANES), np.float32)
    if "fuselage" in path:
        frames = Frames(FADING_BINS, start_s, max(ends_s))
        powers = [
            channel.course.spectra(frames.centres_s[: frames.count_until(end_s)])
            for channel, end_s in zip(channels, ends_s, strict=True)
        ]
        fading = frames.stretch([channel.streams.key("airframe") for channel in channels], powers, 2)
        fuselage[:, : len(channels)] = np.transpose(
            [(each.fuselage.real, each.fuselage.imag) for each in channels]
        )
    delay_s, gain = (empty_rows(count, len(path), *parts, dtype=np.float32) for parts in ((), (2,)))
    rows = (each.reshape(-1, LANES) for each in (slow, delay_s, gain))
    _combine(start_s, step_s, count, first, *fading, fuselage, *rows)

    if "ground" in path:
        early = [np.flatnonzero(each[:, DELAY_S] <= latest_s) + first for each in nodes]
        heard = [lane for lane, each in enumerate(early) if each.size]
        if not heard:
            return delay_s, gain
        # The span of time in which each echo can be seen. Before time 0 the geometry is as at that time.
        spans_s = [
            (
                max(start_s - span_s, (early[lane][0] - 1) * STEP_S if early[lane][0] else -math.inf),
                min(ends_s[lane] + span_s, (early[lane][-1] + 1) * STEP_S),
            )
            for lane in heard
        ]
        power, bins = channels[0].course.ground_spectrum
        frames = Frames(bins, np.min(spans_s) - 2 / STEP_RATE_HZ, np.max(spans_s) + 2 / STEP_RATE_HZ)
        fading = frames.stretch(
            [channels[lane].streams.key("ground") for lane in heard], [power] * len(heard), 1
        )
        for column, (lane, span) in enumerate(zip(heard, spans_s, strict=True)):
            times = Times(start_s, step_s, counts[lane], span_s)
            add_echo(channels[lane], times, span, nodes[lane], first, fading, column, gain, lane)
    return delay_s, gain


@lanewise
def _set_delay(delay_s: FloatArray, tap: int, value_s: float) -> None:
    delay_s[tap] = value_s


@lanewise
def _set_silent_ground(
    delay_s: FloatArray, gain: AnyArray, tap: int, slow: FloatArray, node: int, part: float
) -> None:
    delay_s[tap] = slow[2 * node + 1] + part * (slow[2 * node + 3] - slow[2 * node + 1])
    gain[2 * tap] = gain[2 * tap + 1] = 0


@single_lanewise
def _set_direct(gain: AnyArray, tap: int) -> None:
    gain[2 * tap], gain[2 * tap + 1] = 1, 0


@single_lanewise
def _set_airframe(
    gain: AnyArray,
    tap: int,
    slow: FloatArray,
    node: int,
    part: float,
    fading: AnyArray,
    sample: int,
    x: float,
    fuselage: AnyArray,
) -> None:
    amplitude, weights = slow[2 * node] + part * (slow[2 * node + 2] - slow[2 * node]), lagrange_weights(x)
    for i, steady in enumerate((1, 0, fuselage[0], fuselage[1])):
        terms = [weight * fading[4 * (sample + n) + i] for n, weight in enumerate(weights)]
        gain[2 * tap + i] = steady + amplitude * sum(terms[1:], terms[0])


@uncounted
@kernel
def _combine(
    start_s: float,
    step_s: float,
    count: int,
    first_node: int,
    fading: AnyArray,
    first_sample: int,
    rate_hz: float,
    fuselage: AnyArray,
    slow: FloatArray,
    delay_s: FloatArray,
    gain: AnyArray,
) -> None:
    """Fill in the delays, and the gains but for the ground echo's. `fading` may be empty."""
    paths = delay_s.shape[0] // count
    for n in range(count):
        time_s, tap = start_s + n * step_s, n * paths
        place = time_s / STEP_S if time_s > 0 else 0.0
        node, part = int(place) - first_node, place - int(place)
        _set_delay(delay_s, tap, 0.0)
        if fading.shape[0]:
            whole = np.floor(time_s * rate_hz)
            sample, x = int(whole) - first_sample, time_s * rate_hz - whole
            _set_airframe(gain, tap, slow, node, part, fading, sample, x, fuselage)
            _set_delay(delay_s, tap + 1, FUSELAGE_DELAY_S)
        else:
            _set_direct(gain, tap)
        if paths > (2 if fading.shape[0] else 1):
            _set_silent_ground(delay_s, gain, tap + paths - 1, slow, node, part)
