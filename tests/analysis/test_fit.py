"""A fit recovers the delay line that made a measurement, and says when it cannot."""

import numpy as np
import pytest
from scipy import signal

import chansim
from chansim import ChansimWarning, InputError
from experiments.validation.fit import LINES, RATE_HZ, RESOLUTION_S, analyzed, responses

THREE = LINES["Rician with two echoes"]


def fit(measured, oversampling=1, **options):
    return chansim.fit_channel(measured, delay_step_s=RESOLUTION_S / oversampling, rate_hz=RATE_HZ, **options)


def column(result, key):
    return [path[key] for path in result["paths"]]


@pytest.mark.parametrize(
    ("name", "roll_off", "oversampling", "snr_db"),
    [("steady ray over dense scatter", 0, 1, 30), ("Rician with two echoes", 0.35, 2, 20)],
)
def test_the_fitted_scenario_has_the_true_spreads_and_k(name, roll_off, oversampling, snr_db):
    result = fit(responses(LINES[name], 4000, roll_off, oversampling, snr_db), oversampling)
    true, found = (
        analyzed({"channel": {"kind": "tdl", "paths": LINES[name]}}, 20),
        analyzed(result["scenario"], 20),
    )
    assert found[:2] == pytest.approx(true[:2], rel=0.1)
    assert found[2] == pytest.approx(true[2], abs=1)
    assert result["stationary"]
    assert not result.warnings


def test_each_path_is_found_between_samples_and_side_lobes_are_not():
    result = fit(responses(THREE, 8000, snr_db=35, length=32) * 3e-5j)
    assert column(result, "delay_s") == pytest.approx([0, 0.137e-6, 1.262e-6], abs=2e-9)
    assert result["first_arrival_s"] == pytest.approx(0.53e-6, abs=2e-9)
    total_db = 10 * np.log10(1 + 10**-1.1 + 10**-1.7)
    assert np.add(column(result, "power_db"), total_db) == pytest.approx([0, -11, -17], abs=0.6)
    assert column(result, "spectrum") == ["jakes", "flat", "gaussian"]
    assert column(result, "doppler_hz") == pytest.approx([90, 60, 20], rel=0.1)
    assert column(result, "shift_hz") == pytest.approx([50, 0, -110], abs=3)
    assert column(result, "k_factor_db") == [pytest.approx(12, abs=0.5), None, None]
    assert result["noise_floor_db"] == pytest.approx(-35 - total_db, abs=0.5)
    assert result["measured_power_db"] == pytest.approx(20 * np.log10(3e-5) + total_db, abs=0.2)


@pytest.mark.parametrize("window", [np.ones(48), np.hanning(48)], ids=["bare", "Hann"])
def test_responses_from_an_inverse_fft_wrap_round_without_a_late_echo(window):
    taps = chansim.generate_taps(
        {"channel": {"kind": "tdl", "paths": THREE}}, rate_hz=RATE_HZ, duration_s=2, seed=3
    )
    band = window * np.exp(-2j * np.pi * np.arange(48) / 48 * (0.4 + taps.delay_s[0, :, None] / RESOLUTION_S))
    noise = np.random.default_rng(3).normal(0, 0.005, (2000, 96)).view(complex)
    result = fit(np.fft.ifft(taps.gain @ band) + noise)
    assert column(result, "delay_s") == pytest.approx([0, 0.137e-6, 1.262e-6], abs=5e-9)


SWEEP = np.fft.fftfreq(48)
HANN = np.cos(np.pi * SWEEP) ** 2


def swept(band, first, echo=11.3, echo_db=-15):
    """A Rician path and its echo, by the inverse FFT of a sweep. Delays are in samples."""
    paths = [THREE[0], {"delay_s": echo * RESOLUTION_S, "power_db": echo_db, "doppler_hz": 60}]
    taps = chansim.generate_taps({"channel": {"kind": "tdl", "paths": paths}}, RATE_HZ, 3, seed=6)
    noise = np.random.default_rng(6).normal(0, 0.003, (3000, 96)).view(complex)
    turns = np.exp(-2j * np.pi * SWEEP * (first + np.array([[0], [echo]])))
    return np.fft.ifft(taps.gain @ (band * turns)) + noise


def assert_is_the_swept_line(result, echo=11.3):
    assert column(result, "delay_s") == pytest.approx([0, echo * RESOLUTION_S], abs=5e-9)
    assert np.diff(column(result, "power_db")) == pytest.approx(-15, abs=1)


