"""The rate-1/2, constraint-length-7 convolutional code (171, 133 octal), and the block interleaver."""

import numpy as np

from chansim.core.arrays import AnyArray, BoolArray, IntArray
from chansim.core.errors import InputError
from chansim.core.jit import kernel
from chansim.receivers.modems.protocol import Bits
from chansim.receivers.modems.screening import doubtful
from chansim.receivers.modems.viterbi import LAGS, MEMORY, decode


def interleaving(coded_bits: int, rows: int) -> IntArray:
    """The order in which code bits are sent: they are written by rows, and read by columns."""
    if rows >= coded_bits:
        raise InputError(f"modem.interleaver_rows must be below the {coded_bits} bits of a coded frame.")
    return np.argsort(np.arange(coded_bits) % -(-coded_bits // rows), kind="stable")


def keeps_to_one_place(coded_bits: int, rows: int, bits_per_symbol: int) -> bool:
    """Whether the interleaver sends a whole run of neighbouring code bits in the same place of their symbols.

    >>> [keeps_to_one_place(2060, rows, 4) for rows in (1, 31, 32, 33)]
    [False, False, True, True]
    """
    stays = np.diff(np.argsort(interleaving(coded_bits, rows))) % bits_per_symbol == 0
    return bool(np.convolve(stays, np.ones(MEMORY, int)).max() == MEMORY)


class ConvolutionalCode:
    """Frames of `frame_bits`, each ended by six zeros and interleaved."""

    def __init__(self, frame_bits: int, interleaver_rows: int | None) -> None:
        self.frame_bits, self.coded_bits = frame_bits, 2 * (frame_bits + MEMORY)
        self.rows = interleaver_rows or (32 if self.coded_bits > 32 else 1)
        order = interleaving(self.coded_bits, self.rows)
        self._sources = (order // 2 + order % 2 * (self.coded_bits // 2)).astype(np.uint32)
        self._places = np.argsort(order)

    def encode(self, frames: Bits) -> Bits:
        """(F, frame_bits) to (F, coded_bits)."""
        return _encode(np.ascontiguousarray(frames, np.uint8), self._sources)

    def decode(self, soft: AnyArray) -> Bits:
        """The likeliest frames, from (F, coded_bits) values that are positive for 0."""
        return decode(soft, self._places)[:, :-MEMORY]

    def wrong_bits(self, soft: AnyArray, sent: Bits, frames: Bits) -> BoolArray:
        """`decode(soft) != frames`, but sooner, since it knows that they were encoded as `sent`."""
        soft, wrong = np.ascontiguousarray(soft, np.float32), np.zeros(frames.shape, bool)
        rows = np.flatnonzero(doubtful(soft, np.ascontiguousarray(sent), self._places))
        wrong[rows] = self.decode(soft[rows]) != frames[rows]
        return wrong


@kernel
def _encode(frames: Bits, sources: AnyArray) -> Bits:
    """Eight frames at a time, each in one bit of a byte."""
    steps = sources.size // 2
    sent = np.empty((len(frames), 2 * steps), np.uint8)
    padded, coded = np.zeros(steps + MEMORY, np.uint8), np.empty(2 * steps, np.uint8)
    packed, ordered = padded[MEMORY:], np.empty_like(coded)
    for first in range(0, len(frames), 8):
        places = range(min(len(frames) - first, 8))
        for n in range(steps):
            packed[n] = 0
        for place in places:
            bits, mask = frames[first + place], np.uint8(1 << place)
            for n in range(bits.size):
                packed[n] |= mask if bits[n] else np.uint8(0)
        for output in range(2):
            a, b, c, d, e = LAGS[output]
            x0, x1, x2 = padded[MEMORY - a :], padded[MEMORY - b :], padded[MEMORY - c :]
            x3, x4, out = padded[MEMORY - d :], padded[MEMORY - e :], coded[output * steps :]
            for n in range(steps):
                out[n] = x0[n] ^ x1[n] ^ x2[n] ^ x3[n] ^ x4[n]
        for column in range(2 * steps):
            ordered[column] = coded[sources[column]]
        for place in places:
            out, mask = sent[first + place], np.uint8(1 << place)
            for column in range(2 * steps):
                out[column] = np.uint8(ordered[column] & mask) != 0
    return sent
