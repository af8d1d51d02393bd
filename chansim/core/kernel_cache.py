"""Where compiled kernels are kept on disk, and when they are out of date."""

import hashlib
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from ((?:chansim|flightpaths)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _SourcesCache(function)
    except RuntimeError:  # numba found no place to write
        return _NoCache()


class _SourcesCache(FunctionCache):  # type: ignore[misc]
    """numba watches a kernel's own file. This watches all that the file imports, which may be compiled in."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _sources_digest(Path(function.__code__.co_filename))

    def is_filled(self) -> bool:
        return bool(self._cache_file._load_index())

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # numba would also import all that it can compile, which takes far longer
        compiled = None
        with self._guard_against_spurious_io_errors():
            compiled = self._load_overload(signature, context)
        if compiled is None:
            _tell("Compiling, which is needed only once. `chansim compile` does all of it ahead.")
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run time, and no more
            super().save_overload(signature, compiled)


class _NoCache(NullCache):  # type: ignore[misc]
    def is_filled(self) -> bool:
        return False

    def load_overload(self, signature: Any, context: Any) -> None:
        _tell(
            "Compiling, and there is no place to keep the result. Set NUMBA_CACHE_DIR to a writable folder."
        )


@cache
def _tell(message: str) -> None:
    logging.getLogger("chansim").info(message)


@cache
def _sources_digest(path: Path) -> str:
    """Of a file, and of our files that it imports, directly or not."""
    digests, waiting = {}, [path]
    while waiting:
        if (each := waiting.pop()) not in digests:
            digests[each], imported = _read_source(each)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


@cache
def _read_source(path: Path) -> tuple[bytes, list[Path]]:
    source, imported = path.read_bytes(), []
    for module, names in _IMPORT.findall(source):
        place = _ROOT.joinpath(*module.decode().split("."))
        if place.is_dir():
            imported += [place / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names.decode()))]
        else:
            imported.append(place.with_suffix(".py"))
    return hashlib.sha256(source).digest(), [each for each in imported if each.is_file()]
