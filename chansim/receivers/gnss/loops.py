"""The code and carrier loops and the smoothing, stepped once for each integration.

Delay and phase are relative to the direct path, so the loops see the channel and the noise but not the
aircraft's own motion.

A step must wait for the one before it, so several signals are tracked side by side, each in a lane.
The correlators are in single precision, like the taps; all that adds up over steps is in double.
"""

from typing import NamedTuple

import numpy as np

from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.jit import kernel, uncounted
from chansim.core.lanes import Lanes, lanewise, neighbours, single_lanewise
from chansim.core.radio import SPEED_OF_LIGHT_M_S

LOCK_THRESHOLD = 0.3
"""Lock is lost when the running mean of cos(2 × phase error) falls below this."""
DOT_PRODUCT, DOT_PRODUCT_INSTANT, POWER_RATIO, ENVELOPE = range(4)
DELAY_M, AMPLITUDE, CLEARANCE = range(3)
"""The columns of the conditions."""


class LoopDesign(NamedTuple):
    """The constants of both loops and of the smoothing. Gains are per integration."""

    rows_per_m: float
    middle_row: int
    """Both of the table of correlations."""
    discriminator: int
    code_gain_m: float
    """Per unit of the discriminator."""
    code_weight: float
    """The share of a small code error that one step removes."""
    phase_gain: float
    frequency_gain: float
    ambiguity_rad: float
    """π for a Costas loop, 2π for a pilot."""
    metres_per_rad: float
    pull_in_m: float
    power_weight: float
    lock_weight: float
    signal_power: float
    noise_power: float
    """Of the prompt correlator."""
    prompt_noise: float
    difference_noise: float
    """Amplitudes."""
    total_per_prompt: float
    total_noise: float
    """The noise of early plus late is a multiple of the prompt's, and a remainder."""
    least_power: float
    outage_steps: int
    lead_in_steps: int
    """For which the smoothing runs before step 0."""
    smoothing_steps: float
    steps_per_output: int


# The rows of the state `s`, which is carried from one block of taps to the next. It has a column a lane.
END, OUTAGE, SLIPS, LOSSES, CODE_M, NOISE_M, POWER, PHASE_RAD, TURN_RAD, TRUE_RAD = range(10)
LOCK, OFFSET_RAD, CYCLE, MEAN_M, MEAN_NOISE_M, AGE, ADDED_M, STATE_SIZE = range(10, 18)
# The rows of `c`, which holds one step's correlators and what is read from them.
PROMPT, DIFFERENCE, TOTAL = range(0, 6, 2)
"""Early less late, and early plus late. The imaginary part is in the next row."""
SCALE, REPLICA, OUTPUT, CLEAN_OUTPUT, ANGLE_RAD, PROMPT_POWER, STEP_SIZE = range(6, 13)
OUTPUTS = 5


def _angle(real: Lanes, imag: Lanes) -> Lanes:
    """The arctangent of all four quadrants, to 2e-8, by a series about the nearest multiple of π/8."""
    low, high = np.minimum(abs(real), abs(imag)), np.maximum(abs(real), abs(imag))
    is_first, is_last = low <= 0.2 * high, low > 0.67 * high
    tangent = np.where(is_first, 0, np.where(is_last, 1, 2**0.5 - 1))
    x = (low - tangent * high) / (high + tangent * low + 1e-37)
    q = x * x
    angle = x + x * q * (-1 / 3 + q * (1 / 5) + q * q * (-1 / 7 + q * (1 / 9)))
    angle = angle + np.where(is_first, 0, np.where(is_last, np.pi / 4, np.pi / 8))
    angle = np.where(abs(imag) > abs(real), np.pi / 2 - angle, angle)
    return np.copysign(np.where(real < 0, np.pi - angle, angle), imag)


def _wrap(x: Lanes, period: float) -> Lanes:
    return x - period * np.rint(x * (1 / period))


def _squared(real: Lanes, imag: Lanes) -> Lanes:
    return real * real + imag * imag


