"""Quantities that follow the geometry: computed on a coarse fixed grid, and read at any time."""

from collections.abc import Callable

import numpy as np

from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.jit import kernel
from chansim.core.recent import recall


class SlowSeries:
    """A function of time, interpolated linearly between multiples of `step_s`.

    The grid is fixed, so a value does not depend on what else is asked for. `function` maps (M,) times
    to (M, ...) real or complex values, and is called for `chunk` steps at a time. Before time 0 the value
    is the first one. A `steady` function is called once. The latest `kept` chunks are remembered.
    """

    def __init__(
        self,
        function: Callable[[FloatArray], AnyArray],
        step_s: float,
        *,
        steady: bool,
        chunk: int = 256,
        kept: int = 4,
    ) -> None:
        self._function = function
        self._step_s = step_s
        self._chunk = chunk
        self._constant: AnyArray | None = np.asarray(function(np.zeros(1))[0]) if steady else None
        self._kept = kept
        self._recent: dict[int, AnyArray] = {}
        self._totals: list[FloatArray | float] = [0.0]  # the integral up to each chunk's start, in steps

    def __call__(self, time_s: FloatArray) -> AnyArray:
        """(N, ...) values at N times."""
        if self._constant is not None:
            return np.broadcast_to(self._constant, (len(time_s), *self._constant.shape))
        return self._read(time_s, integrate=False)

    def integral(self, time_s: FloatArray) -> AnyArray:
        """(N, ...) integrals from time 0: a phase from a Doppler, or a distance from a speed."""
        if self._constant is not None:
            return np.multiply.outer(time_s, self._constant)
        return self._read(time_s, integrate=True)

    def select(self, columns: int | slice) -> "SlowSeries":
        """Some columns of this series, without calling its function again."""

        def function(time_s: FloatArray) -> AnyArray:
            if self._constant is not None:
                return self(time_s)[:, columns]
            return self._nodes(round(time_s[0] / self._step_s) // self._chunk)[:, columns]

        return SlowSeries(function, self._step_s, steady=self._constant is not None, chunk=self._chunk)

    def at_steps(self, first: int, stop: int) -> AnyArray:
        """The values at these multiples of the step, which begin at 0 or later."""
        number, row = divmod(first, self._chunk)
        if self._constant is None and row + stop - first <= self._chunk + 1:
            return self._nodes(number)[row : row + stop - first]
        return self(self._step_s * np.arange(first, stop, dtype=np.float64))

    def _nodes(self, number: int) -> AnyArray:
        return recall(self._recent, self._kept, number, lambda: self._compute_nodes(number))

    def _compute_nodes(self, number: int) -> AnyArray:
        nodes = self._function((number * self._chunk + np.arange(self._chunk + 1.0)) * self._step_s)
        return np.ascontiguousarray(nodes, dtype=complex if np.iscomplexobj(nodes) else float)

    def _read(self, time_s: FloatArray, integrate: bool) -> AnyArray:
        time_s = np.ascontiguousarray(time_s, dtype=float)

        def chunk_of(time: float) -> int:
            return int(max(time / self._step_s, 0)) // self._chunk

        sample = self._nodes(chunk_of(time_s[0]) if time_s.size else 0)
        values = np.empty((time_s.size, *sample.shape[1:]), sample.dtype)
        done = 0
        while done < time_s.size:
            number = chunk_of(time_s[done])
            nodes, first = _columns(self._nodes(number)), number * self._chunk
            if not integrate:
                done = _interpolate(nodes, first, self._step_s, time_s, done, _columns(values))
                continue
            while len(self._totals) <= number:
                earlier = _columns(self._nodes(len(self._totals) - 1))
                self._totals.append(self._totals[-1] + np.trapezoid(earlier, axis=0))
            totals = self._totals[number] + np.cumsum(nodes, axis=0) - (nodes + nodes[0]) / 2
            done = _integrate(nodes, totals, first, self._step_s, time_s, done, _columns(values))
        return values


def _columns(array: AnyArray) -> FloatArray:
    """A view with a row a time, and complex values as two real columns."""
    return array.reshape(len(array), -1).view(np.float64)


# Both kernels fill `values` from row `start` until a time falls outside the nodes, and return that row.


@kernel
def _interpolate(
    nodes: FloatArray, first: int, step_s: float, time_s: FloatArray, start: int, values: FloatArray
) -> int:
    for n in range(start, time_s.size):
        position = max(time_s[n] / step_s, 0.0)
        step = int(position) - first
        if not 0 <= step < len(nodes) - 1:
            return n
        x = position - int(position)
        row, below, above = np.uint64(n), np.uint64(step), np.uint64(step + 1)
        for c in range(nodes.shape[1]):
            values[row, c] = nodes[below, c] + x * (nodes[above, c] - nodes[below, c])
    return time_s.size


@kernel
def _integrate(
    nodes: FloatArray,
    totals: FloatArray,
    first: int,
    step_s: float,
    time_s: FloatArray,
    start: int,
    values: FloatArray,
) -> int:
    for n in range(start, time_s.size):
        position = time_s[n] / step_s
        whole = int(max(position, 0.0))
        step, x = whole - first, position - whole
        if not 0 <= step < len(nodes) - 1:
            return n
        for c in range(nodes.shape[1]):
            mean = nodes[step, c] + max(x, 0.0) / 2 * (nodes[step + 1, c] - nodes[step, c])
            values[n, c] = step_s * (totals[step, c] + x * mean)
    return time_s.size
