"""The paths in band-limited responses: the fewest copies of one pulse that explain them down to the noise.

Delays are in samples. The work is done on the responses' principal components, which are few however long
the record is.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from chansim.analysis.fit.noise import Noise
from chansim.analysis.fit.pulse import HIGHEST, LOWEST, Pulse, pulse_of_spectrum
from chansim.analysis.fit.wrapping import unwrapped
from chansim.core.arrays import AnyArray, ComplexArray, FloatArray

MOST_PATHS = 100
_MOST_COLUMNS = 1024
_RANGE = 1e-6  # of the strongest path's power: nothing weaker is sought
_BESIDE = 1e-3  # of a path's power: less than this beside it may be an error in the pulse's shape
_RIDGE = 1e-4  # keeps close paths from growing large gains that cancel
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Arrivals:
    delay: FloatArray
    """(P,), rising."""
    gain: ComplexArray
    """(N, P), with noise."""
    noise: FloatArray
    """(P,), the noise power in each gain."""
    pulse: Pulse
    weakest: float
    """The power of the weakest path that would have been found, far from the others."""
    unexplained: float
    """The share of the signal that the paths leave."""


@dataclass(frozen=True, eq=False)
class _Model:
    """Paths at given delays, with the gains that suit the components best."""

    columns: FloatArray
    components: ComplexArray
    doubt: FloatArray
    """For each column, what a unit of a path's power costs there. It is high where little was measured."""
    pulse: Pulse
    delay: FloatArray

    @cached_property
    def pulses(self) -> ComplexArray:
        return self.pulse(self.columns[:, None] - self.delay)

    @cached_property
    def ridge(self) -> FloatArray:
        return np.asarray(_RIDGE / self.pulse.shape[0] + np.interp(self.delay, self.columns, self.doubt))

    @cached_property
    def gram(self) -> ComplexArray:
        return np.asarray(self.pulses.conj().T @ self.pulses + np.diag(self.ridge))

    @cached_property
    def unmix(self) -> ComplexArray:
        return np.asarray(np.linalg.solve(self.gram, self.pulses.conj().T), complex)

    @cached_property
    def gains(self) -> ComplexArray:
        return self.unmix @ self.components

    @cached_property
    def rest(self) -> ComplexArray:
        return self.components - self.pulses @ self.gains

    @cached_property
    def cost(self) -> float:
        return float(_energy(self.rest).sum() + self.ridge @ _energy(self.gains.T))

    def least_energy(self, delay: FloatArray, floor: float) -> FloatArray:
        """What a path at each delay must explain to count."""
        energy, width = _energy(self.gains.T) * _energy(self.pulses), self.pulse.resolution
        apart = np.abs(delay[:, None] - self.delay)
        apart = np.minimum(apart, np.abs(apart - (self.pulse.period or 0)))
        return np.asarray(floor + _BESIDE * np.max(energy / (1 + (apart / (2 * width)) ** 2), axis=1))


def find_arrivals(responses: ComplexArray, noise: Noise) -> Arrivals | None:
    """None if nothing stands out of the noise."""
    count, length = responses.shape
    profile = _energy(responses) / count
    excess = profile - noise.power * (1 + 4 / math.sqrt(count))
    if excess.max() <= 0:
        return None
    near = maximum_filter1d(excess, 9, mode="wrap")
    columns = np.sort(np.argsort(-near)[: min(np.count_nonzero(near > _RANGE * excess.max()), _MOST_COLUMNS)])
    kept = responses[:, columns]
    values, vectors = np.linalg.eigh(kept.T @ kept.conj() / count)
    # Marchenko and Pastur's edge: the largest eigenvalue that noise alone gives.
    edge = noise.in_band * (1 + math.sqrt(columns.size / count) + 2 / math.sqrt(count)) ** 2
    strong = values > max(edge, _RANGE * values[-1])
    if not strong.any():
        return None
    components = vectors[:, strong] * np.sqrt(values[strong] - noise.in_band)
    floor = noise.in_band * (6 / math.sqrt(count) + (10 + 2 * strong.sum()) / count) + _RANGE * values[-1]
    model = _best_model(columns, components, length, floor)
    delay = model.delay
    if model.pulse.period and replace(model, pulse=Pulse(model.pulse.shape)).cost > model.cost + floor:
        delay = unwrapped(delay, _energy(model.gains.T), length)  # a pulse is seen to wrap round
    order = np.argsort(delay)
    gain, pulse = kept @ model.unmix[order].T, model.pulse
    if abs(centre := pulse.shape[-1]) > 0.1:  # the carrier is the middle of the band, and phases refer to it
        gain *= np.exp(-2j * np.pi * centre * delay[order])
        pulse = pulse.shaped(np.append(pulse.shape[:-1], 0))
    return Arrivals(
        delay[order],
        gain,
        noise.in_band * _energy(model.unmix[order].T),
        pulse,
        max(floor, edge - noise.in_band) / model.pulse.resolution,
        max(float(_energy(model.rest).sum()) - noise.in_band * strong.sum() * columns.size / count, 0)
        / float(_energy(components).sum()),
    )


