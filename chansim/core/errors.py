"""Errors and warnings that are meant for the user, and the checks that raise them."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike

from flightpaths.errors import InputError

__all__ = [
    "ChansimWarning",
    "InputError",
    "RangeWarning",
    "collecting_warnings",
    "nearest",
    "require_range",
    "warn",
    "warn_outside",
]

_COLLECTORS: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())


class ChansimWarning(UserWarning):
    """The result stands, but there is something about it that the user should know."""


class RangeWarning(ChansimWarning):
    """A model was used outside its stated range."""


def warn(message: str, category: type[ChansimWarning] = ChansimWarning) -> None:
    for messages in _COLLECTORS.get():
        if message not in messages:
            messages.append(message)
    # The warning names the user's own line.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("chansim", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Yield a list that gains the message of each warning, once. They are still shown."""
    messages: list[str] = []
    token = _COLLECTORS.set((*_COLLECTORS.get(), messages))
    try:
        yield messages
    finally:
        _COLLECTORS.reset(token)


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest right word, and the others.

    >>> nearest("rchp", ["rhcp", "vertical"])
    "Did you mean 'rhcp'? Choices: rhcp, vertical."
    """
    known = list(choices)
    close = [name for name in known if name.startswith(word.lower() + "_")]
    close += difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.5)
    return (f"Did you mean {close[0]!r}? " if close else "") + f"Choices: {', '.join(known)}."


def require_range(
    name: str,
    value: ArrayLike,
    low: float,
    high: float,
    *,
    model: str | None = None,
    extrapolate: bool = False,
) -> None:
    """Refuse a value that is not finite or lies outside `low` to `high`.

    With `model`, the range is that model's stated one, and `extrapolate` turns the refusal into a warning.
    """
    if isinstance(value, float) and low < value < high:
        return
    values = np.asarray(value, dtype=float)
    finite = np.isfinite(values)
    if not finite.all():
        raise InputError(f"{name} is {values[~finite][0]}, but must be a finite number.")
    outside = (values < low) | (values > high)
    if not outside.any():
        return
    bad = float(values[outside][0])
    hint = " The unit is Hz, not MHz." if name.endswith("frequency_hz") and low <= bad * 1e6 <= high else ""
    if model is None:
        raise InputError(f"{name} is {bad:g}, but must lie between {low:g} and {high:g}.{hint}")
    message = f"{name} is {bad:g}, outside the range of {model}, {low:g} to {high:g}.{hint}"
    if not extrapolate:
        raise InputError(
            f"{message} Change it, or set extrapolate = true (without a scenario, --extrapolate)."
        )
    warn(f"{message} Extrapolating.", RangeWarning)


def warn_outside(shares: dict[str, float]) -> None:
    """Tell the user for how much of the time the geometry left a model's range."""
    for name, share in shares.items():
        warn(f"beyond a model's range: {name} for {100 * share:.3g} % of the time.", RangeWarning)
