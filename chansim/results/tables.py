"""A result's tables, each made when it is first asked for."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chansim.core.arrays import AnyArray
from chansim.core.errors import InputError, nearest
from chansim.core.output import unguarded_cell, write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = dict[str, AnyArray]
Table = Mapping[str, Any] | Callable[[], Mapping[str, Any]] | PathLike[str]
"""Columns by name, a function that makes them, or a CSV file."""


def columns_of(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> dict[str, Sequence[Any]]:
    """
    >>> columns_of(["a", "b"], [(1, "x"), (2, "y")])
    {'a': (1, 2), 'b': ('x', 'y')}
    """
    columns = list(zip(*rows, strict=True)) or [()] * len(header)
    return dict(zip(header, columns, strict=True))


def columns_of_records(records: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    """A column for each key that any record has."""
    header = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in header}


class Tables(Mapping[str, "DataFrame"]):
    """DataFrames by name. A name may be given with its ".csv"."""

    def __init__(self, sources: Mapping[str, Table]) -> None:
        self._sources = dict(sources)

    def __getitem__(self, name: str) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame({key: _blanks_unknown(column) for key, column in self.columns(name).items()})

    def __contains__(self, name: object) -> bool:
        return str(name).removesuffix(".csv") in self._sources

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)

    def __repr__(self) -> str:
        return f"<Tables: {', '.join(self)}>"

    def columns(self, name: str) -> Columns:
        """As arrays, with NaN for a number that is not known."""
        return {key: _array(values) for key, values in self._made(name).items()}

    def write(self, folder: Path) -> None:
        for name, source in self._sources.items():
            if isinstance(source, PathLike):
                shutil.copyfile(source, folder / f"{name}.csv")
            else:
                write_csv(folder / f"{name}.csv", self._made(name))

    def of_arrays(self) -> dict[str, Table]:
        """Those that have been made, and are quick to send to another process."""
        return {
            name: source
            for name, source in self._sources.items()
            if isinstance(source, Mapping) and all(isinstance(each, np.ndarray) for each in source.values())
        }

    def take_over(self, made: Mapping[str, Table]) -> None:
        self._sources |= made

    def _made(self, name: str) -> Mapping[str, Any]:
        if name not in self:
            raise KeyError(f"there is no table {name!r}. {nearest(str(name), self)}")
        source = self._sources[name := name.removesuffix(".csv")]
        if isinstance(source, PathLike):
            return read_table(Path(source))
        if callable(source):
            source = self._sources[name] = source()
        return source


def _array(values: Any) -> AnyArray:
    if isinstance(values, np.ndarray):
        return values
    known = [value for value in values if value is not None]
    if all(isinstance(value, int | float | np.number) for value in known):
        return np.array(values, dtype=None if len(known) == len(values) else float)
    return np.fromiter(values, object, len(values))


def _blanks_unknown(column: AnyArray) -> AnyArray:
    """Text with NaN for each blank, as it is read from a CSV file."""
    if column.dtype.kind not in "UO":
        return column
    blank = np.array([cell is None or (isinstance(cell, str) and not cell) for cell in column], bool)
    return np.full(column.size, np.nan) if blank.all() else np.where(blank, np.nan, column.astype(object))


def read_table(path: Path) -> Columns:
    """A CSV file that a result wrote."""
    import pandas as pd

    try:
        frame = pd.read_csv(path, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: is not a table that chansim wrote ({error}).") from None
    return {
        unguarded_cell(name): (
            column if column.dtype.kind in "biuf" else column.map(unguarded_cell)
        ).to_numpy()
        for name, column in frame.items()
    }
