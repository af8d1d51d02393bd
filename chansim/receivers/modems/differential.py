"""Differentially detected phase-shift keying."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from chansim.core.arrays import AnyArray, ComplexArray, FloatArray
from chansim.core.jit import kernel
from chansim.receivers.modems.constellations import CONSTELLATIONS, ConstellationModem, label_of
from chansim.receivers.modems.decisions import product_turns_negative
from chansim.receivers.modems.protocol import Bits, ChannelState, Modem
from chansim.receivers.modems.pulses import Pulse, linear_pulse
from chansim.receivers.modems.settings import PulseSettings
from chansim.receivers.modems.theory import noise_ber


class DpskSettings(PulseSettings):
    """Gray-coded steps of phase, each detected against the symbol before."""

    kind: Literal["dbpsk", "dqpsk", "d8psk"] = "dqpsk"

    def build(self, doppler: float, flat: bool) -> Modem:
        return DpskModem(self.kind, linear_pulse(self, doppler, flat))


class DpskModem(ConstellationModem):
    def __init__(self, kind: str, pulse: Pulse) -> None:
        self._kind, self.constellation, self._pulse = kind, CONSTELLATIONS[kind[1:]], pulse
        self.bits_per_block, self.symbols_per_block = self.constellation.bits, 1
        self.samples_per_symbol, self.guard_blocks = pulse.step, pulse.reach + 1
        order, self._no_step = self.constellation.points.size, self.constellation.points[0]
        self.points = np.exp(2j * np.pi * np.arange(order) / order).astype(np.complex64)
        turns = np.angle(self.constellation.points * self._no_step.conjugate()) / (2 * np.pi)
        self._steps = np.rint(turns * order).astype(np.int64)

    def modulate(self, bits: Bits) -> ComplexArray:
        bits = np.ascontiguousarray(bits, np.uint8)
        return self._pulse.shape(_walk(bits, self.constellation.weights, self._steps, self.points))

    def _pairs(self, matched: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Each symbol and the one before, turned so that their product lies on the constellation."""
        return matched * self._no_step, np.roll(matched, 1)

    def detect(self, received: ComplexArray, channel: ChannelState) -> tuple[ComplexArray, ComplexArray]:
        return self._pairs(self._pulse.match(received))

    def demodulate(self, received: ComplexArray, channel: ChannelState) -> AnyArray:
        return self._soft(self._pulse.match(received))

    def decide(self, values: ComplexArray, gains: ComplexArray) -> AnyArray:
        """Soft values from an equaliser's output."""
        return self._soft(values)

    def _soft(self, matched: ComplexArray) -> AnyArray:
        """The same as from `_pairs`, in one pass."""
        parts, turn = np.ascontiguousarray(matched, np.complex64).view(np.float32), self._no_step
        product = np.empty_like(parts)
        _step_products(parts[:2], parts[-2:], turn.real, turn.imag, product[:2])
        _step_products(parts[2:], parts[:-2], turn.real, turn.imag, product[2:])
        return self.constellation.product_soft(product, matched)

    def error_probability(
        self, clean: ComplexArray, channel: ChannelState, bits: Bits, noise_power: float
    ) -> FloatArray:
        now, before = self.detect(clean, channel)
        power = noise_power / self._pulse.step
        return self.constellation.error_probability(
            bits, lambda line, side: product_turns_negative(now, side * line.normal * before, power)
        )

    def noise_ber(self, ebn0_db: ArrayLike) -> FloatArray:
        return noise_ber(self._kind, ebn0_db)


@kernel
def _walk(bits: Bits, weights: tuple[int, ...], steps: AnyArray, ring: ComplexArray) -> ComplexArray:
    symbols = np.empty(bits.size // len(weights), np.complex64)
    whole, table, place = symbols.view(np.uint64), ring.view(np.uint64), 0
    for symbol in range(symbols.size):
        place += steps[label_of(bits, weights, symbol)]
        whole[symbol] = table[np.uint64(place & (ring.size - 1))]
    return symbols


@kernel
def _step_products(now: AnyArray, before: AnyArray, cos: np.float32, sin: np.float32, out: AnyArray) -> None:
    """now × conj(before), turned by an angle. All are interleaved real and imaginary parts."""
    for i in range(out.size // 2):
        real = now[2 * i] * before[2 * i] + now[2 * i + 1] * before[2 * i + 1]
        imag = now[2 * i + 1] * before[2 * i] - now[2 * i] * before[2 * i + 1]
        out[2 * i], out[2 * i + 1] = real * cos - imag * sin, real * sin + imag * cos
