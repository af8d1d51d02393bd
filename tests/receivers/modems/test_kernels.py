"""Each compiled loop of the modems against plain NumPy."""

import itertools

import numpy as np
import pytest

from chansim.fading.noise import complex_normal
from chansim.receivers.modems.bursts import GAP_BITS, count_errors
from chansim.receivers.modems.coding import ConvolutionalCode
from chansim.receivers.modems.flat_psk import FlatPsk
from chansim.receivers.modems.pulses import Pulse, root_raised_cosine
from chansim.receivers.modems.screening import doubtful
from chansim.receivers.modems.slots import SlotChannel, SlotGrid
from chansim.receivers.modems.transmission import FrameTaps, noise_key

KEY = np.array([3, 4], np.uint64)


@pytest.mark.parametrize(("size", "step", "lead"), [(65, 4, 32), (8, 8, 0), (23, 3, 7), (8, 4, 0)])
def test_pulse_is_a_convolution_and_its_adjoint(size, step, lead):
    pulse = Pulse(np.random.default_rng(0).standard_normal(size), step, lead)
    symbols, received = complex_normal(KEY, 0, 700), complex_normal(KEY, 700, 700 * step)
    shaped = np.convolve(np.kron(symbols, np.eye(step)[0]), pulse.taps)[lead:][: 700 * step]
    matched = np.correlate(np.pad(received, (lead, size)), pulse.taps)[::step][:700] / step
    assert pulse.shape(symbols) == pytest.approx(shaped, abs=1e-5)
    assert pulse.match(received) == pytest.approx(matched, abs=1e-5)


@pytest.mark.parametrize("rolloff", [0.25, 1.0])
def test_root_raised_cosine_has_the_right_spectrum(rolloff):
    taps = root_raised_cosine(np.arange(-2048, 2048) / 4, rolloff)
    edge = np.clip((np.fft.rfftfreq(4096, 1 / 4) - (1 - rolloff) / 2) / rolloff, 0, 1)
    assert np.abs(np.fft.rfft(taps)) / 4 == pytest.approx(np.cos(np.pi / 2 * edge), abs=2e-3)


def random_bits_twin(key, index):
    z = index * np.uint64(0x9E3779B97F4A7C15) + key[0]
    z = (z ^ z >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> 27 ^ key[1]) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> 31


@pytest.mark.parametrize("bits", [1, 2])
def test_fused_psk_loop_against_its_twin(bits):
    sender = FlatPsk(bits, 100 * bits, doppler_per_symbol=5e-4)
    gain = complex_normal(KEY, 0, 30 * sender.nodes.size * 2).reshape(30, -1, 2) * np.float32([1, 0.3])
    taps = FrameTaps(gain, np.zeros(gain.shape), ("direct", "echo"))
    ours = sender.send([taps], np.random.default_rng(5))(0.2)
    key = noise_key(np.random.default_rng(5))
    drawn = random_bits_twin(key, np.arange(3000, dtype=np.uint64))
    sent = ((drawn >> 25 & 2) - 1.0 + 1j * ((drawn >> 26 & 2) - 1.0) * (bits - 1)) / bits**0.5
    true, known = (
        np.concatenate([np.interp(np.arange(100), sender.nodes, row) for row in each])
        for each in (gain.sum(axis=2), gain[..., 0])
    )
    output = (true * sent + 0.2**0.5 * complex_normal(key, 0, 3000)) * known.conj()
    twin = np.stack([output.real * sent.real < 0, output.imag * sent.imag < 0][:bits], axis=1)
    assert twin.sum() > 100
    assert np.array_equal(ours.ravel(), twin.ravel())


def test_encoder_sends_its_generators_and_interleaves_by_columns():
    impulse = np.eye(8, dtype=np.uint8)[:1]
    plain = ConvolutionalCode(8, 1).encode(impulse)[0]
    assert [int("".join(map(str, plain[start:14:2])), 2) for start in (0, 1)] == [0o171, 0o133]
    assert np.array_equal(ConvolutionalCode(8, 4).encode(impulse)[0], plain.reshape(4, 7).T.ravel())


@pytest.mark.parametrize("frame_bits", [1, 2, 5, 6, 9, 10])
def test_viterbi_finds_the_likeliest_of_all_frames(frame_bits):
    code = ConvolutionalCode(frame_bits, 4)
    frames = np.array(list(itertools.product((0, 1), repeat=frame_bits)), np.uint8)
    soft = np.random.default_rng(0).standard_normal((203, code.coded_bits))
    assert np.array_equal(
        code.decode(soft), frames[np.argmax(soft @ (1 - 2.0 * code.encode(frames)).T, axis=1)]
    )


def plain_viterbi(soft):
    """In double precision, for frames that are not interleaved."""
    register = np.arange(128)  # the newest bit lowest
    signs = [1 - 2.0 * (np.bitwise_count(register & taps) % 2) for taps in (0b1001111, 0b1101101)]
    metric, choices = np.where(np.arange(64), -np.inf, np.zeros((len(soft), 1))), []
    for pair in soft.reshape(len(soft), -1, 2).swapaxes(0, 1):
        both = (metric[:, register >> 1] + pair @ signs).reshape(-1, 2, 64)
        metric = both.max(axis=1)
        choices.append(both.argmax(axis=1))
    state, bits = np.zeros(len(soft), int), []
    for choice in reversed(choices):
        bits.append(state & 1)
        state = state >> 1 | choice[np.arange(len(soft)), state] << 5
    return np.transpose(bits[:5:-1])


