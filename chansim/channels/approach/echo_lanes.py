"""The ground echo of one channel among `average_in_lanes`'s.

It is mostly silent. So the times at which it is heard are listed first, and then go through the lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from chansim.channels.approach.channel import ApproachChannel
from chansim.channels.approach.course import CYCLES, DOPPLER_HZ, ECHO_GAIN, STEP_S
from chansim.channels.approach.ground import STEP_RATE_HZ
from chansim.core.arrays import AnyArray, FloatArray, IntArray
from chansim.core.jit import kernel, uncounted
from chansim.core.lanes import LANES, Lanes, empty_rows, lanewise, single_lanewise
from chansim.fading.quadrature import rule
from chansim.fading.side_by_side import Stretch, lagrange_weights

# The rows of a group of listed times, and those of what is made of one group.
_TIME_S, _RISE, _SHARE, _BEFORE, _AFTER, _LISTED = range(6)
_SIZE, _TURNS, _SAMPLE, _PART, _REAL, _IMAG, _MADE = range(7)
_NEXT_NODE = CYCLES + 1
_u = np.uint64


class Times(NamedTuple):
    """Even times, each the middle of a span that is averaged over."""

    start_s: float
    step_s: float
    size: int
    span_s: float


def add_echo(
    channel: ApproachChannel,
    times: Times,
    within_s: tuple[float, float],
    nodes: FloatArray,
    first_node: int,
    fading: Stretch,
    column: int,
    gain: AnyArray,
    lane: int,
) -> None:
    """Add it to the last path of `gain` (N, P, 2, LANES). Its fading is in that `column`."""
    offsets_s, shares = rule(times.span_s, channel.max_doppler_hz)
    first_step, states = channel.ground_power.steps_over(*within_s)
    levels = channel.course.chain.power
    has_power = (levels > 0).take(states)
    heard = np.flatnonzero(has_power[:-1] | has_power[1:])
    each_step = min(math.ceil(1 / (STEP_RATE_HZ * times.step_s)) + 1, times.size)
    groups = heard.size * shares.size * each_step // LANES + 1
    listed, taps = empty_rows(groups * _LISTED), np.empty(groups * LANES, np.int64)
    chain = first_step, heard, levels[states[heard]], levels[states[heard + 1]]
    count = _list_times(times.start_s + offsets_s, shares, times.step_s, times.size, *chain, listed, taps)
    made = empty_rows(_MADE, dtype=np.float32)
    _add_listed(listed, taps[:count], nodes, first_node, *fading, column, made, gain[:, -1, :, lane])


@uncounted
@kernel
def _list_times(
    starts_s: FloatArray,
    shares: FloatArray,
    step_s: float,
    size: int,
    first_step: int,
    heard: IntArray,
    before: FloatArray,
    after: FloatArray,
    listed: FloatArray,
    taps: IntArray,
) -> int:
    """List the quadrature times within the `heard` steps of the chain, and return how many they are."""
    count = 0
    for at in range(heard.size):
        step = first_step + heard[at]
        for k in range(shares.size):
            low = np.int64(np.ceil((step * (1 / STEP_RATE_HZ) - starts_s[k]) * (1 / step_s)))
            high = np.int64(np.ceil(((step + 1) * (1 / STEP_RATE_HZ) - starts_s[k]) * (1 / step_s)))
            for n in range(low if low > 0 else 0, high if high < size else size):
                time_s, row, lane = starts_s[k] + n * step_s, count // LANES * _LISTED, _u(count % LANES)
                listed[_u(row + _TIME_S), lane], taps[_u(count)] = time_s, n
                listed[_u(row + _RISE), lane] = 0.25 * (time_s * STEP_RATE_HZ - step)
                listed[_u(row + _SHARE), lane] = shares[k]
                listed[_u(row + _BEFORE), lane], listed[_u(row + _AFTER), lane] = before[at], after[at]
                count += 1
    for idle in range(count % LANES, LANES):  # idle lanes must read within the tables too
        for row in range(count // LANES * _LISTED, (count // LANES + 1) * _LISTED):
            listed[row, idle] = listed[row % _LISTED, 0]
    return count


def _sine(turns: Lanes) -> Lanes:
    """To 1e-7, for less than a turn."""
    turns = turns - np.rint(turns)
    x = 2 * np.pi * np.copysign(0.25 - abs(abs(turns) - 0.25), turns)
    q = x * x
    return x + x * q * (-1 / 6 + q * (1 / 120 + q * (-1 / 5040 + q * (1 / 362880 + q * (-1 / 39916800)))))


@lanewise
def _place(
    listed: FloatArray,
    row: int,
    nodes: FloatArray,
    first_node: int,
    first_sample: int,
    rate_hz: float,
    made: AnyArray,
) -> None:
    """All that needs the times in double precision."""
    time_s = listed[row + _TIME_S]
    whole, sample = np.floor(np.maximum(time_s, 0) * (1 / STEP_S)), np.floor(time_s * rate_hz)
    node, beyond = (whole - first_node).astype(int), time_s * (1 / STEP_S) - whole
    part, doppler_hz, gain = np.maximum(beyond, 0), nodes[node, DOPPLER_HZ], nodes[node, ECHO_GAIN]
    mean_hz = doppler_hz + 0.5 * part * (nodes[node, _NEXT_NODE + DOPPLER_HZ] - doppler_hz)
    cycles = nodes[node, CYCLES] + STEP_S * beyond * mean_hz
    made[_SIZE] = listed[row + _SHARE] * (gain + part * (nodes[node, _NEXT_NODE + ECHO_GAIN] - gain))
    made[_TURNS] = cycles - np.rint(cycles)
    made[_SAMPLE], made[_PART] = 2 * (sample - first_sample), time_s * rate_hz - sample


@single_lanewise
def _make(listed: FloatArray, row: int, fading: AnyArray, column: int, made: AnyArray) -> None:
    before, rise, sample = listed[row + _BEFORE], _sine(listed[row + _RISE]), made[_SAMPLE].astype(int)
    size = made[_SIZE] * np.sqrt(abs(before + (listed[row + _AFTER] - before) * rise * rise))
    cosine, sine = size * _sine(made[_TURNS] + 0.25), size * _sine(made[_TURNS])
    weights = lagrange_weights(made[_PART])
    real, imag = (
        sum(weight * fading[sample, column + (2 * n + i) * LANES] for n, weight in enumerate(weights))
        for i in range(2)
    )
    made[_REAL], made[_IMAG] = real * cosine - imag * sine, real * sine + imag * cosine


@uncounted
@kernel
def _add_listed(
    listed: FloatArray,
    taps: IntArray,
    nodes: FloatArray,
    first_node: int,
    fading: AnyArray,
    first_sample: int,
    rate_hz: float,
    column: int,
    made: AnyArray,
    gain: AnyArray,
) -> None:
    for at in range(taps.size):
        lane, tap = _u(at % LANES), _u(taps[at])
        if lane == 0:
            _place(listed, at // LANES * _LISTED, nodes, first_node, first_sample, rate_hz, made)
            _make(listed, at // LANES * _LISTED, fading, column, made)
        gain[tap, 0] += made[_REAL, lane]
        gain[tap, 1] += made[_IMAG, lane]
