"""A GNSS receiver: from its settings to the constants of its loops, and from taps to range errors."""

import math
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import NamedTuple, get_args

import numpy as np

from chansim.channels.model import Averaging
from chansim.channels.side_by_side import lane_taps
from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.errors import InputError
from chansim.core.lanes import LANES, empty_rows
from chansim.core.radio import SPEED_OF_LIGHT_M_S
from chansim.core.streams import Key
from chansim.core.taps import Taps
from chansim.fading.noise import fill_normal
from chansim.receivers.gnss import loops
from chansim.receivers.gnss.settings import Discriminator, ReceiverSettings
from chansim.receivers.gnss.signals import SIGNALS

_TABLE_STEPS_PER_CHIP = 4096
_FOOT_CHIPS, _FAR_OFF_CHIPS = 1.5, 0.2
_RINGING_CYCLES = 16  # of the front end's bandwidth, that the table covers beyond the correlation's foot
_POWER_TIME_S = 0.25
_LOCK_TIME_S = 0.25
_SETTLING_CONSTANTS = 8
_BLOCK_STEPS = 2**15
_BLOCK_TAPS = 2**18  # of each lane


class Measurements(NamedTuple):
    """Range errors at the output times: positive when the range is too long, and NaN while out of lock."""

    code_error_m: FloatArray
    carrier_error_m: FloatArray
    smoothed_error_m: FloatArray
    noise_error_m: FloatArray
    """The part of the smoothed error that thermal noise makes."""
    age_s: FloatArray
    """How long the smoothing has been running."""
    cycle_slips: int
    losses_of_lock: int


class Conditions(NamedTuple):
    """What acts slowly on all of a satellite's paths. It is interpolated, and held beyond its ends."""

    values: FloatArray
    """(G, 3): a delay of the code in metres, the antenna's amplitude gain, and under 0 if hidden."""
    start_s: float = 0.0
    step_s: float = 1.0


_CLEAR = Conditions(np.array([[0, 1, 1.0]] * 2))


class Incoming(NamedTuple):
    """One satellite's signal in one run."""

    channel: Averaging
    paths: int
    duration_s: float
    noise_key: Key | None
    """None will do for a receiver without noise."""
    conditions: Conditions = _CLEAR


