"""A measurement as paths: from impulse responses, or from taps."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chansim.analysis.fit.arrivals import Arrivals, find_arrivals
from chansim.analysis.fit.fading import Fading, doppler_axis, scatter_coherence, split_fading, without_noise
from chansim.analysis.fit.noise import constant_offset, measure_noise
from chansim.analysis.paths import delays_move, path_powers
from chansim.core.arrays import ComplexArray, FloatArray
from chansim.core.errors import InputError, require_range, warn
from chansim.core.taps import Taps
from chansim.core.taps_rate import taps_rate_hz
from chansim.studies.iq_analysis import stretch_rows
from chansim.studies.sounding import Sounding, warn_of_doubts

_LEAST_TIMES = 32
_EDGE = 0.47  # of the rate


@dataclass(frozen=True, eq=False)
class Measured:
    rate_hz: float
    delay_s: FloatArray
    """(P,), after the first arrival."""
    gain: ComplexArray
    """(N, P), with noise."""
    fadings: list[Fading]
    sounding: Sounding | None = None
    delays_move: bool = False

    @cached_property
    def taps(self) -> Taps:
        """The paths without the noise beyond their Doppler."""
        gain = np.column_stack([without_noise(*each) for each in zip(self.gain.T, self.fadings, strict=True)])
        count, power = len(gain), np.mean(np.abs(gain) ** 2, axis=0)
        return Taps(
            np.arange(count) / self.rate_hz,
            np.tile(self.delay_s, (count, 1)),
            gain.astype(np.complex64),
            ("direct", *(f"path{number}" for number in range(1, self.delay_s.size))),
            reference_power=np.full(count, power.sum()),
            direct_power=np.full(count, power[0]),
            mean_power=np.full(count, power.sum()),
        )


def paths_of_responses(
    responses: ComplexArray,
    name: str,
    delay_step_s: float | None,
    rate_hz: float | None,
    time_axis: int | None = None,
    start_s: float = 0.0,
    duration_s: float | None = None,
) -> Measured:
    """Delays count from the first arrival, and the powers add up to 1."""
    if delay_step_s is None or rate_hz is None:
        raise InputError(
            f"{name}: measured responses need --delay-step-s, the time between two samples of a response, and"
            " --rate-hz, the responses a second."
        )
    require_range("delay_step_s (--delay-step-s)", delay_step_s, 1e-13, 1e-2)
    require_range("rate_hz (--rate-hz)", rate_hz, 1e-6, 1e9)
    if time_axis not in (None, 0, 1):
        raise InputError(f"time_axis is {time_axis}, but must be 0 for a row a response, or 1 for a column.")
    peak = float(np.abs(responses).max())
    responses = (responses.T if time_axis else responses) / peak
    _check_layout(responses, name, time_axis)
    responses = responses[stretch_rows(np.arange(len(responses)) / rate_hz, start_s, duration_s)]
    _require_times(len(responses), name)
    if (empty := np.flatnonzero(~responses.any(axis=1))).size:
        if empty.size > len(responses) / 2:
            raise InputError(
                f"{name}: most of the responses are all zeros. Choose a stretch that has a signal."
            )
        warn(
            f"{empty.size:,} of the responses are all zeros, the first at {start_s + empty[0] / rate_hz:g} s."
            " They count as deep fades. If they were lost, choose a stretch without them."
        )
    if responses.shape[1] * delay_step_s * rate_hz > 1.001:
        warn(
            f"a response lasts {responses.shape[1] * delay_step_s:.3g} s, longer than the {1 / rate_hz:.3g} s"
            " from one to the next. Check --delay-step-s, and that --rate-hz counts responses, not samples."
        )
    if offset := constant_offset(responses):
        warn(
            f"every sample has an offset of {abs(offset) * peak:.2g}, as from a receiver's DC. It is removed."
        )
        responses = responses - offset
        if not responses.any():
            raise InputError(f"{name}: holds one value throughout, so there is nothing to fit.")
    noise = measure_noise(responses)
    found = find_arrivals(responses, noise)
    fadings = [split_fading(gain) for gain in found.gain.T] if found else []
    if found:
        _check_rate(fadings, found.noise, name, rate_hz)
        found, fadings = _without_ghosts(found, fadings)
    kept = [number for number, each in enumerate(fadings) if each.power > 0]
    if not found or not kept:
        raise InputError(
            f"{name}: holds only noise: no delay stands out of it, and nothing lasts from one response to the"
            " next. Check that these are impulse responses, and that the sounder received its signal."
        )
    total = sum(each.power for each in fadings)
    found = replace(found, delay=found.delay[kept], gain=found.gain[:, kept], noise=found.noise[kept])
    sounding = Sounding(
        delay_step_s,
        np.mean(np.abs(responses) ** 2, axis=0) / total,
        noise.power / total,
        found,
        float(found.delay[0]) * delay_step_s,
        found.weakest / total,
        10 * math.log10(total) + 20 * math.log10(peak),
    )
    delay_s = (found.delay - found.delay[0]) * delay_step_s
    scaled = [fadings[number].scaled(1 / math.sqrt(total)) for number in kept]
    warn_of_doubts(sounding, scaled)
    return Measured(rate_hz, delay_s, found.gain / math.sqrt(total), scaled, sounding)


def paths_of_taps(taps: Taps, name: str) -> Measured:
    """Each keeps its power and its mean delay."""
    rate_hz, power = taps_rate_hz(taps), path_powers(taps)
    _require_times(len(taps.time_s), name)
    if moving := delays_move(taps):
        warn(
            "the measurement is not stationary: its delays move by up to"
            f" {np.ptp(taps.delay_s, axis=0).max():.3g} s, and the fit holds each at its mean. Fit a shorter"
            " stretch with --start-s and --duration-s."
        )
    present = np.flatnonzero(power > 1e-12 * power.max())
    delay_s = np.average(taps.delay_s[:, present], axis=0, weights=np.abs(taps.gain[:, present]) ** 2)
    order = np.argsort(delay_s, kind="stable")
    gain = taps.gain[:, present[order]].astype(complex)
    fadings = [split_fading(each) for each in gain.T]
    _check_rate(fadings, np.zeros(order.size), name, rate_hz)
    kept = [number for number, each in enumerate(fadings) if each.power > 0]
    delay_s = delay_s[order][kept]
    return Measured(
        rate_hz, delay_s - delay_s[0], gain[:, kept], [fadings[number] for number in kept], None, moving
    )


def _without_ghosts(found: Arrivals, fadings: list[Fading]) -> tuple[Arrivals, list[Fading]]:
    """Join each path with those close by that fade as it does: they are flaws in the shape of its pulse."""
    while True:
        power = np.array([each.power for each in fadings])
        faint = np.minimum.outer(power, power) < 0.01 * np.maximum.outer(power, power)
        close = np.abs(found.delay[:, None] - found.delay) < found.pulse.resolution * np.where(faint, 4, 0.7)
        alike = scatter_coherence(found.gain, fadings) * close
        if alike.max() < 0.6:
            return found, fadings
        first, second = map(int, np.unravel_index(alike.argmax(), alike.shape))
        delay, gain, pair = found.delay.copy(), found.gain.copy(), [first, second]
        delay[first] = np.average(delay[pair], weights=power[pair])
        gain[:, first] += gain[:, second]
        fadings = [split_fading(gain[:, n]) if n == first else each for n, each in enumerate(fadings)]
        order = [number for number in np.argsort(delay) if number != second]
        found = replace(found, delay=delay[order], gain=gain[:, order], noise=found.noise[order])
        fadings = [fadings[number] for number in order]


def _require_times(count: int, name: str, hint: str = "") -> None:
    if count < _LEAST_TIMES:
        raise InputError(f"{name}: has {count} times, and a fit needs at least {_LEAST_TIMES}.{hint}")


def _unevenness(power: FloatArray) -> float:
    """The variance of the columns' means over their squared mean, less what noise gives."""
    means = power.mean(axis=0)
    return float(means.var() / (means.mean() ** 2 or 1)) - 1 / len(power)


