"""Gray-coded constellations, described by the straight lines that decide each bit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from chansim.core.arrays import AnyArray, ComplexArray, FloatArray
from chansim.core.jit import inline, kernel, uncounted
from chansim.receivers.modems.decisions import turns_negative
from chansim.receivers.modems.protocol import Bits, ChannelState


class Line(NamedTuple):
    """The points z at which Re(z conj(normal)) = offset."""

    normal: complex
    offset: float = 0.0

    def margin(self, product: AnyArray, power: AnyArray | float = 1.0) -> AnyArray:
        """The signed distance of `product / power` from the line, times `power`."""
        distance: AnyArray = product.imag if self.normal == 1j else product.real
        if self.normal not in (1, 1j):
            distance = (product * self.normal.conjugate()).real
        return distance - self.offset * power if self.offset else distance


class Constellation:
    """Points of mean power 1. A bit is 1 where a point lies behind just one of the bit's lines."""

    def __init__(self, points: AnyArray, lines: Sequence[Sequence[Line]]) -> None:
        self.bits = len(lines)
        self._lines = lines
        self.weights = tuple(2**place for place in reversed(range(self.bits)))
        """Of a symbol's bits in its label."""
        self.points = np.empty(points.size, np.complex64)
        self.points[(self.soft(points) < 0).reshape(-1, self.bits) @ self.weights] = points

    def map(self, bits: Bits) -> ComplexArray:
        bits = np.ascontiguousarray(bits, np.uint8)
        if self._lines == _AXES:  # each bit gives a sign, which needs no table
            return _signs(bits[: bits.size & -2], self.points[0].real).view(np.complex64)
        return _map(bits, self.weights, self.points)

    def soft(self, product: AnyArray, power: AnyArray | float = 1.0) -> AnyArray:
        """Each bit's distance from its nearest line. `product` is received × conj(a gain of `power`)."""
        values = np.empty((product.size, self.bits), np.float32)
        for position, lines in enumerate(self._lines):
            first, *other = (line.margin(product, power) for line in lines)
            values[:, position] = (
                np.copysign(np.minimum(abs(first), abs(other[0])), first * other[0]) if other else first
            )
        return values.ravel()

    def coherent_soft(self, received: ComplexArray, gain: ComplexArray) -> AnyArray:
        product = _times_conjugate(
            *(np.ascontiguousarray(each, "c8").view("f4") for each in (received, gain))
        )
        return self.product_soft(product, gain)

    def product_soft(self, product: AnyArray, gain: ComplexArray) -> AnyArray:
        """From the interleaved parts of received × conj(gain)."""
        if self.bits <= 2:  # the lines are the axes
            return product if self.bits == 2 else product[::2]
        on_ring = not any(line.offset for lines in self._lines for line in lines)
        return self.soft(product.view(np.complex64), 1.0 if on_ring else gain.real**2 + gain.imag**2)

    def error_probability(self, bits: Bits, crossing: Callable[[Line, AnyArray], FloatArray]) -> FloatArray:
        """Each bit's chance of error, from the chance of leaving a given side (±1) of a line."""
        sent = self.map(bits)
        chances = np.empty((sent.size, self.bits))
        for position, lines in enumerate(self._lines):
            sides = [np.sign(line.margin(sent)) for line in lines]
            first, *other = (crossing(line, side) for line, side in zip(lines, sides, strict=True))
            if not other:
                chances[:, position] = first
            elif lines[0].normal != lines[1].normal:  # at right angles, so crossed independently
                chances[:, position] = first + other[0] - 2 * first * other[0]
            else:  # parallel: from outside, one must be crossed to reach the other
                chances[:, position] = abs(first - sides[0] * sides[1] * other[0])
        return chances.ravel()

    def coherent_error_probability(
        self, clean: ComplexArray, gain: ComplexArray, bits: Bits, noise_power: float
    ) -> FloatArray:
        product, power = clean * gain.conj(), np.abs(gain) ** 2
        return self.error_probability(
            bits, lambda line, side: turns_negative(side * line.margin(product, power), gain, noise_power)
        )


class ConstellationModem(ABC):
    """A modem that decides by holding each received value against a gain."""

    constellation: Constellation

    @abstractmethod
    def detect(self, received: ComplexArray, channel: ChannelState) -> tuple[ComplexArray, ComplexArray]:
        """The data symbols as received, and the gain that is taken to lie on each."""

    def demodulate(self, received: ComplexArray, channel: ChannelState) -> AnyArray:
        return self.constellation.coherent_soft(*self.detect(received, channel))


@uncounted
@inline
def label_of(bits: Bits, weights: tuple[int, ...], symbol: int) -> np.uint64:
    label = 0
    for place in range(len(weights)):
        label = 2 * label + bits[np.uint64(symbol * len(weights) + place)]
    return np.uint64(label & (2 * weights[0] - 1))


@kernel
def _map(bits: Bits, weights: tuple[int, ...], points: ComplexArray) -> ComplexArray:
    symbols = np.empty(bits.size // len(weights), np.complex64)
    whole, table = symbols.view(np.uint64), points.view(np.uint64)
    for symbol in range(symbols.size):
        whole[symbol] = table[label_of(bits, weights, symbol)]
    return symbols


@kernel
def _signs(bits: Bits, size: np.float32) -> AnyArray:
    parts = np.empty(bits.size, np.float32)
    for i in range(bits.size):
        parts[i] = -size if bits[i] else size
    return parts


@kernel
def _times_conjugate(a: AnyArray, b: AnyArray) -> AnyArray:
    """On interleaved real and imaginary parts."""
    out = np.empty_like(a)
    for i in range(a.size // 2):
        out[2 * i] = a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1]
        out[2 * i + 1] = a[2 * i + 1] * b[2 * i] - a[2 * i] * b[2 * i + 1]
    return out


def _ring(order: int) -> AnyArray:
    return np.exp(1j * np.pi * (2 * np.arange(order) + 1) / order)


_AXES = [[Line(1 + 0j)], [Line(1j)]]
_LEVELS = np.array([-3, -1, 1, 3]) / 10**0.5

CONSTELLATIONS = {
    "bpsk": Constellation(np.array([1, -1 + 0j]), _AXES[:1]),
    "qpsk": Constellation(_ring(4), _AXES),
    "8psk": Constellation(_ring(8), [*_AXES, [Line((1 + 1j) / 2**0.5), Line((1 - 1j) / 2**0.5)]]),
    "16qam": Constellation(
        np.add.outer(_LEVELS, 1j * _LEVELS).ravel(),
        [*_AXES, *([Line(axis, 0.4**0.5), Line(axis, -(0.4**0.5))] for axis in (1 + 0j, 1j))],
    ),
}
