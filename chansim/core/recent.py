"""A small cache for one object, which costs nothing to set up and makes no cycle of references."""

from collections.abc import Callable
from typing import TypeVar

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def recall(recent: dict[_Key, _Value], most: int, key: _Key, make: Callable[[], _Value]) -> _Value:
    """The value of a key, made if `recent` lacks it. That keeps the `most` that were used last.

    >>> recent = {}
    >>> [recall(recent, 2, key, lambda: len(recent)) for key in "abac"], recent
    ([0, 1, 0, 2], {'a': 0, 'c': 2})
    """
    value = recent[key] = recent.pop(key) if key in recent else make()
    if len(recent) > most:
        del recent[next(iter(recent))]
    return value
