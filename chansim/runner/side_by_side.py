"""A few functions at once on forked copies of this process, which need no pickled input."""

import logging
import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from multiprocessing.connection import Connection
from multiprocessing.sharedctypes import Synchronized
from typing import TypeVar, cast

CORES = ContextVar("cores", default=1)
"""The commands raise it. A library call does not fork a user's program for so small a gain."""

_Value = TypeVar("_Value")


def side_by_side(functions: Sequence[Callable[[], _Value]]) -> list[_Value]:
    """Their values. The first runs in this process.

    So does any that a copy fails to deliver, so that an error is raised as usual.
    """
    copies = min(CORES.get(), len(functions)) - 1
    if copies < 1 or sys.platform != "linux":
        return [function() for function in functions]
    context = multiprocessing.get_context("fork")
    taken = context.Value("i", 1)
    receivers, processes = [], []
    try:
        for _ in range(copies):
            receiver, sender = context.Pipe(duplex=False)
            receivers.append(receiver)
            with sender:
                processes.append(context.Process(target=_send, args=(functions, taken, sender), daemon=True))
                processes[-1].start()
        values = {0: functions[0]()} | _work(functions, taken)
        for receiver in receivers:
            with receiver, suppress(EOFError, OSError):
                values |= receiver.recv()
    finally:
        for process in processes:
            process.kill()
            process.join()
    return [values[at] if at in values else function() for at, function in enumerate(functions)]


def with_errand(work: Callable[[], _Value], errand: Callable[[], object] | None) -> _Value:
    """The value of `work`. An errand that only spares it time, such as compiling, runs on a free core."""
    if errand is None or CORES.get() < 2:
        return work()

    def quietly() -> None:
        log = logging.getLogger("chansim")
        was_disabled, log.disabled = log.disabled, True
        try:
            errand()
        finally:
            log.disabled = was_disabled

    return cast(_Value, side_by_side([work, quietly])[0])


def _work(functions: Sequence[Callable[[], _Value]], taken: "Synchronized[int]") -> dict[int, _Value]:
    values: dict[int, _Value] = {}
    while True:
        with taken.get_lock():
            at, taken.value = taken.value, taken.value + 1
        if at >= len(functions):
            return values
        values[at] = functions[at]()


def _send(functions: Sequence[Callable[[], _Value]], taken: "Synchronized[int]", sender: Connection) -> None:
    with suppress(Exception, KeyboardInterrupt):
        sender.send(_work(functions, taken))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