@lanewise
def _begin(
    design: LoopDesign, s: FloatArray, c: AnyArray, conditions: FloatArray, row: int, part: float
) -> None:
    added_m, scale, clearance = (
        conditions[row + i] + part * (conditions[row + i + 3] - conditions[row + i]) for i in range(3)
    )
    s[ADDED_M], s[OUTAGE] = added_m, np.where(clearance < 0, design.outage_steps, s[OUTAGE])
    c[SCALE], c[REPLICA] = scale, (s[CODE_M] - added_m) * design.rows_per_m
    for i in range(PROMPT, TOTAL + 2):
        c[i] = 0


@single_lanewise
def _is_heard(gain: AnyArray, tap: int) -> bool:
    is_heard: bool = (abs(gain[2 * tap]) + abs(gain[2 * tap + 1]) > 0).any()
    return is_heard


def _add_path(
    has_total: bool,
    design: LoopDesign,
    c: AnyArray,
    table: AnyArray,
    delay_s: FloatArray,
    gain: AnyArray,
    tap: int,
) -> None:
    """The replica's phase is left out of the sums, and later subtracted from their angle."""
    offset = delay_s[tap] * (SPEED_OF_LIGHT_M_S * design.rows_per_m) - c[REPLICA]
    is_inside = abs(offset) < design.middle_row
    offset, scale = np.where(is_inside, offset, 0), np.where(is_inside, c[SCALE], 0)
    row, x = (np.floor(offset) + design.middle_row).astype(int), offset - np.floor(offset)
    real, imag = scale * gain[2 * tap], scale * gain[2 * tap + 1]
    columns = [*neighbours(table, row, 0, 4), *(neighbours(table, row, 4, 2) if has_total else ())]
    for at in range(0, len(columns), 2):
        level = columns[at] + x * columns[at + 1]
        c[at], c[at + 1] = c[at] + real * level, c[at + 1] + imag * level


@single_lanewise
def _add_to_two(
    design: LoopDesign, c: AnyArray, table: AnyArray, delay_s: FloatArray, gain: AnyArray, tap: int
) -> None:
    _add_path(False, design, c, table, delay_s, gain, tap)


@single_lanewise
def _add_to_three(
    design: LoopDesign, c: AnyArray, table: AnyArray, delay_s: FloatArray, gain: AnyArray, tap: int
) -> None:
    _add_path(True, design, c, table, delay_s, gain, tap)


@single_lanewise
def _add_noise(design: LoopDesign, c: AnyArray, noise: AnyArray, column: int) -> None:
    normal = neighbours(noise, slice(None), column, 4)
    for i in range(2):
        prompt = design.prompt_noise * normal[i]
        c[PROMPT + i] += prompt
        c[DIFFERENCE + i] += design.difference_noise * normal[2 + i]
        c[TOTAL + i] += design.total_per_prompt * prompt


@single_lanewise
def _add_total_noise(design: LoopDesign, c: AnyArray, noise: AnyArray, column: int) -> None:
    for i, normal in enumerate(neighbours(noise, slice(None), column, 2)):
        c[TOTAL + i] += design.total_noise * normal


@single_lanewise
def _dot_product(c: AnyArray) -> bool:
    """Whether any prompt has an angle. Without noise, a lone direct path has none."""
    c[OUTPUT] = c[DIFFERENCE] * c[PROMPT] + c[DIFFERENCE + 1] * c[PROMPT + 1]
    c[ANGLE_RAD], c[PROMPT_POWER] = 0, _squared(c[PROMPT], c[PROMPT + 1])
    is_turned: bool = ((abs(c[PROMPT + 1]) > 0) | (c[PROMPT] < 0)).any()
    return is_turned


@single_lanewise
def _find_angle(c: AnyArray) -> None:
    c[ANGLE_RAD] = _angle(c[PROMPT], c[PROMPT + 1])


