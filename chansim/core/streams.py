"""Named random streams. What a process draws depends on the seed, the run and its own name alone."""

import hashlib
import secrets
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chansim.core.errors import InputError

Key = NDArray[np.uint64]
"""Two words that select a stream of `chansim.fading.noise`."""


def resolve_seed(seed: int | None) -> int:
    """The user's seed, or a fresh one small enough to survive JSON and spreadsheets."""
    if seed is None:
        return secrets.randbits(48)
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or not 0 <= seed < 2**63:
        raise InputError(f"seed is {seed}, but must be a whole number from 0 to 2**63 - 1.")
    return int(seed)


@dataclass(frozen=True)
class Streams:
    """The random streams of one run, or of one named part of it."""

    seed: int
    run: int = 0
    prefix: str = ""

    def child(self, name: str) -> "Streams":
        return Streams(self.seed, self.run, f"{self.prefix}{name}/")

    def generator(self, name: str) -> np.random.Generator:
        return np.random.default_rng(self._sequence(name))

    def key(self, name: str) -> Key:
        return self._sequence(name).generate_state(4).astype("<u4", copy=False).view("<u8")

    def _sequence(self, name: str) -> np.random.SeedSequence:
        identity = f"{self.seed}/{self.run}/{self.prefix}{name}".encode(errors="replace")
        return np.random.SeedSequence(
            np.frombuffer(hashlib.blake2b(identity, digest_size=16).digest(), "<u4")
        )
