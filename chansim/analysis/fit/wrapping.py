"""Which path comes first where responses wrap round, as after an inverse FFT. Delays are in samples."""

import numpy as np

from chansim.core.arrays import FloatArray


def unwrapped(delay: FloatArray, power: FloatArray, length: int) -> FloatArray:
    """The delays, with the latest moved to before the first sample if the channel is then more compact.

    Power comes early, so a weak path is put before a strong one only if it is close.

    >>> unwrapped(np.array([14.0, 63]), np.array([0.03, 1]), 64)
    array([14., -1.])
    >>> unwrapped(np.array([2.0, 45]), np.array([1, 0.03]), 64)
    array([ 2., 45.])
    """
    readings = delay - length * (delay >= np.append(np.inf, np.sort(delay)[1:])[:, None])
    excess = readings - readings.min(axis=1, keepdims=True)
    mean = np.average(excess, axis=1, weights=power)
    variance = np.average((excess - mean[:, None]) ** 2, axis=1, weights=power)
    better = (variance < 0.8 * variance[0]) & (mean < mean[0] + length / 8)
    return np.asarray(readings[np.argmin(np.where(better, variance, np.inf))])