@lanewise
def _other_discriminator(design: LoopDesign, c: AnyArray) -> None:
    instant = c[OUTPUT] / np.maximum(c[PROMPT_POWER], design.least_power)
    early = _squared(c[TOTAL] + c[DIFFERENCE], c[TOTAL + 1] + c[DIFFERENCE + 1])
    late = _squared(c[TOTAL] - c[DIFFERENCE], c[TOTAL + 1] - c[DIFFERENCE + 1])
    early, late = (np.where(design.discriminator == ENVELOPE, np.sqrt(each), each) for each in (early, late))
    ratio = np.subtract(early, late) / np.maximum(early + late, 1e-300)
    c[OUTPUT] = np.where(design.discriminator == DOT_PRODUCT_INSTANT, instant, ratio)


@lanewise
def _note_truth(s: FloatArray, c: AnyArray) -> None:
    s[TRUE_RAD] += _wrap(c[ANGLE_RAD] - s[TRUE_RAD], 2 * np.pi)
    c[CLEAN_OUTPUT] = c[OUTPUT]


@lanewise
def _smooth(design: LoopDesign, s: FloatArray) -> None:
    """The Hatch filter's running mean of code less carrier, and its part that is noise."""
    s[AGE] += 1
    weight = 1 / np.minimum(s[AGE], design.smoothing_steps)
    s[MEAN_M] += weight * (s[CODE_M] + s[PHASE_RAD] * design.metres_per_rad - s[MEAN_M])
    s[MEAN_NOISE_M] += weight * (s[NOISE_M] - s[MEAN_NOISE_M])


@lanewise
def _measure(design: LoopDesign, s: FloatArray, outputs: FloatArray, row: int) -> None:
    carrier_m = 0 - s[PHASE_RAD] * design.metres_per_rad
    for i, value in enumerate((s[CODE_M], carrier_m, carrier_m + s[MEAN_M], s[MEAN_NOISE_M], s[AGE])):
        outputs[row + i] = np.where(s[OUTAGE] > 0, np.nan, value)


def _has_slipped(design: LoopDesign, s: FloatArray) -> Lanes:
    return abs(s[OFFSET_RAD] - s[CYCLE] * design.ambiguity_rad) > 0.75 * design.ambiguity_rad


def _is_lost(design: LoopDesign, s: FloatArray) -> Lanes:
    return (s[LOCK] < LOCK_THRESHOLD) | ~(abs(s[CODE_M] - s[ADDED_M]) < design.pull_in_m)


@lanewise
def _steer(design: LoopDesign, s: FloatArray, c: AnyArray) -> bool:
    """Move both loops as if every lane were in lock, and tell whether `_recover` is needed."""
    miss = _wrap(s[PHASE_RAD] - s[TRUE_RAD], np.pi)
    q = miss * miss
    cosine = 1 + q * (-2 + q * (2 / 3 + q * (-4 / 45 + q * (2 / 315 + q * (-4 / 14175 + q * (4 / 467775))))))
    s[LOCK] += design.lock_weight * (cosine - s[LOCK])
    s[OFFSET_RAD] += design.lock_weight * (s[PHASE_RAD] - s[TRUE_RAD] - s[OFFSET_RAD])

    phase_error = _wrap(c[ANGLE_RAD] - s[PHASE_RAD], design.ambiguity_rad)
    s[TURN_RAD] += design.frequency_gain * phase_error
    advance = s[TURN_RAD] + design.phase_gain * phase_error
    s[PHASE_RAD] += advance
    power = np.maximum(s[POWER] - design.noise_power, design.least_power)
    scale = design.code_gain_m / np.where(design.discriminator == DOT_PRODUCT, power, 1)
    s[CODE_M] = s[CODE_M] - scale * c[OUTPUT] - advance * design.metres_per_rad
    s[NOISE_M] -= scale * (c[OUTPUT] - c[CLEAN_OUTPUT]) + design.code_weight * s[NOISE_M]
    s[POWER] += design.power_weight * (c[PROMPT_POWER] - s[POWER])
    is_needed: bool = ((s[OUTAGE] > 0) | _has_slipped(design, s) | _is_lost(design, s)).any()
    return is_needed