def _energy(matrix: AnyArray) -> FloatArray:
    """Of each column."""
    return np.asarray(np.sum(matrix.real**2 + matrix.imag**2, axis=0))


def _best_model(columns: AnyArray, components: ComplexArray, length: int, floor: float) -> _Model:
    """With the pulse that the mean spectrum shows, unless a pulse that is fitted too explains more simply."""
    whole = np.zeros((max(2 * length, 128), components.shape[1]), complex)
    whole[columns] = components
    spectrum = _energy(np.fft.fft(whole, axis=0).T)
    centroid = float(np.angle(np.vdot(whole[:-1], whole[1:]))) / (2 * np.pi)
    peak = columns[[np.argmax(_energy(components.T))]].astype(float)
    doubt = 0.1 * floor / (maximum_filter1d(_energy(components.T), 3) + floor)
    # The band lies about 0 Hz, or begins there if an inverse FFT was taken without a shift.
    centres = [0.0, 0.5] + [centroid] * (0.03 < abs(centroid) < 0.47)
    starts = [
        _Model(columns.astype(float), components, doubt, pulse_of_spectrum(spectrum, c), peak)
        for c in centres
    ]
    begun = [_grow(start, True, floor, length, rounds=3) for start in starts]
    least = min(begun, key=lambda each: each.cost).least_energy(starts[0].columns, floor)

    def score(model: _Model) -> float:
        """Its paths, and as many more as what it leaves would be worth."""
        doubted = model.ridge * _energy(model.gains.T) / np.interp(model.delay, model.columns, least)
        return model.delay.size + float(np.sum(_energy(model.rest.T) / least) + doubted.sum())

    best = int(np.argmin([score(each) * (1 + 0.1 * number) for number, each in enumerate(begun)]))
    held = _prune(_grow(starts[best], False, floor, length), False, floor)
    grown = _grow(begun[best], True, floor, length)
    others = [held, *(replace(grown, pulse=pulse) for pulse in grown.pulse.relatives())]
    freed = [grown, min((_refine(each, True, floor) for each in others), key=score)]
    if best:
        freed.append(_grow(begun[0], True, floor, length, rounds=grown.delay.size))
    simplest = min((_prune(each, True, floor) for each in freed), key=score)
    return simplest if score(simplest) + 0.9 < score(held) else held


