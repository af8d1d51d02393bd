"""The taps of several channels at once, laid out for kernels that work in vector lanes."""

from collections.abc import Sequence

import numpy as np

from chansim.channels.approach.channel import ApproachChannel
from chansim.channels.approach.side_by_side import average_in_lanes
from chansim.channels.complete import CompleteChannel
from chansim.channels.model import Averaging
from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.lanes import LANES
from chansim.core.taps import Taps

_LONGEST_S = 4000  # of fading that is made in one piece


def lane_taps(
    channels: Sequence[Averaging], counts: Sequence[int], time_s: FloatArray, span_s: float, latest_s: float
) -> tuple[FloatArray, AnyArray]:
    """Delays (N, P, LANES) and gains (N, P, 2, LANES), as `average` gives them at N times `span_s` apart.

    The channels are those of one scenario. Each is asked for its count of the times, and beyond that its taps
    mean nothing.
    """
    if plain := _plain_approaches(channels, time_s):
        return average_in_lanes(plain, counts, time_s[0], span_s, span_s, latest_s)
    every = {
        lane: channel.average(time_s[:count], span_s, latest_s)
        for lane, (channel, count) in enumerate(zip(channels, counts, strict=True))
        if count
    }
    paths = max(taps.gain.shape[1] for taps in every.values())
    delay_s, gain = (
        np.zeros((len(time_s), paths, LANES), np.float32),
        np.zeros((len(time_s), paths, 2, LANES), np.float32),
    )
    for lane, taps in every.items():
        own = tuple(map(slice, taps.gain.shape))
        delay_s[..., lane][own] = taps.delay_s
        gain[..., 0, lane][own], gain[..., 1, lane][own] = taps.gain.real, taps.gain.imag
    return delay_s, gain


def sample_evenly(channel: CompleteChannel, end_s: float, count: int) -> Taps:
    """`channel.sample` from time 0, by the kernels of `lane_taps`: it spares compiling the others."""
    time_s, step_s = np.linspace(0, end_s, count, retstep=True)
    if not (plain := _plain_approaches([channel], time_s)):
        return channel.sample(time_s)
    delay_s, gain = (
        each[..., 0] for each in average_in_lanes(plain, [count], 0.0, float(step_s), 0.0, np.inf)
    )
    return Taps(time_s, delay_s.astype(float), gain[..., 0] + 1j * gain[..., 1], channel.path)


def _plain_approaches(channels: Sequence[Averaging], time_s: FloatArray) -> list[ApproachChannel]:
    """Their multipath, if that is all there is to each; otherwise nothing."""
    parts = (each.multipath for each in channels if isinstance(each, CompleteChannel) and not each.effects)
    plain = [each for each in parts if isinstance(each, ApproachChannel) and each.fits_lanes]
    return plain if len(plain) == len(channels) and time_s[-1] - time_s[0] < _LONGEST_S else []