@lanewise
def _recover(design: LoopDesign, s: FloatArray, c: AnyArray, step: int) -> None:
    """Count slips and losses of lock, and go on acquiring. That is not simulated: it ends on the signal."""
    is_out = s[OUTAGE] > 0
    counts, is_lost = ~is_out & (step >= 0) & (step < s[END]), _is_lost(design, s)
    moved = np.where(_has_slipped(design, s), np.rint(s[OFFSET_RAD] / design.ambiguity_rad - s[CYCLE]), 0)
    s[CYCLE] += moved
    s[SLIPS] += np.where(counts, abs(moved), 0)
    s[LOSSES] += np.where(counts & is_lost, 1, 0)
    s[CODE_M] = np.where(is_lost, 0, s[CODE_M])
    s[OUTAGE] = np.where(is_out, s[OUTAGE] - 1, np.where(is_lost, design.outage_steps, 0))
    # One sample of the power may lie in a fade, and would give the code loop far too much gain.
    usual = c[SCALE] * c[SCALE] * design.signal_power + design.noise_power
    power = np.maximum(c[PROMPT_POWER], usual)
    fresh = {CODE_M: s[ADDED_M], PHASE_RAD: s[TRUE_RAD], LOCK: 1, POWER: power}
    for row, value in (fresh | dict.fromkeys((NOISE_M, TURN_RAD, OFFSET_RAD, CYCLE, AGE), 0)).items():
        s[row] = np.where(is_out, value, s[row])


@uncounted
@kernel
def step_loops(
    design: LoopDesign,
    s: FloatArray,
    c: AnyArray,
    table: AnyArray,
    delay_s: FloatArray,
    gain: AnyArray,
    noise: AnyArray,
    total_noise: AnyArray,
    conditions: FloatArray,
    row_at_zero: float,
    rows_per_step: float,
    first: int,
    count: int,
    outputs: FloatArray,
) -> None:
    """Track `count` integrations from step `first`. Slips and losses count from step 0 to a lane's `END`.

    `table` has a row for each delay of a path less the replica's, centred on 0, with each correlator's value
    and its rise to the next row. `delay_s` and `gain` are the rows of `lane_taps`. The two noises have a row
    a lane, or are empty: each step's unit noise for two correlators, and for the third, as real pairs.
    `conditions` has three rows for each of its times, and is interpolated.

    `outputs` gets five rows a measurement: the code, carrier and smoothed errors, the part of the last that
    noise makes to first order, and the smoothing's age in steps. They are NaN out of lock.
    """
    paths, last = delay_s.shape[0] // count, conditions.shape[0] // 3 - 1.000001
    for e in range(count):
        step = first + e
        place = row_at_zero + step * rows_per_step
        place = 0.0 if place < 0 else last if place > last else place
        _begin(design, s, c, conditions, 3 * int(place), place - int(place))
        for tap in range(e * paths, (e + 1) * paths):
            if not _is_heard(gain, tap):
                continue
            if design.discriminator > DOT_PRODUCT_INSTANT:
                _add_to_three(design, c, table, delay_s, gain, tap)
            else:
                _add_to_two(design, c, table, delay_s, gain, tap)
        if _dot_product(c):
            _find_angle(c)
        if design.discriminator != DOT_PRODUCT:
            _other_discriminator(design, c)
        _note_truth(s, c)
        if noise.shape[1]:
            _add_noise(design, c, noise, 4 * e)
            _dot_product(c)
            _find_angle(c)
            if total_noise.shape[1]:
                _add_total_noise(design, c, total_noise, 2 * e)
            if design.discriminator != DOT_PRODUCT:
                _other_discriminator(design, c)
        if step >= -design.lead_in_steps:
            _smooth(design, s)
        if step >= 0 and step % design.steps_per_output == 0:
            _measure(design, s, outputs, OUTPUTS * (step // design.steps_per_output))
        if _steer(design, s, c):
            _recover(design, s, c, step)
