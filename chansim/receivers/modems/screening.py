"""Which frames of the code (171, 133) could be decoded wrongly. Most cannot, and need no decoder.

A code bit's margin is its soft value, signed so that it is positive if it points to what was sent. Another
frame wins only if, on some detour through the trellis, the margins of the bits that differ add up to 0 or
less. The least such sum is bounded from below in single bytes, so that 32 frames fit in a vector.
"""

from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from chansim.core.arrays import AnyArray, BoolArray, IntArray
from chansim.core.jit import kernel, reordering_kernel, uncounted
from chansim.core.lanes import LANES, empty_rows
from chansim.iq.simd import address_of, operation
from chansim.receivers.modems.protocol import Bits
from chansim.receivers.modems.viterbi import STATES, code_bits

_FRAMES = 4 * LANES
_BYTES = ir.VectorType(ir.IntType(8), _FRAMES)
_MEAN_LEVEL = 24  # what the mean size of a frame's values becomes
_LOWEST = 2 * STATES  # the row after the old and the new sums


def doubtful(soft: AnyArray, sent: Bits, places: IntArray) -> BoolArray:
    """False where `sent` is surely the likeliest frame. Code bit n is column `places[n]` of both."""
    margins, sums = (empty_rows(rows, dtype=np.uint32) for rows in (places.size, _LOWEST + 1))
    found = np.empty((2, -(-len(soft) // _FRAMES), LANES), np.uint32)
    _search(soft, sent, places, np.zeros((LANES, places.size), np.uint32), margins, sums, found)
    ended, lowest = found.astype("<u4").view(np.int8).reshape(2, -1)[:, : len(soft)]
    return np.asarray((ended <= 0) | (lowest == -128))  # a sum that was held there is no bound


@kernel
def _search(
    soft: AnyArray,
    sent: Bits,
    places: IntArray,
    levels: AnyArray,
    margins: AnyArray,
    sums: AnyArray,
    found: AnyArray,
) -> None:
    """A word holds four frames. Row s of `sums` is of the detours in state s, and row 0 of the ended."""
    for first in range(0, len(soft), _FRAMES):
        for frame in range(min(len(soft) - first, _FRAMES)):
            _round_down(
                soft[first + frame], sent[first + frame], levels[frame // 4], np.uint32(frame % 4 * 8)
            )
        for column in range(places.size):
            for lane in range(LANES):
                margins[column, lane] = levels[lane, column]
        sums[:] = 0x7F7F7F7F
        old, new, start = address_of(sums), address_of(sums[STATES]), address_of(margins)
        for bit in range(0, places.size, 2):
            pair = start + places[bit] * _FRAMES, start + places[bit + 1] * _FRAMES
            _advance(pair, (old, new), address_of(sums) + _LOWEST * _FRAMES)
            old, new = new, old
        for lane in range(LANES):
            found[0, first // _FRAMES, lane] = sums[0 if old < new else STATES, lane]
            found[1, first // _FRAMES, lane] = sums[_LOWEST, lane]


@uncounted
@reordering_kernel
def _total_size(soft: AnyArray) -> np.float32:
    total = np.float32(1e-30)
    for i in range(soft.size):
        total += abs(soft[i])
    return total


@uncounted
@kernel
def _round_down(soft: AnyArray, sent: Bits, levels: AnyArray, shift: np.uint32) -> None:
    """Put a frame's margins into one byte of each word."""
    whole, u = np.int32, np.uint32
    scale, others = np.float32(_MEAN_LEVEL * soft.size) / _total_size(soft), u(~(255 << (shift & 31)))
    for i in range(soft.size):
        level = whole(np.floor(scale * (-soft[i] if sent[i] else soft[i])))
        byte = u(min(max(level, whole(-128)), whole(127)) & 255)
        levels[i] = levels[i] & others | u(byte << (shift & 31))


@operation(types.none(types.UniTuple(types.intp, 2), types.UniTuple(types.intp, 2), types.intp))
def _advance(builder: Any, pair: Any, sums: Any, lowest: Any) -> None:
    """One step. A sum that passes 127 stays there, which only lowers it. `lowest` keeps the least of all."""

    def row(address: Any, number: int) -> Any:
        return builder.gep(builder.inttoptr(address, _BYTES.as_pointer()), [ir.IntType(32)(number)])

    def apply(name: str, *operands: Any) -> Any:
        kind = ir.FunctionType(_BYTES, [_BYTES] * 2)
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{_FRAMES}i8")
        return builder.call(function, operands)

    first, second = (builder.load(row(builder.extract_value(pair, each), 0)) for each in (0, 1))
    costs = _BYTES(None), second, first, apply("sadd.sat", first, second)
    old, new = (builder.extract_value(sums, each) for each in (0, 1))
    least = reduce(partial(apply, "smin"), costs[1:], builder.load(row(lowest, 0)))
    for state in range(STATES // 2):
        low, high = builder.load(row(old, state)), builder.load(row(old, state + STATES // 2))
        for following in (2 * state, 2 * state + 1):
            output = code_bits(following)
            from_low = apply("sadd.sat", _BYTES(None) if following == 1 else low, costs[output])
            from_high = apply("sadd.sat", high, costs[3 - output])
            builder.store(better := apply("smin", from_low, from_high), row(new, following))
            least = apply("smin", least, better)
    builder.store(least, row(lowest, 0))