def _check_layout(responses: ComplexArray, name: str, time_axis: int | None) -> None:
    """Power gathers at a few delays, and is spread over all times."""
    count, length = responses.shape
    power = np.abs(responses) ** 2
    in_time, in_delay = _unevenness(power.T), _unevenness(power)
    turned = length >= _LEAST_TIMES and in_time > 2.25 * in_delay and in_time > 15 / length
    if turned and time_axis is None:
        raise InputError(
            f"{name}: the matrix seems to be the wrong way round. Its power gathers in a few of its {count}"
            f" rows and is spread over its {length} columns, but a row must be a time and a column a delay."
            " Transpose it, or give `chansim fit` --time-axis 1. If it is right as it is, give --time-axis 0."
        )
    if turned:
        warn("the power gathers at a few times and not at a few delays. Check --time-axis.")
    elif in_delay < 0.5 and _unevenness(np.abs(np.fft.fft(responses[:: count // 256 + 1])) ** 2) > 5:
        warn(
            "the power is spread over all columns, and their transform is peaked. If these are frequency"
            " responses, the fit is meaningless: take their inverse FFT first."
        )
    _require_times(count, name, " If the matrix is the wrong way round, transpose it." * (length > count))


def _check_rate(fadings: list[Fading], noise: FloatArray, name: str, rate_hz: float) -> None:
    """A path that is sampled fast enough leaves some Dopplers to the noise alone."""
    white = np.array([each.white for each in fadings])
    folded = float(np.sum(white - noise, where=white > 2.5 * noise))
    total = folded + sum(each.power for each in fadings)
    if folded > 0.03 * total:
        raise InputError(
            f"{name}: the fading fills every Doppler up to half of the rate, {rate_hz:g} Hz, so it is aliased"
            " and its spectrum cannot be known. Measure at more than twice the largest Doppler, with a phase"
            " and a timing that hold from one response to the next."
        )
    if folded > 1e-3 * total:
        warn(
            f"{100 * folded / total:.2g} % of the paths' power is spread over all Dopplers, and is left out."
            " It is the sounder's jitter, or fading that the rate aliases; then the K factor is too high."
        )
    for each in fadings:
        edge = each.spectrum[np.abs(doppler_axis(each.scatter.size)) > _EDGE].sum()
        if edge > max(0.02 * each.power, 1e-3 * total):
            warn(
                f"the Doppler reaches half of the rate, {rate_hz:g} Hz, so it may be aliased, and the spectra"
                " wrong. Measure at a higher rate."
            )
            break
