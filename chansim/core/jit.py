"""The decorators for compiled kernels. numba is imported when the first one is called."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Fused multiply-adds, but no reordering: a vectorised loop and its scalar remainder then round
# alike, so a result does not depend on where a block ends.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}
_INTERPRETED = ContextVar("interpreted", default=False)


def kernel(function: _Function) -> _Function:
    """Compile a function, and keep the machine code on disk."""
    return cast(_Function, _Kernel(function))


def reordering_kernel(function: _Function) -> _Function:
    """As `kernel`, but sums may be reordered so that they vectorise."""
    return cast(_Function, _Kernel(function, fastmath={"contract", "reassoc", "nsz"}))


def inline(function: _Function) -> _Function:
    """A helper that is written into the kernels that call it."""
    return cast(_Function, _Kernel(function, forceinline=True))


def uncounted(compiled: _Function) -> _Function:
    """Spare a kernel that allocates nothing the atomic counting of references to its arrays."""
    cast(_Kernel, compiled)._options["_nrt"] = False
    return compiled


def is_kept(compiled: Callable[..., Any]) -> bool:
    """Whether a kernel has been compiled before."""
    dispatcher = cast(_Kernel, compiled)._dispatcher
    return bool(dispatcher.overloads or dispatcher._cache.is_filled())


@contextmanager
def interpreted() -> Iterator[None]:
    """Run kernels as plain Python, for work that takes less time than loading numba.

    Python raises an error where a compiled kernel goes on with an infinity or NaN.
    """
    token = _INTERPRETED.set(True)
    try:
        yield
    finally:
        _INTERPRETED.reset(token)


class _Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.py_func, self._options = function, _OPTIONS | options

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return (self.py_func if _INTERPRETED.get() else self._dispatcher)(*arguments, **named)

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        from chansim.core.kernel_cache import cache_for

        dispatcher = numba.njit(**self._options)(self.py_func)
        dispatcher._cache = cache_for(self.py_func)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """How numba sees it in another kernel."""
        return self._dispatcher._numba_type_
