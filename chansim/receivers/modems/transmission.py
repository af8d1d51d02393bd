"""Random frames through a code, a modem, a channel and noise, and back to the bits that went wrong."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, cast

import numpy as np

from chansim.core.arrays import AnyArray, BoolArray, ComplexArray, FloatArray, IntArray
from chansim.core.output import require_memory
from chansim.core.streams import Key, Streams
from chansim.fading.noise import with_noise
from chansim.iq.interpolation import HALF
from chansim.receivers.modems.coding import ConvolutionalCode
from chansim.receivers.modems.protocol import Bits, Code, SemiAnalytic
from chansim.receivers.modems.receiving import AnyModem, soft_values
from chansim.receivers.modems.slots import Branch, OpenChannel, SlotChannel, SlotGrid

_PROBE_BITS = 2**15


@dataclass(frozen=True)
class FrameTaps:
    """A channel at the nodes of each frame's slot: (frames, nodes, paths)."""

    gain: ComplexArray
    delay_s: FloatArray
    path: tuple[str, ...]


Errors = Callable[[float], BoolArray]
"""From the noise's power in a sample to (frames, frame_bits): which bits are wrong."""


class Sender(Protocol):
    slot_samples: int
    nodes: IntArray
    """The samples, counted from a slot's start, at which the channel is needed."""

    def send(self, branches: Sequence[FrameTaps], generator: np.random.Generator) -> Errors:
        """Through a channel for each receiving antenna."""


def noise_key(generator: np.random.Generator) -> Key:
    return generator.bit_generator.random_raw(2)


class Likelihoods(NamedTuple):
    """For a decoder that takes log-likelihood ratios."""

    signal_power: float
    least_noise: float
    """A weaker noise, or none, is taken as this, so that the ratios stay finite."""