@pytest.mark.parametrize(("first", "echo"), [(-0.1, 11.3), (-0.9, 21.3), (0.2, 11.3), (3.3, 30.6)])
def test_the_first_arrival_stays_first_beside_the_first_sample(first, echo):
    result = fit(swept(HANN, first, echo))
    assert_is_the_swept_line(result, echo)
    assert not result.warnings


@pytest.mark.parametrize("band", [HANN, np.abs(SWEEP) < 0.4], ids=["Hann", "bare"])
@pytest.mark.parametrize("first", [40.2, 43.6, 45.5])
def test_an_echo_that_wraps_past_the_end_is_warned_of_and_a_roll_mends_it(band, first):
    measured = swept(band, first)
    with pytest.warns(ChansimWarning) as caught:
        fit(measured)
    assert "wrap round" in str(caught[0].message)
    rolled = fit(np.roll(measured, 12, axis=1))
    assert_is_the_swept_line(rolled)
    assert not rolled.warnings


def test_a_weak_first_arrival_keeps_its_place_with_a_warning():
    with pytest.warns(ChansimWarning, match=r"first arrival is 1\d dB under"):
        result = fit(swept(HANN, 3.3, echo_db=15))
    assert column(result, "delay_s") == pytest.approx([0, 11.3 * RESOLUTION_S], abs=5e-9)


@pytest.mark.parametrize("design", [signal.butter(4, 1, analog=True), signal.cheby1(5, 0.5, 1, analog=True)])
def test_a_sounders_filter_is_warned_of_and_can_be_divided_out(design):
    own = signal.freqs(*design, SWEEP / 0.3)[1]
    measured = swept(own, 6.4)
    with pytest.warns(ChansimWarning):
        assert any("is a copy" in each for each in fit(measured).warnings)
    window = (np.abs(SWEEP) < 0.35) * np.cos(np.pi * SWEEP / 0.7) ** 2
    divided = fit(np.fft.ifft(np.fft.fft(measured) * window / own))
    assert_is_the_swept_line(divided)
    assert not divided.warnings


def test_an_empty_subcarrier_is_warned_of_and_the_median_mends_it():
    measured = swept(HANN * (SWEEP != 0), 6.4)
    with pytest.warns(ChansimWarning):
        assert any("empty subcarrier" in each for each in fit(measured).warnings)
    median = np.median(measured.real, axis=1) + 1j * np.median(measured.imag, axis=1)
    assert_is_the_swept_line(fit(measured - median[:, None]))


def test_a_matrix_of_bare_tap_gains_gives_a_path_a_column():
    paths = [{"delay_s": n * RESOLUTION_S, "power_db": -3 * n, "doppler_hz": 100} for n in range(4)]
    taps = chansim.generate_taps(
        {"channel": {"kind": "tdl", "paths": paths}}, rate_hz=RATE_HZ, duration_s=4, seed=4
    )
    result = fit(taps.gain)
    assert column(result, "delay_s") == pytest.approx(taps.delay_s[0], abs=5e-9)
    assert np.diff(column(result, "power_db")) == pytest.approx([-3] * 3, abs=1)


def test_steady_paths_keep_their_phases_and_do_not_beat():
    paths = [
        {"spectrum": "steady"},
        {"delay_s": 0.31e-6, "power_db": -4, "spectrum": "steady", "phase_deg": 150},
    ]
    first, second = fit(responses(paths, 500))["scenario"]["channel"]["paths"]
    assert first.keys() == {"delay_s", "power_db", "spectrum"}
    assert "shift_hz" not in second
    assert second["phase_deg"] == pytest.approx(150, abs=1)


def test_a_spectrum_of_no_named_shape_becomes_a_table_with_its_spread():
    path = {"spectrum": "two-gaussian", "doppler_hz": 10, "shift_hz": -120}
    path |= {"second_doppler_hz": 15, "second_shift_hz": 90, "second_power_db": -5}
    result = fit(responses([path]))
    assert column(result, "spectrum") == ["table"]
    assert analyzed(result["scenario"], 20)[1] == pytest.approx(90.4, rel=0.1)


def test_taps_keep_their_powers():
    taps = chansim.generate_taps(
        {"channel": {"kind": "tdl", "paths": THREE}}, rate_hz=RATE_HZ, duration_s=8, seed=5
    )
    assert column(chansim.fit_channel(taps), "power_db") == pytest.approx([0, -11, -17], abs=0.6)


