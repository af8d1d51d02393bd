"""White Gaussian noise addressed by sample number, so that any stretch can be made on its own.

A sample is the Box-Muller transform of a 64-bit hash of its number and the stream's key. The
radius has 31 bits, which ends the tails of each real part at 6.66 σ (a probability of 3e-11).
"""

import numpy as np
from numpy.typing import NDArray

from chansim.core.jit import inline, kernel, uncounted
from chansim.core.streams import Key

_f = np.float32
_u = np.uint64
_STRETCH = 512  # samples that stay in the fastest cache


@inline
def random_bits(key0: np.uint64, key1: np.uint64, index: np.uint64) -> np.uint64:
    """64 random bits: the SplitMix64 finaliser, keyed before both of its rounds."""
    z = index * _u(0x9E3779B97F4A7C15) + key0
    z = (z ^ (z >> _u(30))) * _u(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> _u(27)) ^ key1) * _u(0x94D049BB133111EB)
    return z ^ (z >> _u(31))


@inline
def normal_pair(bits: np.uint64) -> tuple[np.float32, np.float32]:
    """The real and imaginary parts of a unit-power normal. Free of branches and calls, so it vectorises."""
    return _box_muller(np.uint32(bits), np.uint32(bits >> _u(32)))


@inline
def _box_muller(low: np.uint32, high: np.uint32) -> tuple[np.float32, np.float32]:
    uniform = (_f(np.int32(high >> _u(1))) + _f(0.5)) * _f(2.0**-31)
    pattern = _f(uniform).view(np.int32)
    exponent = np.int32(pattern - np.int32(0x3F3504F3)) >> np.int32(23)  # leaves a mantissa of √½ to √2
    mantissa = np.int32(pattern - (exponent << np.int32(23))).view(np.float32)
    s = (mantissa - _f(1)) / (mantissa + _f(1))
    q = s * s
    log = _f(np.int32(exponent)) * _f(0.6931471805599453) + s * (
        _f(2) + q * (_f(2 / 3) + q * (_f(2 / 5) + q * _f(2 / 7)))
    )
    radius = np.sqrt(np.abs(log))
    x = (_f(np.int32(low & _u(0x7FFFFF))) - _f(2**22 - 0.5)) * _f(np.pi / 2**23)  # within ±π/2
    q = x * x
    sine = x + x * q * (
        _f(-1 / 6) + q * (_f(1 / 120) + q * (_f(-1 / 5040) + q * (_f(1 / 362880) + q * _f(-1 / 39916800))))
    )
    cosine = _f(1) + q * (
        _f(-1 / 2) + q * (_f(1 / 24) + q * (_f(-1 / 720) + q * (_f(1 / 40320) + q * _f(-1 / 3628800))))
    )
    side = _f(np.int32((low >> _u(23)) & _u(2))) - _f(1)
    return radius * cosine * side, radius * sine


@uncounted
@kernel
def _fill(key: Key, start: int, words: NDArray[np.uint64], halves: NDArray[np.uint32]) -> None:
    """Two views of complex64 samples. Apart from the hash, the transform fits twice as many in a vector."""
    key0, key1 = key[0], key[1]
    for i in range(words.size):
        words[i] = random_bits(key0, key1, _u(start + i))
    for i in range(words.size):
        real, imag = _box_muller(halves[2 * i], halves[2 * i + 1])
        halves[2 * i], halves[2 * i + 1] = _f(real).view(np.uint32), _f(imag).view(np.uint32)


def complex_normal(key: Key, start: int, count: int) -> NDArray[np.complex64]:
    """Samples `start` to `start + count` of a stream of circular normals with unit power."""
    samples = np.empty(count, np.complex64)
    fill_normal(key, start, samples)
    return samples


def fill_normal(key: Key, start: int, samples: NDArray[np.complex64]) -> None:
    """As `complex_normal`, into an array that exists."""
    _fill(key, start, samples.view(np.uint64), samples.view(np.uint32))


def with_noise(signal: NDArray[np.complex64], key: Key, power: float) -> NDArray[np.complex64]:
    """A copy of a signal, with the start of a stream added at this power."""
    if not power:
        return signal.copy()
    noisy = np.empty(signal.size, np.complex64)
    _fill_sum(signal.view(np.float32), key, _f(power**0.5), noisy.view(np.uint64))
    return noisy


@uncounted
@kernel
def _fill_sum(parts: NDArray[np.float32], key: Key, amplitude: np.float32, words: NDArray[np.uint64]) -> None:
    for start in range(0, words.size, _STRETCH):
        stretch = words[start : start + _STRETCH]
        _fill(key, start, stretch, stretch.view(np.uint32))
        clean, noisy = parts[2 * start :], stretch.view(np.float32)
        for i in range(noisy.size):
            noisy[i] = clean[i] + amplitude * noisy[i]