class Transmission:
    """Each frame has a slot of its own, in which random blocks that are not counted surround it.

    A `folded` channel takes the modem's symbols in place of its waveform.
    """

    def __init__(
        self,
        modem: AnyModem,
        code: Code | None,
        frame_bits: int,
        sample_rate_hz: float,
        max_doppler_hz: float,
        folded: OpenChannel | None = None,
        likelihoods: Likelihoods | None = None,
    ) -> None:
        self._folded, self._likelihoods = folded, likelihoods
        self._scales: dict[float, float] = {}
        self._modem, self._code, self._frame_bits, self._rate_hz = modem, code, frame_bits, sample_rate_hz
        self._sent_bits = code.coded_bits if code else frame_bits
        # A frame that is no whole number of blocks starts anywhere in one, so that every position in a block,
        # such as every subcarrier, counts equally.
        self._starts = modem.bits_per_block if self._sent_bits % modem.bits_per_block else 1
        blocks = (
            math.ceil((self._sent_bits + self._starts - 1) / modem.bits_per_block) + 2 * modem.guard_blocks
        )
        self._slot_bits = blocks * modem.bits_per_block
        self.slot_samples = blocks * modem.symbols_per_block * modem.samples_per_symbol
        require_memory(f"a frame of {frame_bits} bits (modem.frame_bits)", 100 * self.slot_samples)
        self._grid = SlotGrid(self.slot_samples, max_doppler_hz / sample_rate_hz)
        self.nodes = self._grid.nodes

    def send(self, branches: Sequence[FrameTaps], generator: np.random.Generator) -> Errors:
        return self.send_and_expect(branches, generator)[0]

    def send_and_expect(
        self, branches: Sequence[FrameTaps], generator: np.random.Generator
    ) -> tuple[Errors, Callable[[float], FloatArray]]:
        """The errors, and the chance of each given one channel and the data, if the modem can tell it."""
        count, longest = len(branches[0].gain), max(t.delay_s.max() for t in branches) * self._rate_hz
        tail = HALF if self._folded and longest else 0  # of a folded pulse, which has no guard of its own
        lead, trail = (math.ceil(each / self.slot_samples) for each in (longest + tail, tail))
        slots = np.clip(np.arange(-lead, count + trail), 0, count - 1)  # the outer ones only feed the echoes
        bits = self._random_bits(slots.size, generator)
        start = self._modem.guard_blocks * self._modem.bits_per_block + int(generator.integers(self._starts))
        counted = np.s_[lead : lead + count, start : start + self._sent_bits]
        if self._code:
            frames = bits[counted][:, : self._frame_bits].copy()
            bits[counted] = self._code.encode(frames)
        clean = self._through(bits, branches, slots)
        keys = [noise_key(generator) for _ in clean]

        def errors(noise_power: float) -> BoolArray:
            soft = self._receive(clean, keys, bits, noise_power)
            if not self._code:  # whole slots are compared sooner than parts of them
                return np.asarray((soft < 0) != bits.view(bool))[counted]
            soft = soft[counted]
            if self._likelihoods:
                soft = soft * self._likelihood_scale(self._likelihoods, noise_power)
            if isinstance(self._code, ConvolutionalCode):
                return self._code.wrong_bits(soft, bits[counted], frames)
            return np.not_equal(self._code.decode(soft), frames)

        def chances(noise_power: float) -> FloatArray:
            chance = cast(SemiAnalytic, self._modem).error_probability(*clean[0], bits.ravel(), noise_power)
            return chance.reshape(bits.shape)[counted]

        return errors, chances

    def _random_bits(self, slots: int, generator: np.random.Generator) -> Bits:
        count = slots * self._slot_bits
        words = generator.bit_generator.random_raw(count // 64 + 1).astype("<u8", copy=False)
        return np.unpackbits(words.view(np.uint8), count=count).reshape(slots, -1)

    def _through(self, bits: Bits, branches: Sequence[FrameTaps], slots: IntArray) -> list[Branch]:
        """What each antenna receives without noise. `slots` has the frame whose channel each slot meets."""
        sent = np.ascontiguousarray(self._modem.modulate(bits.flatten()), np.complex64)
        channels = [
            (self._folded or SlotChannel)(
                self._grid, taps.gain.take(slots, 0), taps.delay_s.take(slots, 0) * self._rate_hz, taps.path
            )
            for taps in branches
        ]
        return [Branch(channel.apply(sent), channel) for channel in channels]

    def _receive(self, clean: list[Branch], keys: list[Key], bits: Bits, noise_power: float) -> AnyArray:
        noisy = [
            Branch(with_noise(signal, key, noise_power), channel)
            for (signal, channel), key in zip(clean, keys, strict=True)
        ]
        return soft_values(self._modem, noisy, bits, noise_power)

    def _likelihood_scale(self, likelihoods: Likelihoods, noise_power: float) -> float:
        """2m / σ²: in a steady channel, m is the soft values' least margin and σ² what the noise adds."""
        noise_power = max(noise_power, likelihoods.least_noise)
        if noise_power not in self._scales:
            generator = Streams(0).generator("likelihoods")
            slots = np.zeros(math.ceil(_PROBE_BITS / self._sent_bits), np.int64)
            bits = self._random_bits(slots.size, generator)
            gain = np.full((1, self.nodes.size, 1), math.sqrt(likelihoods.signal_power), np.complex64)
            clean = self._through(bits, [FrameTaps(gain, np.zeros(gain.shape), ("direct",))], slots)
            keys, guard = [noise_key(generator)], self._modem.guard_blocks * self._modem.bits_per_block
            quiet, noisy = (
                self._receive(clean, keys, bits, power)[:, guard : self._slot_bits - guard].astype(float)
                for power in (0, noise_power)
            )
            margin = float(np.quantile(np.abs(quiet), 0.1))
            self._scales[noise_power] = (
                2 * margin / max(float(np.var(noisy - quiet)), 1e-3 * margin**2, 1e-300)
            )
        return self._scales[noise_power]