def _grow(model: _Model, free: bool, floor: float, length: int, rounds: int = MOST_PATHS) -> _Model:
    """Add paths where most is left, and move all of them, until nothing that is left counts."""
    grid = np.unique(model.columns[:, None] + np.array([-0.5, -0.25, 0, 0.25]))
    model = _refine(model, free, floor)
    for _ in range(rounds):
        room = min(MOST_PATHS, model.columns.size) - model.delay.size
        trials = model.pulse(model.columns[:, None] - grid)
        new = trials - model.pulses @ (model.unmix @ trials)
        found = _energy(model.rest.conj().T @ new) / (_energy(new) + 0.05 * _energy(trials) + 1e-12)
        found[found < model.least_energy(grid, floor)] = 0
        peaks = found == maximum_filter1d(found, 2 * round(8 * model.pulse.resolution) + 1)
        chosen = np.flatnonzero(peaks & (found > found.max() / 4))[:room]
        if not chosen.size:
            break
        grown = replace(model, delay=np.append(model.delay, grid[chosen]))
        other = replace(grown, pulse=replace(model.pulse, period=None if model.pulse.period else length))
        grown = _refine(grown, free, floor)
        if model.columns[0] == 0 and model.columns[-1] == length - 1:
            grown = min(grown, _refine(other, free, floor), key=lambda each: each.cost)
        model = grown
    return model


def _prune(model: _Model, free: bool, floor: float) -> _Model:
    """Drop the paths whose work the others can do."""
    while model.delay.size > 1:
        loss = _energy(model.gains.T) / np.linalg.inv(model.gram).diagonal().real
        least = model.least_energy(model.delay, floor)
        for index in np.argsort(loss / least)[:2]:
            fewer = _refine(replace(model, delay=np.delete(model.delay, index)), free, floor)
            if fewer.cost - model.cost < fewer.least_energy(model.delay[[index]], floor)[0]:
                model = fewer
                break
        else:
            break
    return model


def _refine(model: _Model, free: bool, floor: float) -> _Model:
    """Move the delays, and the pulse's shape if it is free, by Levenberg and Marquardt's method."""
    paths, damping = model.delay.size, 1e-3
    shapes = LOWEST.size * free
    # A path stays within its run of columns. Outside it, it could have any power and show only side lobes.
    gaps = np.flatnonzero(np.diff(model.columns) > 1)
    first, last = model.columns[np.append(0, gaps + 1)] - 0.5, model.columns[np.append(gaps, -1)] + 0.5
    run = np.searchsorted(first, model.delay, side="right") - 1
    low, high = np.append(first[run], LOWEST[:shapes]), np.append(last[run], HIGHEST[:shapes])
    for _ in range(25):
        curvature, slope = _normal_equations(model, shapes)
        now = np.append(model.delay, model.pulse.shape[:shapes])
        moving = ~(((now <= low) & (slope < 0)) | ((now >= high) & (slope > 0)))
        curvature = curvature[np.ix_(moving, moving)]
        scale = np.diag(curvature.diagonal() + floor)
        for _ in range(6):
            then = now.copy()
            then[moving] += np.linalg.solve(curvature + damping * scale, slope[moving])
            then = np.clip(then, low, high)
            pulse = model.pulse.shaped(then[paths:]) if free else model.pulse
            moved = replace(model, delay=then[:paths], pulse=pulse)
            if moved.cost < model.cost:
                break
            damping *= 8
        else:
            break
        gained, model, damping = model.cost - moved.cost, moved, damping / 5
        if gained < 0.02 * floor + 2e-3 * model.cost:
            break
    return model


def _normal_equations(model: _Model, shapes: int) -> tuple[FloatArray, FloatArray]:
    """Gauss and Newton's, with the gains projected out (variable projection, in Kaufman's form)."""
    paths, pulse = model.delay.size, model.pulse
    offset = model.columns[:, None] - model.delay
    nudged = [pulse.shaped(pulse.shape + step)(offset) for step in _STEP * np.eye(LOWEST.size)[:shapes]]
    change = np.hstack([(each - model.pulses) / _STEP for each in (pulse(offset - _STEP), *nudged)])
    gains = np.tile(model.gains, (1 + shapes, 1))
    outside = change - model.pulses @ (model.unmix @ change)
    curvature = ((change.conj().T @ outside) * (gains.conj() @ gains.T)).real
    slope = np.sum((change.conj().T @ model.rest) * gains.conj(), axis=1).real
    # A delay moves one pulse, and a number of the shape moves all of them.
    owner = np.eye(paths + shapes)[np.append(np.arange(paths), paths + np.repeat(np.arange(shapes), paths))]
    return owner.T @ curvature @ owner, owner.T @ slope
