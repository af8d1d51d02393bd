"""Where blocks are computed: in this process, on local cores, or on a Dask cluster."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import closing, contextmanager
from functools import lru_cache, partial
from typing import Any, Protocol

import numpy as np

from chansim.core.errors import InputError, warn
from chansim.core.memory import keep_freed_memory
from chansim.core.versions import VERSION
from chansim.runner.store import Block, Task, pack
from chansim.runner.workers import Workers

Job = Callable[[Task], Block]
"""A picklable function of its task alone."""

WARNINGS, MADE_BY = "_warnings", "_version"
_MOST_WARNINGS = 10
_LOST = (BrokenExecutor, CancelledError)


def compute(job: Job, task: Task) -> bytes:
    """A block, packed with the warnings that it gave and the version that computed it."""
    keep_freed_memory()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        block = job(task)
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))[:_MOST_WARNINGS]
    return pack({**block, WARNINGS: np.array(messages, dtype=str), MADE_BY: VERSION})


@lru_cache(maxsize=2)
def _load_job(pickled: bytes) -> Job:
    job: Job = pickle.loads(pickled)
    return job


def _compute_pickled(version: str, pickled: bytes, task: Task) -> bytes:
    if version != VERSION:
        raise InputError(f"a worker has chansim {VERSION}, and this is {version}. Install the same on all.")
    return compute(_load_job(pickled), task)


class Pool(Protocol):
    failures: tuple[type[BaseException], ...]
    """What it raises when it can compute no more."""

    def explain_loss(self) -> str:
        """A sentence on why it can compute no more."""

    def capacity(self) -> int:
        """How many blocks it computes at once."""

    def submitter(self, job: Job) -> Callable[[Task], "Future[bytes]"]:
        """A function that starts this job on a task."""


class _LocalPool:
    def __init__(self, workers: Workers, count: int) -> None:
        self._workers, self._count = workers, count
        self.failures: tuple[type[BaseException], ...] = _LOST

    def explain_loss(self) -> str:
        return "the workers were lost, perhaps for want of memory."

    def capacity(self) -> int:
        return self._count

    def submitter(self, job: Job) -> Callable[[Task], "Future[bytes]"]:
        pickled = pickle.dumps(job)
        return lambda task: self._workers.submit(partial(_compute_pickled, VERSION, pickled, task))


@contextmanager
def local_pool(count: int) -> Iterator[Pool]:
    with closing(Workers(count)) as workers:
        yield _LocalPool(workers, count)


class _ClusterPool:
    def __init__(self, client: Any, address: str) -> None:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._threads, self._counted_s, self._idle_since_s = 0, -np.inf, np.inf
        self.failures: tuple[type[BaseException], ...] = (
            *_LOST,
            KilledWorker,
            ClosedClientError,
            ConnectionError,
        )

    def explain_loss(self) -> str:
        return f"the scheduler at {self._address} is gone, or a block killed one worker after another."

    def capacity(self) -> int:
        now_s = time.monotonic()
        if now_s - self._counted_s > 2:  # workers come and go
            try:
                self._threads, self._counted_s = sum(self._client.nthreads().values()), now_s
            except (OSError, RuntimeError, AttributeError) as error:  # by how far the client has closed
                raise ConnectionError from error
            self._idle_since_s = np.inf if self._threads else min(self._idle_since_s, now_s)
            if not self._threads:
                minutes = int((now_s - self._idle_since_s) // 60)
                wait = f"has had no workers for {minutes} min" if minutes else "has no workers"
                warn(f"the scheduler at {self._address} {wait}. The study waits until one joins.")
        return max(self._threads, 1)

    def submitter(self, job: Job) -> Callable[[Task], "Future[bytes]"]:
        # Sent once. Unlike scattered data, the scheduler can make it again when its worker dies.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            pickled = self._client.submit(bytes, pickle.dumps(job))
        return lambda task: self._executor.submit(_compute_pickled, VERSION, pickled, task)


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install the extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers ({error}). Check the address."
        ) from None
    with _without_dasks_tracebacks(), client:
        yield _ClusterPool(client, address)


@contextmanager
def _without_dasks_tracebacks() -> Iterator[None]:
    """Dask logs one for each block that a lost scheduler cancels. The study says so once itself."""

    def keep(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], CancelledError | OSError))

    logger = logging.getLogger("tornado.application")
    logger.addFilter(keep)
    try:
        yield
    finally:
        logger.removeFilter(keep)
