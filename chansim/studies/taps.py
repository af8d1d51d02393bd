"""Evenly spaced taps of one run."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from chansim.core.arrays import FloatArray
from chansim.core.errors import InputError, require_range
from chansim.core.output import require_memory
from chansim.core.streams import resolve_seed
from chansim.core.taps import Taps, join_taps, stack_pairs
from chansim.link.elements import Pair
from chansim.scenario.build import LONGEST_S
from chansim.scenario.choices import element_pairs
from chansim.scenario.run_channel import RunChannel
from chansim.scenario.schema import Scenario

_BLOCK_VALUES = 2**20


def end_of_span(start_s: float, duration_s: float | None) -> float | None:
    require_range("start_s", start_s, 0, LONGEST_S)
    if duration_s is None:
        return None
    require_range("duration_s", duration_s, 1e-12, LONGEST_S)
    return start_s + duration_s


class TapsRequest:
    """Checked, and ready to be made block by block."""

    @classmethod
    def open(
        cls,
        scenario: Scenario,
        rate_hz: float,
        duration_s: float | None,
        seed: int | None,
        run: int,
        start_s: float,
        elements: Pair | Literal["all"] | None = None,
    ) -> Self:
        first, *others = element_pairs(scenario) if elements == "all" else [elements]
        until_s = end_of_span(start_s, duration_s)
        source = RunChannel.open(scenario, resolve_seed(seed), run, until_s, start_s, first)
        return cls(
            source, rate_hz, duration_s, start_s, {pair: source.of_pair(pair) for pair in others if pair}
        )

    def __init__(
        self,
        source: RunChannel,
        rate_hz: float,
        duration_s: float | None,
        start_s: float,
        others: Mapping[Pair, RunChannel] | None = None,
    ) -> None:
        """`others` are the pairs of antennas after the first, if all are wanted."""
        self._others = [each.channel for each in (others or {}).values()]
        self.antennas = [number + 1 for number in max(others or [(0, 0)])]
        """How many there are on the aircraft and at the far end."""
        self._source, self.channel, self._rate_hz, self._start_s = source, source.channel, rate_hz, start_s
        link, until_s = self.channel.link, end_of_span(start_s, duration_s)
        max([self.channel, *self._others], key=lambda each: each.max_doppler_hz).require_rate(rate_hz)
        self.duration_s = duration_s or link.duration_s - start_s
        if math.isinf(self.duration_s):
            raise InputError("this scenario has no length of its own. Give duration_s (--duration-s).")
        if self.duration_s <= 0 or (until_s or 0) > link.end_s * (1 + 1e-9):
            raise InputError(f"start_s and duration_s reach too far: the flight ends at {link.end_s:g} s.")
        self.count = max(1, round(self.duration_s * rate_hz))
        self._columns = len(self.channel.path) * (len(self._others) + 2 if self._others else 1)
        self.size_bytes = self.count * (56 + 24 * self._columns)

    def blocks(self) -> Iterator[Taps]:
        for taps in map(self._source.taps, self._block_times_s()):
            others = [each.sample(taps.time_s) for each in self._others]
            yield stack_pairs([taps, *others], self.antennas[1]) if others else taps

    def _block_times_s(self) -> Iterator[FloatArray]:
        step = max(1, _BLOCK_VALUES // (8 + self._columns))
        for first in range(0, self.count, step):
            yield self._start_s + np.arange(first, min(first + step, self.count)) / self._rate_hz

    def whole(self, *, paths_only: bool = False) -> Taps:
        """With `paths_only`, they lack the mean powers and the direct path's own loss, delay and Doppler."""
        require_memory(f"{self.count:.3g} taps (rate_hz × duration_s)", 2 * self.size_bytes)
        if not paths_only:
            return join_taps(list(self.blocks()))
        taps = join_taps(list(map(self.channel.sample, self._block_times_s())))
        return replace(taps, gain=taps.gain.astype(np.complex128, order="F"))
