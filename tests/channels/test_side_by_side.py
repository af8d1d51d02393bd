import numpy as np
import pytest

import chansim
from chansim.channels.side_by_side import lane_taps, sample_evenly
from chansim.core.streams import Streams
from chansim.fading.gaussian import Bins
from chansim.fading.noise import complex_normal
from chansim.fading.side_by_side import Frames
from chansim.scenario.build import build_channel, build_links
from chansim.studies.approach.run import Approaches, with_receiver

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def approaches(name, keys):
    return Approaches(with_receiver(chansim.load_scenario(name, keys)), 1)


@pytest.mark.parametrize("size", [16, 32])
def test_frames_match_plain_numpy(size):
    frames, rng = Frames(Bins(1, size), 0.6, 20), np.random.default_rng(0)
    count, keys = frames.centres_s.size, [Streams(1).key(name) for name in "abc"]
    powers = rng.uniform(size=(3, count, size - 1))
    stretch = frames.stretch(keys, powers, 2)
    for lane, (key, power) in enumerate(zip(keys, powers, strict=True)):
        bins = complex_normal(key, 0, count * 2 * (size - 1)).reshape(count, 2, -1) * np.sqrt(power)[:, None]
        turns = np.outer(np.arange(1 - size // 2, size // 2), np.arange(2 * size)) / (2 * size)
        whole = bins @ np.exp(2j * np.pi * turns) * np.sin(np.pi * np.arange(2 * size) / (2 * size))
        expected = (whole[:-1, :, size:] + whole[1:, :, :size]).swapaxes(1, 2).reshape(-1, 2)
        made = stretch.samples[:, lane].copy().view(np.complex64).reshape(-1, 2)[-stretch.first : -size]
        np.testing.assert_allclose(made, expected, atol=1e-5)


@pytest.mark.parametrize(
    ("keys", "start_s", "span_s"),
    [
        ({}, -30, 0.02),
        ({}, -500, 0.1),
        ({"channel.ground_doppler": "geometric", "antenna.kind": "p682", "antenna.gain_dbi": 6}, 120.3, 0.02),
        ({"channel.fuselage_echo": False, "channel.ground_spread_hz": 0.05}, 200, 0.001),
        ({"channel.ground_echo": False}, 100, 0.02),
        ({"ionosphere.s4": 0.3}, 100, 0.02),
    ],
)
def test_lanes_hold_each_channels_own_taps(keys, start_s, span_s):
    channels, counts = approaches("approach-gps", keys).channels(2)[:4], [3000, 4000, 0, 1]
    time_s = start_s + span_s * np.arange(4000)
    delay_s, gain = lane_taps(channels, counts, time_s, span_s, 3e-6)
    for lane in (0, 1, 3):
        taps = channels[lane].average(time_s[: counts[lane]], span_s, np.inf)
        made = (gain[:, :, 0, lane] + 1j * gain[:, :, 1, lane])[: counts[lane]]
        np.testing.assert_allclose(made[taps.delay_s < 3e-6], taps.gain[taps.delay_s < 3e-6], atol=2e-6)
        np.testing.assert_allclose(delay_s[: counts[lane], :, lane], taps.delay_s, atol=1e-15)


def test_even_samples_are_the_channels():
    (channel,) = approaches("approach", {}).channels(0)
    taps = sample_evenly(channel, 270, 2000)
    np.testing.assert_allclose(taps.gain, channel.sample(taps.time_s).gain, atol=2e-6)


@pytest.mark.parametrize("name", ["approach", "approach-gps"])
def test_a_run_is_the_same_alone_and_in_company(name):
    study = approaches(name, {"flight.speed_std_m_s": 8, "receiver.integration_s": 0.01})
    for run in list(study.fly_all(range(9 if name == "approach" else 3)))[::2]:
        np.testing.assert_equal(run.errors, study.fly(run.number).errors)


@pytest.mark.parametrize(
    "keys", [{}, {"channel.ground_doppler": "geometric", "antenna.kind": "p682", "antenna.gain_dbi": 6}]
)
def test_satellites_that_share_their_geometry_have_the_channels_of_lone_ones(keys):
    study, time_s = approaches("approach-gps", keys), np.linspace(0, 200, 3000)
    lone = {link.far_end.name: link for link in build_links(study.scenario, Streams(1, 2))}
    for name, shared in zip(study.sky(2).names, study.channels(2), strict=True):
        own = build_channel(study.scenario, lone[name], Streams(1, 2))
        assert shared.outside_range == pytest.approx(own.outside_range)
        assert (shared.max_delay_s, shared.max_doppler_hz) == pytest.approx(
            (own.max_delay_s, own.max_doppler_hz)
        )
        np.testing.assert_allclose(shared.sample(time_s).gain, own.sample(time_s).gain, atol=1e-6)
    assert any(channel.outside_range for channel in study.channels(2))