def test_replayed_gains_are_the_true_ones_with_less_noise():
    true = chansim.generate_taps(
        {"channel": {"kind": "tdl", "paths": THREE}}, rate_hz=RATE_HZ, duration_s=4, seed=1
    )
    taps = chansim.load_responses(responses(THREE, snr_db=25), delay_step_s=RESOLUTION_S, rate_hz=RATE_HZ)
    scale = np.sqrt(np.sum(np.mean(np.abs(true.gain) ** 2, axis=0)))
    assert np.mean(np.abs(taps.gain * scale - true.gain) ** 2, axis=0).max() < 0.6 * 10**-2.5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (np.where(np.arange(4000) < 2000, 1, 0.5), "power changes by"),
        (np.exp(2j * np.pi * 0.5 * (np.arange(4000) / RATE_HZ) ** 2), "no one Doppler"),
    ],
)
def test_a_change_along_the_record_is_warned_of(change, words):
    with pytest.warns(ChansimWarning):
        result = fit(responses(THREE[:1], length=16) * change[:, None])
    assert words in result.warnings[0]
    assert not result["stationary"]
    if "Doppler" in words:
        assert result["paths"][0]["k_factor_db"] == pytest.approx(12, abs=1)


def test_a_receivers_offset_is_no_path():
    with pytest.warns(ChansimWarning, match="offset of 0.05"):
        assert len(fit(responses(THREE[:1], 1500, length=20) + 0.05)["paths"]) == 1


def test_frequency_responses_are_warned_of():
    with pytest.warns(ChansimWarning) as caught:
        fit(np.fft.fft(responses(THREE[:1], 200, length=16)))
    assert "inverse FFT" in str(caught[0].message)


def test_a_stationary_stretch_can_be_chosen():
    measured = np.vstack([responses([{"doppler_hz": 30}], 2000), responses([{"doppler_hz": 150}], 2000)])
    with pytest.warns(ChansimWarning, match="not stationary"):
        fit(measured)
    late = fit(measured, start_s=2)
    assert late["stationary"]
    assert column(late, "doppler_hz") == pytest.approx([150], rel=0.1)


@pytest.mark.parametrize("shape", [(40, 8), (64, 256), (5000, 32)])
def test_pure_noise_is_refused(shape):
    for seed in range(3):
        with pytest.raises(InputError, match="only noise"):
            fit(np.random.default_rng(seed).normal(size=(shape[0], 2 * shape[1])).view(complex))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (np.transpose, "wrong way round"),
        (
            lambda h: (h + np.random.default_rng(0).normal(0, 0.5, (2000, 80)).view(complex)).T,
            "wrong way round",
        ),
        (np.abs, "real numbers"),
        (lambda h: np.where(np.arange(40) == 7, np.nan, h), "NaN.*row 0 and column 7"),
        (lambda h: h[:20], "at least 32"),
        (lambda h: h[0], "must be a matrix"),
        (lambda h: np.stack([h, h, h]), "one antenna pair"),
        (lambda h: h[::8], "aliased"),
    ],
)
def test_what_cannot_be_fitted_is_refused(spoil, words):
    with pytest.raises(InputError, match=words):
        fit(spoil(responses([{"doppler_hz": 90}, THREE[1]], 2000)))


def test_part_of_one_fade_is_not_taken_for_a_steady_path_in_silence():
    echo = {"delay_s": 0.62e-6, "power_db": -3, "doppler_hz": 0.2}
    with pytest.warns(ChansimWarning):
        result = fit(responses([THREE[0], echo], 1000, length=20))
    assert any("1 s is too short to tell whether the path at 0.6" in each for each in result.warnings)
    assert not fit(
        responses([THREE[0], {"delay_s": 0.62e-6, "spectrum": "steady"}], 1000, length=20)
    ).warnings


def test_jakes_spectrum_is_named_from_a_hundred_fades():
    line = {"channel": {"kind": "tdl", "paths": [{"doppler_hz": 50}]}}
    fits = [chansim.fit_channel(chansim.generate_taps(line, 500, 2, seed=seed)) for seed in range(20)]
    # Nine of ten are, so fewer than 15 would be 2.5 standard deviations short.
    assert sum(column(each, "spectrum") == ["jakes"] for each in fits) >= 15