class Receiver:
    """Tracks each satellite on its own; it keeps nothing from one to the next."""

    def __init__(self, settings: ReceiverSettings, frequency_hz: float, name: str | None = None) -> None:
        """`name` picks one of the settings' several signals."""
        self._settings = settings
        signal = SIGNALS[name := name or settings.signal]
        step_s, bandwidth_hz = settings.integration_s, settings.bandwidth_hz
        spacing = settings.spacing_for(signal)
        if signal.data_bit_s and step_s > signal.data_bit_s:
            raise InputError(f"receiver.integration_s must not pass a data bit of {signal.data_bit_s} s.")
        if bandwidth_hz < signal.chip_rate_hz * min(len(signal.chip_shape), 2):
            raise InputError(f"receiver.bandwidth_hz is {bandwidth_hz:g}, too narrow for {name}.")

        def correlation(offset_chips: FloatArray | float) -> FloatArray:
            return signal.correlation(np.asarray(offset_chips), bandwidth_hz)

        reach = math.ceil(
            (_FOOT_CHIPS + _RINGING_CYCLES * signal.chip_rate_hz / bandwidth_hz) * _TABLE_STEPS_PER_CHIP
        )
        offset = np.arange(-reach, reach + 1) / _TABLE_STEPS_PER_CHIP
        early, late = correlation(offset + spacing / 2), correlation(offset - spacing / 2)
        table = np.column_stack([correlation(offset), early - late, early + late])
        self._table = (
            np.dstack([table, np.diff(table, axis=0, append=0)]).reshape(len(table), -1).astype(np.float32)
        )
        peak, _, flanks = table[reach]
        kind = get_args(Discriminator).index(settings.discriminator)
        self._needs_sum = kind > loops.DOT_PRODUCT_INSTANT
        slope_per_chip = (table[reach - 1, 1] - table[reach + 1, 1]) * _TABLE_STEPS_PER_CHIP / 2
        if slope_per_chip < 0.1 * spacing or (self._needs_sum and flanks < 0.2 * peak):
            raise InputError(
                f"receiver.spacing_chips is {spacing:g}, which puts the correlators of {name}"
                " where its peak has no slope to track. Choose a narrower spacing."
            )
        # Early and late stand symmetrically, so the noise of their difference is independent of the prompt's.
        density = 0.0 if settings.cn0_dbhz is None else 10 ** (-settings.cn0_dbhz / 10) / step_s
        difference = 2 * (peak - float(correlation(spacing)))
        # That of their sum is not: it is a multiple of the prompt's, and a remainder.
        remainder = max(2 * (peak + float(correlation(spacing))) - flanks**2 / peak, 0)
        phase_gain, frequency_gain = _carrier_gains(settings.carrier_loop_bandwidth_hz * step_s)
        product = settings.loop_bandwidth_hz * step_s
        code_weight = 4 * product / (1 + 2 * product)
        divisor = (peak, peak, flanks / 2, flanks)[kind]  # near lock, each gives early less late over this
        self._design = loops.LoopDesign(
            rows_per_m=_TABLE_STEPS_PER_CHIP / signal.chip_m,
            middle_row=reach,
            discriminator=kind,
            code_gain_m=code_weight * signal.chip_m * divisor / slope_per_chip,
            code_weight=code_weight,
            phase_gain=phase_gain,
            frequency_gain=frequency_gain,
            ambiguity_rad=np.pi if signal.data_bit_s else 2 * np.pi,
            metres_per_rad=SPEED_OF_LIGHT_M_S / frequency_hz / (2 * np.pi),
            pull_in_m=signal.chip_m * (1 + spacing / 2),
            power_weight=-math.expm1(-step_s / _POWER_TIME_S),
            lock_weight=-math.expm1(-step_s / _LOCK_TIME_S),
            signal_power=peak**2,
            noise_power=density * peak,
            prompt_noise=math.sqrt(density * peak),
            difference_noise=math.sqrt(density * difference),
            total_per_prompt=flanks / peak,
            total_noise=math.sqrt(density * remainder),
            least_power=max(density * peak / 4, 1e-30),
            outage_steps=max(1, round(settings.reacquisition_s / step_s)),
            lead_in_steps=round(settings.full_lead_in_s / step_s),
            smoothing_steps=max(1.0, settings.smoothing_s / step_s),
            steps_per_output=max(1, round(settings.output_interval_s / step_s)),
        )
        # A later path misses the correlation's foot in lock, and the table unless the replica is far off.
        latest_chips = max(_FOOT_CHIPS + self._design.pull_in_m / signal.chip_m, offset[-1] + _FAR_OFF_CHIPS)
        self._latest_s = latest_chips * signal.chip_m / SPEED_OF_LIGHT_M_S
        constant_s = max(
            1 / (4 * settings.loop_bandwidth_hz), 1 / settings.carrier_loop_bandwidth_hz, _POWER_TIME_S
        )
        self._first_step = -self._design.lead_in_steps - math.ceil(_SETTLING_CONSTANTS * constant_s / step_s)
        self.start_s = self._first_step * step_s
        """When tracking begins."""

    def output_times(self, duration_s: float) -> FloatArray:
        """The middles of the integrations that give a measurement."""
        return (
            np.arange(0, self._steps(duration_s), self._design.steps_per_output) + 0.5
        ) * self._settings.integration_s

    def _steps(self, duration_s: float) -> int:
        return max(1, math.floor(duration_s / self._settings.integration_s + 1e-9))

    def track(
        self,
        average: Callable[[FloatArray, float, float], Taps],
        duration_s: float,
        noise_key: Key,
        conditions: Conditions = _CLEAR,
    ) -> Measurements:
        """Follow a channel from time 0 to `duration_s`, having settled on it beforehand.

        `average` is the channel's method of that name, which gives its taps averaged over each integration.
        """
        paths = average(np.zeros(1), self._settings.integration_s, self._latest_s).gain.shape[1]
        return self.track_all(
            [Incoming(SimpleNamespace(average=average), paths, duration_s, noise_key, conditions)]
        )[0]

    def track_all(self, signals: Sequence[Incoming]) -> list[Measurements]:
        """As `track` for each, but faster. They are of one scenario: their conditions have the same times."""
        groups = (signals[first : first + LANES] for first in range(0, len(signals), LANES))
        return [each for group in groups for each in self._track_lanes(group)]

    def _track_lanes(self, signals: Sequence[Incoming]) -> list[Measurements]:
        step_s, stride, grid = (
            self._settings.integration_s,
            self._design.steps_per_output,
            signals[0].conditions,
        )
        ends = [self._steps(each.duration_s) for each in signals]
        state, step = empty_rows(loops.STATE_SIZE), empty_rows(loops.STEP_SIZE, dtype=np.float32)
        state[:] = 0
        state[loops.OUTAGE], state[loops.END, : len(ends)] = 1, ends
        conditions = np.zeros((max(len(each.conditions.values) for each in signals), 3, LANES))
        for lane, values in enumerate(each.conditions.values for each in signals):
            conditions[: len(values), :, lane], conditions[len(values) :, :, lane] = values, values[-1]
        slow = conditions.reshape(-1, LANES), (step_s / 2 - grid.start_s) / grid.step_s, step_s / grid.step_s
        outputs = np.empty((math.ceil(max(ends) / stride) * loops.OUTPUTS, LANES))
        size = min(_BLOCK_STEPS, math.ceil(_BLOCK_TAPS / max(each.paths for each in signals)))
        for first in range(self._first_step, max(ends), size):
            counts = [min(max(end - first, 0), size) for end in ends]
            time_s = np.arange(first + 0.5, first + max(counts)) * step_s
            delay_s, gain = lane_taps(
                [each.channel for each in signals], counts, time_s, step_s, self._latest_s
            )
            inputs = delay_s.reshape(-1, LANES), gain.reshape(-1, LANES), *self._noise(signals, first, counts)
            loops.step_loops(
                self._design, state, step, self._table, *inputs, *slow, first, max(counts), outputs
            )
        series = outputs.reshape(-1, loops.OUTPUTS, LANES).T[: len(ends)].copy()
        series[:, -1] *= step_s
        slips, losses = state[[loops.SLIPS, loops.LOSSES]].astype(int).tolist()
        return [
            Measurements._make([*series[lane, :, : math.ceil(end / stride)], slips[lane], losses[lane]])
            for lane, end in enumerate(ends)
        ]

    def _noise(self, signals: Sequence[Incoming], first: int, counts: list[int]) -> tuple[AnyArray, AnyArray]:
        """That of so many steps of each signal, as `step_loops` takes it."""
        size = 0 if self._settings.cn0_dbhz is None else max(counts)
        noise, total = (
            np.empty((LANES, 2 * size), np.complex64),
            np.empty((LANES, size * self._needs_sum), np.complex64),
        )
        noise[len(signals) :] = total[len(signals) :] = 0
        for lane, (signal, count) in enumerate(zip(signals, counts, strict=True) if size else ()):
            assert signal.noise_key is not None
            noise[lane, 2 * count :] = total[lane, count:] = 0
            fill_normal(signal.noise_key, 2 * first, noise[lane, : 2 * count])
            if self._needs_sum:
                fill_normal(~signal.noise_key, first, total[lane, :count])
        return noise.view(np.float32), total.view(np.float32)


def variance_by_age(age_s: FloatArray, smoothing_s: float) -> FloatArray:
    """That of smoothed white noise, against a converged filter's. It bounds a correlated error's.

    >>> variance_by_age(np.array([10, 100, 360]), 100).round(2)
    array([20.  ,  2.  ,  1.01])
    """
    age = age_s / smoothing_s
    return np.where(age < 1, 2 / age, 1 + np.exp(2 - 2 * age))


def _carrier_gains(bandwidth_time: float) -> tuple[float, float]:
    """Gains of an alpha-beta loop, damped near 0.7, whose noise bandwidth as a stepped loop is as asked."""

    def beta(alpha: float) -> float:
        return alpha**2 / (2 - alpha)

    def excess(alpha: float) -> float:
        b = beta(alpha)
        return (2 * alpha**2 + 2 * b + alpha * b) / (alpha * (4 - 2 * alpha - b)) - 2 * bandwidth_time

    low, high = 1e-9, 1.0
    for _ in range(60):
        alpha = (low + high) / 2
        low, high = (alpha, high) if excess(alpha) < 0 else (low, alpha)
    return alpha, beta(alpha)