@pytest.mark.parametrize("depth_db", [0, 40, 80])
@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_viterbi_in_whole_numbers_is_as_good_as_in_doubles(depth_db, scale):
    """Half of each frame lies in a fade."""
    code, generator = ConvolutionalCode(300, 1), np.random.default_rng(1)
    frames = generator.integers(0, 2, (100, 300), np.uint8)
    gain = np.where(np.arange(code.coded_bits) < 300, 1, 10 ** (-depth_db / 20))
    signs = 1 - 2.0 * code.encode(frames)
    soft = scale * gain**2 * (signs + 0.8 * generator.standard_normal(signs.shape))
    ours, plain = code.decode(soft), plain_viterbi(soft)
    assert (plain != frames).sum() > 50
    assert depth_db > 57 or (ours != plain).sum() < 0.1 * (plain != frames).sum()
    assert np.array_equal(code.decode(scale * gain**2 * signs), frames)  # no fade makes a floor


@pytest.mark.parametrize(("frame_bits", "rows"), [(1, 1), (40, 1), (301, 8)])
@pytest.mark.parametrize("kind", ["noise", "fades", "bursts", "hard", "erasures"])
def test_frames_that_skip_the_decoder_would_have_been_right(frame_bits, rows, kind):
    code, generator = ConvolutionalCode(frame_bits, rows), np.random.default_rng(3)
    frames = generator.integers(0, 2, (3001, frame_bits), np.uint8)
    sent = code.encode(frames)
    strength, normal = np.linspace(0, 1, len(sent))[:, None], generator.standard_normal((2, *sent.shape))
    is_rare = generator.random(sent.shape) < strength
    margins = {
        "noise": 1 + 1.5 * strength * normal[0],
        "fades": np.exp(2 * normal[1]) * (1 + 0.6 * strength * normal[0]),
        "bursts": np.where(is_rare & (normal[1] > 1.8), -20 * abs(normal[0]), 1),  # beyond what a byte holds
        "hard": np.where(is_rare & (normal[1] > 0.5), -1.0, 1),
        "erasures": np.where(is_rare, 0.0, 1),
    }[kind]
    soft = margins * (1 - 2.0 * sent)
    wrong = code.decode(soft) != frames
    assert np.array_equal(code.wrong_bits(soft, sent, frames), wrong) and wrong.any()
    assert not doubtful(soft.astype(np.float32), sent, code._places)[:100].all()


def test_viterbi_metrics_do_not_overflow():
    code, generator = ConvolutionalCode(2000, 1), np.random.default_rng(2)
    soft = np.sign(generator.standard_normal((9, code.coded_bits)))
    soft[0], soft[1], soft[2] = 1, -1, 1 - 2.0 * code.encode(generator.integers(0, 2, (1, 2000)))
    ours, plain = (
        (soft * code.encode(each)).sum(axis=1) for each in (code.decode(soft), plain_viterbi(soft))
    )
    assert np.array_equal(ours, plain)


@pytest.mark.parametrize("frame_bits", [64, 203])
def test_bursts_against_splitting_the_error_positions(frame_bits):
    wrong = np.random.default_rng(0).random((100, frame_bits)) < np.linspace(0, 0.2, 100)[:, None]
    places = [np.flatnonzero(frame) for frame in wrong if frame.any()]
    lengths = [np.ptp(b) + 1 for p in places for b in np.split(p, np.flatnonzero(np.diff(p) > GAP_BITS) + 1)]
    bursts = np.zeros(frame_bits + 1, np.int64)
    assert count_errors(wrong, bursts) == (wrong.sum(), len(places))
    assert np.array_equal(bursts, np.bincount(lengths, minlength=frame_bits + 1))


@pytest.mark.parametrize("doppler", [0, 1e-3, 0.02])
def test_slots_meet_the_channel_at_their_own_times_with_unbroken_echoes(doppler):
    grid, starts, delay = SlotGrid(300, doppler), np.array([0, 777, 5000]), np.array([0, 40.3])

    def gain(sample):
        return np.exp(2j * np.pi * doppler * np.add.outer(starts, sample)[..., None] * [1, -0.5]) * [1, 0.5]

    nodes = gain(grid.nodes).astype(np.complex64)
    channel = SlotChannel(grid, nodes, np.broadcast_to(delay, nodes.shape), ("direct", "echo"))
    sample, true = np.arange(900), gain(np.arange(300)).reshape(900, 2)
    response = true @ np.exp(-2j * np.pi * 0.11 * delay)
    tone = np.exp(2j * np.pi * 0.11 * sample).astype(np.complex64)
    assert channel.apply(tone)[60:] == pytest.approx((response * tone)[60:], abs=1e-3)
    assert channel.direct_gain == pytest.approx(true[:, 0], abs=1e-4)
    assert channel.response(sample, np.array([0.11]))[:, 0] == pytest.approx(response, abs=1e-4)
