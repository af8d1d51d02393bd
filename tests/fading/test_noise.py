import numpy as np
import pytest
from scipy import stats

from chansim.core.streams import Streams
from chansim.fading.noise import complex_normal, with_noise

KEY = Streams(1).key("noise")


def plain_normals(key, start, count):
    z = np.arange(start, start + count).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + key[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27)) ^ key[1]) * np.uint64(0x94D049BB133111EB)
    z = (z ^ (z >> np.uint64(31))).astype(object)
    radius = np.sqrt(-np.log(((z >> 33).astype(float) + 0.5) / 2**31))
    angle = ((z & 0x7FFFFF).astype(float) + 0.5 - 2**22) * np.pi / 2**23
    return radius * (np.cos(angle) * (((z >> 23) & 2).astype(float) - 1) + 1j * np.sin(angle))


def test_kernel_is_box_muller_of_the_hash():
    np.testing.assert_allclose(complex_normal(KEY, -500, 5000), plain_normals(KEY, -500, 5000), atol=1e-5)


def test_any_split_gives_the_same_samples():
    pieces = [complex_normal(KEY, start, 7) for start in range(-70, 700, 7)]
    np.testing.assert_array_equal(np.concatenate(pieces), complex_normal(KEY, -70, 770))


def test_parts_are_independent_white_normals():
    count = 400_000
    x, other = complex_normal(KEY, 0, count), complex_normal(Streams(1, run=1).key("noise"), 0, count)
    assert stats.kstest(x.real * 2**0.5, "norm").pvalue > 0.001
    assert stats.kstest(np.angle(x), "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.001
    products = [x * x, x * other.conj(), *(x * np.roll(x, lag).conj() for lag in (1, 2, 3, 64, 1024))]
    assert max(abs(product.mean()) for product in products) < 4.5 / count**0.5


def test_tails_hold_out_to_five_and_a_half_sigma():
    levels, blocks, size = np.array([4, 4.5, 5, 5.5]), 8000, 2**16
    far = []
    for block in range(blocks):
        parts = np.abs(complex_normal(KEY, block * size, size).view(np.float32))
        far.append(parts[parts > levels[0] / 2**0.5] * 2**0.5)
    counts = (np.concatenate(far)[:, None] > levels).sum(axis=0)
    expected = 2 * stats.norm.sf(levels) * 2 * blocks * size  # 40 beyond 5.5 σ
    for count, mean in zip(counts, expected, strict=True):
        assert count == pytest.approx(mean, abs=3.5 * mean**0.5)


def test_noise_is_added_as_the_stream_has_it():
    key, signal = Streams(3).key("noise"), np.arange(1300, dtype=np.complex64) / 1000
    expected = signal + 0.5 * complex_normal(key, 0, signal.size)
    np.testing.assert_allclose(with_noise(signal, key, 0.25), expected, atol=1e-6)
