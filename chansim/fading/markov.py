"""A Markov chain of power levels whose transition matrix may change from step to step."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from chansim.core.arrays import AnyArray, BoolArray, FloatArray, IntArray
from chansim.core.jit import kernel, uncounted
from chansim.core.recent import recall
from chansim.core.streams import Key
from chansim.fading.noise import random_bits

_CHUNK = 3072  # steps
_ONE_ZONE = np.zeros(_CHUNK + 1, np.int64)


def stationary_distribution(transitions: FloatArray) -> FloatArray:
    """The long-run share of each state, from the first state if the chain has several closed classes.

    >>> stationary_distribution(np.array([[0.9, 0.1], [0.3, 0.7]])).round(6)
    array([0.75, 0.25])
    """
    limit = (transitions + np.eye(len(transitions))) / 2  # same shares, but never periodic
    for _ in range(50):
        limit = limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
    shares: FloatArray = limit[0]
    return shares


class MarkovModel:
    """What all runs of a chain share.

    `transitions` is (Z, S, S): for each of Z zones, the probability of going from a row's state to a
    column's. `zone_at` gives the zone at (N,) times. `power` is that of each of the S states.
    """

    def __init__(
        self,
        transitions: FloatArray,
        zone_at: Callable[[FloatArray], IntArray],
        power: FloatArray,
        rate_hz: float,
    ) -> None:
        self.power = power
        self.rate_hz = rate_hz
        self._zone_at = zone_at
        self._transitions = transitions
        self._recent: dict[int, IntArray] = {}
        self.shares = _stationary_distributions(transitions.tobytes(), transitions.shape)
        self.first_zone = int(self.zones(0)[0])
        self.forward = np.cumsum(transitions, axis=2)
        self.start = np.cumsum(self.shares[self.first_zone])[None, None]

    @cached_property
    def backward(self) -> FloatArray:
        """As `forward`, for the first zone's chain run back in time (Bayes' rule)."""
        joint = self._transitions[self.first_zone].T * self.shares[self.first_zone]
        shares = joint / np.maximum(joint.sum(axis=1, keepdims=True), 1e-300)
        return np.ascontiguousarray(np.cumsum(shares, axis=1)[None])

    def mean_power(self, time_s: FloatArray) -> FloatArray:
        """That of the zone at each time, which the chain reaches within a few steps of entering it."""
        return (self.shares @ self.power)[self._zone_at(time_s)]

    def zones(self, chunk: int) -> IntArray:
        """Those of 19 hours are kept, since each run walks the chain from time 0."""

        def find() -> IntArray:
            return self._zone_at((chunk * _CHUNK + np.arange(_CHUNK + 1)) / self.rate_hz)

        return recall(self._recent, 512, chunk, find)


@lru_cache(maxsize=8)
def _stationary_distributions(transitions: bytes, shape: tuple[int, ...]) -> FloatArray:
    return np.array([stationary_distribution(zone) for zone in np.frombuffer(transitions).reshape(shape)])


class MarkovPower:
    """One run of a chain, in its stationary distribution at time 0.

    At each step it has exactly its state's power. Between steps the power follows a half cosine, which
    leaves the mean unchanged.
    """

    def __init__(self, model: MarkovModel, key: Key) -> None:
        self._model = model
        self._key = key
        states = np.zeros(2, np.int64)
        _walk(model.start, _ONE_ZONE, key, -1, 0, states)
        self._known = {0: int(states[1])}  # the state at the start of each chunk that was reached
        self._reach = [0, 0]
        self._recent: dict[int, IntArray] = {}

    def __call__(self, time_s: FloatArray) -> tuple[IntArray, FloatArray]:
        """The indices of the times at which the power is not zero, and the power there."""
        time_s = np.ascontiguousarray(time_s, dtype=float)
        index, power = np.empty(time_s.size, np.int64), np.empty(time_s.size)
        done = found = 0
        while done < time_s.size:
            chunk = math.floor(time_s[done] * self._model.rate_hz) // _CHUNK
            levels = self._model.power[self._states(chunk)]
            done, found = _smooth(
                levels, chunk * _CHUNK, self._model.rate_hz, time_s, done, found, index, power
            )
        return index[:found], power[:found]

    def rows_near_power(self, time_s: FloatArray, reach_s: float) -> IntArray:
        """The indices of those dense, rising times within `reach_s` of which the power may not be zero."""
        first, states = self.steps_over(time_s[0] - reach_s, time_s[-1] + reach_s)
        return _rows_near(self._model.power > 0, states, first, self._model.rate_hz, time_s, reach_s)

    def steps_over(self, start_s: float, end_s: float) -> tuple[int, IntArray]:
        """The number of the last step up to `start_s`, and the states from it to the first beyond `end_s`."""
        first, last = (math.floor(each * self._model.rate_hz) for each in (start_s, max(start_s, end_s)))
        chunks = range(first // _CHUNK, last // _CHUNK + 1)
        self._recent = {chunk: self._states(chunk) for chunk in sorted(chunks, key=abs)}
        states = np.concatenate([*(self._recent[n][:-1] for n in chunks), self._recent[chunks[-1]][-1:]])
        return first, states[first % _CHUNK :][: last - first + 2]

    def _states(self, chunk: int) -> IntArray:
        """The states of a chunk, and the first of the next."""
        if chunk in self._recent:
            return self._recent[chunk]
        for earlier in range(self._reach[1], chunk):
            self._states(earlier)
        for later in range(self._reach[0] - 1, chunk, -1):
            self._states(later)
        model = self._model
        states = np.empty(_CHUNK + 1, np.int64)
        if chunk >= 0:
            states[0] = self._known[chunk]
            _walk(model.forward, model.zones(chunk), self._key, chunk * _CHUNK, 1, states)
        else:
            states[0] = self._known[chunk + 1]
            _walk(model.backward, _ONE_ZONE, self._key, (chunk + 1) * _CHUNK - 2, -1, states)
            states = states[::-1]
        self._known[chunk], self._known[chunk + 1] = int(states[0]), int(states[-1])
        self._reach = [min(self._reach[0], chunk), max(self._reach[1], chunk + 1)]
        return states


@uncounted
@kernel
def _walk(cumulative: AnyArray, zones: IntArray, key: Key, draw: int, stride: int, states: IntArray) -> None:
    """Fill in the states after the first. Step i takes draw number `draw + i * stride` of the stream."""
    u = np.uint64  # unsigned, which spares each index a test
    key0, key1, state, last = key[0], key[1], u(states[0]), u(cumulative.shape[2] - 1)
    for i in range(states.size - 1):
        uniform = np.int64(random_bits(key0, key1, u(draw + i * stride)) >> u(11)) * 2.0**-53
        following = u(0)
        while uniform >= cumulative[u(zones[i + 1]), state, following] and following < last:
            following += u(1)
        states[i + 1] = state = following


@kernel
def _rows_near(
    has_power: BoolArray, states: IntArray, first: int, rate_hz: float, time_s: FloatArray, reach_s: float
) -> IntArray:
    rows = np.empty(time_s.size, np.int64)
    found = row = 0
    for step in range(states.size):
        if has_power[states[step]]:
            row = max(row, int(np.searchsorted(time_s, (first + step - 1) / rate_hz - reach_s)))
            while row < time_s.size and time_s[row] <= (first + step + 1) / rate_hz + reach_s:
                rows[found] = row
                found, row = found + 1, row + 1
    return rows[:found]


@kernel
def _smooth(
    levels: FloatArray,
    first: int,
    rate_hz: float,
    time_s: FloatArray,
    start: int,
    found: int,
    index: IntArray,
    power: FloatArray,
) -> tuple[int, int]:
    for n in range(start, time_s.size):
        position = time_s[np.uint64(n)] * rate_hz
        whole = np.floor(position)
        if not first <= whole < first + levels.size - 1:
            return n, found
        step = int(whole) - first
        before, after = levels[np.uint64(step)], levels[np.uint64(step + 1)]
        if before + after > 0:
            index[found] = n
            power[found] = before + (after - before) * np.sin(np.pi / 2 * (position - whole)) ** 2
            found += 1
    return time_s.size, found
