"""The Viterbi decoder of the code (171, 133). Each lane of a vector decodes a frame of its own.

A state holds the last six bits, the newest lowest. Metrics are whole numbers, and the lowest six bits of each
say from which state its path came six steps ago. Keeping the better of two metrics thus keeps the choice too.
"""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from chansim.core.arrays import AnyArray, IntArray
from chansim.core.jit import kernel, uncounted
from chansim.core.lanes import LANES, empty_rows
from chansim.iq.simd import address_of, operation

LAGS = (0, 1, 2, 3, 6), (0, 2, 3, 5, 6)
"""Of the bits that each generator adds."""
MEMORY = 6
STATES, _HALF = 2**MEMORY, 2 ** (MEMORY - 1)
_LEVELS = 2**19
"""A frame's largest value becomes so many. Metrics differ by under 50 times that, which fits in 32 bits."""
_UNREACHED = -25 * _LEVELS * STATES
_WORDS = ir.VectorType(ir.IntType(32), LANES)
_ROW_BYTES = 4 * LANES
_PAIRS = np.unpackbits(np.arange(STATES, dtype=np.uint8)[:, None], axis=1)[:, 2:].copy().view(np.uint16)
"""Each state's bits, as bytes that are moved two at a time."""
_u = np.uint64


def code_bits(state: int) -> int:
    """The two that are sent on coming to a state from one below 32. From the other, both are reversed."""
    first, second = (sum(state >> lag for lag in lags) % 2 for lags in LAGS)
    return 2 * first + second


def decode(soft: AnyArray, places: IntArray) -> AnyArray:
    """(frames, steps): the likeliest bits of frames that start and end in state 0.

    Code bit n is column `places[n]` of `soft`.
    """
    steps = places.size // 2
    groups = -(-steps // MEMORY)
    decoded, levels = np.empty((len(soft), groups * MEMORY), np.uint8), np.zeros((LANES, 2 * steps), np.int32)
    values, metrics = empty_rows(2 * steps, dtype=np.int32), empty_rows(groups + 3, STATES, dtype=np.int32)
    metrics[0], metrics[0, 0] = _UNREACHED, 0
    _decode(np.ascontiguousarray(soft, np.float32), places, levels, values, metrics, decoded.view(np.uint16))
    return decoded[:, :steps]


@kernel
def _decode(
    soft: AnyArray, places: IntArray, levels: AnyArray, values: AnyArray, metrics: AnyArray, pairs: AnyArray
) -> None:
    """`metrics` has those at the start, those after each group of six steps, and two sets to work in."""
    steps, groups, size = places.size // 2, len(metrics) - 3, metrics.strides[0]
    states, flat, spare = np.empty(LANES, np.uint64), values.reshape(-1), address_of(metrics[-2])
    for first in range(0, len(soft), LANES):
        frames = min(len(soft) - first, LANES)
        for lane in range(frames):
            _to_levels(soft[first + lane], levels[lane])
        for column in range(2 * steps):
            for lane in range(LANES):
                flat[column * LANES + lane] = levels[lane, column]
        old = address_of(metrics)
        for group in range(groups):
            taken = min(MEMORY, steps - group * MEMORY)
            for step in range(taken):
                new = (
                    spare + step % 2 * size if step < taken - 1 else address_of(metrics) + (group + 1) * size
                )
                bit = 2 * (group * MEMORY + step)
                pair = (
                    address_of(flat) + places[bit] * _ROW_BYTES,
                    address_of(flat) + places[bit + 1] * _ROW_BYTES,
                )
                if step:
                    _advance(pair, (old, new), np.int32(_HALF >> step))
                else:
                    _begin(pair, (old, new), np.int32(_HALF))
                old = new
        states[:] = 0
        for group in range(groups - 1, -1, -1):
            taken = min(MEMORY, steps - group * MEMORY)
            for lane in range(frames):
                state = states[lane]
                for at in range(MEMORY // 2):  # a short last group lies in the tail of zeros
                    pairs[_u(first + lane), _u(group * (MEMORY // 2) + at)] = _PAIRS[state, at]
                states[lane] = state >> _u(taken) | _u(metrics[_u(group + 1), state, lane] & (STATES - 1))


@uncounted
@kernel
def _to_levels(soft: AnyArray, levels: AnyArray) -> None:
    """Rounded away from 0, so that a value in the deepest fade keeps its sign."""
    patterns, largest = soft.view(np.int32), np.int32(0)
    for i in range(soft.size):  # magnitudes are ordered as their bits are
        largest = max(largest, np.int32(patterns[i] & 0x7FFFFFFF))
    scale = np.float32(_LEVELS) / max(np.int32(largest).view(np.float32), np.float32(1e-32))
    for i in range(soft.size):
        levels[i] = np.int32(np.copysign(np.ceil(abs(soft[i]) * scale), soft[i])) << MEMORY


def _step(builder: Any, soft: Any, metrics: Any, mark: Any, clears: bool) -> None:
    """One step, from the old metrics to the new, written out so that it needs no tables.

    A path from a state above 31 gets the `mark`. The first step of a group `clears` the marks before it.
    """

    def row(address: Any, number: int) -> Any:
        return builder.gep(builder.inttoptr(address, _WORDS.as_pointer()), [ir.IntType(32)(number)])

    def metric(state: int, clear: bool = clears) -> Any:
        loaded = builder.load(row(old, state))
        return builder.and_(loaded, _WORDS([-STATES] * LANES)) if clear else loaded

    old, new = (builder.extract_value(metrics, each) for each in (0, 1))
    first, second = (builder.load(row(builder.extract_value(soft, each), 0)) for each in (0, 1))
    base = metric(0, clear=True)  # it keeps the metrics near 0
    marks = builder.shuffle_vector(
        builder.insert_element(_WORDS(None), mark, mark.type(0)), _WORDS(None), _WORDS(None)
    )
    alike, unlike = builder.add(first, second), builder.sub(first, second)
    signed = alike, unlike, builder.neg(unlike), builder.neg(alike)
    branches = [builder.sub(each, base) for each in signed]
    marked = [builder.or_(each, marks) for each in branches]
    for state in range(_HALF):
        low, high = metric(state), metric(state + _HALF)
        for bit in (0, 1):
            output = code_bits(2 * state + bit)
            both = builder.add(low, branches[output]), builder.add(high, marked[3 - output])
            builder.store(builder.select(builder.icmp_signed(">", *both), *both), row(new, 2 * state + bit))


_as_operation = operation(
    types.none(types.UniTuple(types.intp, 2), types.UniTuple(types.intp, 2), types.int32)
)
_begin, _advance = _as_operation(partial(_step, clears=True)), _as_operation(partial(_step, clears=False))
