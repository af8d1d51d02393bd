"""What every job returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from chansim.core.arrays import AnyArray
from chansim.core.errors import InputError, nearest
from chansim.core.output import flatten, plain_data, write_json, write_text
from chansim.core.versions import RESULT_FORMAT
from chansim.results.cells import Listing
from chansim.results.folder import claim_folder, saving
from chansim.results.tables import Columns, Table, Tables
from chansim.results.words import describe_scenario, label
from chansim.runner.side_by_side import side_by_side

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from chansim.results.page import Page

ARRAYS_FILE = "figures.npz"
REPORT_FILE = "report.html"
_LONGEST_REPR_NAMES = 8


class Plot(NamedTuple):
    draw: Callable[[], "Figure"]
    caption: str


class Result(dict[str, Any]):
    """What a job found. It is the dict that the job's command prints with `--json`, and more.

    Attributes:
        tables: A pandas DataFrame for each CSV file of the result, under the file's name without ".csv".
        warnings: The message of each warning that the job gave.
        details: What the job was given and the dict leaves out, such as its scenario.
    """

    job: ClassVar[str]
    """Its command's name."""
    json_file: ClassVar[str] = "result.json"
    outputs: ClassVar[tuple[str, ...]] = ()
    """Patterns for the name of each table, picture or other file that it may save."""
    detail_keys: ClassVar[tuple[str, ...]] = ("format_version",)
    """Keys of the saved JSON that are details, and not keys of the dict."""

    def __init__(
        self,
        summary: Mapping[str, Any],
        tables: Mapping[str, Table] | None = None,
        *,
        arrays: Callable[[], Mapping[str, Any]] | Mapping[str, Any] | None = None,
        details: Mapping[str, Any] | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        # Words and figures are made from these alone, so that a result that is read back has them too.
        super().__init__(plain_data(summary))
        self.tables = Tables(tables or {})
        self.details: dict[str, Any] = plain_data(details or {})
        self.warnings = list(warnings)
        self._array_source = arrays

    @property
    def answer(self) -> str:
        """The main finding, in a sentence or two."""
        raise NotImplementedError

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes, the most telling first."""
        return list(self._plots())

    def plot(self, name: str | None = None) -> "Figure":
        """Draw a figure.

        Args:
            name: One of `figures`; the first, if left out.

        Returns:
            A new matplotlib Figure. Its `savefig` writes PDF, SVG or PNG.
        """
        plots = self._plots()
        if not plots:
            raise InputError("this result has no figure.")
        if name is not None and name not in plots:
            raise InputError(f"this result has no figure {name!r}. {nearest(str(name), plots)}")
        return plots[name or next(iter(plots))].draw()

    def save(self, folder: str | Path) -> Path:
        """Write the JSON, the tables as CSV, the figures as PNG and `report.html`: all of them or none.

        Args:
            folder: It is made if need be. Only an earlier result of the same kind is replaced in it.

        Returns:
            The report's path.
        """
        folder = Path(folder)
        self.claim(folder)
        facts = {"tables": list(self.tables), "warnings": self.warnings}
        with saving(folder, self.job, facts) as place:
            # Loading matplotlib takes as long as making and writing the data.
            steps: list[Callable[[], Any]] = [
                partial(import_module, "chansim.results.page"),
                partial(self._write_data, place),
            ]
            self._array_source, made = side_by_side(steps)[1]
            self.tables.take_over(made)
            page = self._page()
            for name, png in page.pictures.items():
                (place / f"{name}.png").write_bytes(png)
            self._write_more(place)
            write_text(place / REPORT_FILE, page.html())
        return folder / REPORT_FILE

    def _write_data(self, folder: Path) -> tuple[dict[str, AnyArray], dict[str, Table]]:
        """Returns what it had to make, for the figures."""
        write_json(folder / self.json_file, {"format_version": RESULT_FORMAT, **self, **self.details})
        self.tables.write(folder)
        if self._arrays:
            np.savez_compressed(folder / ARRAYS_FILE, allow_pickle=False, **self._arrays)
        return self._arrays, self.tables.of_arrays()

    def _page(self) -> "Page":
        from chansim.results.page import Page

        page = Page(self._title(), self._plots())
        page.opening(self._subject(), self.answer, self.warnings)
        self._report(page)
        page.closing(self._recorded("scenario"), self._recorded("seed"), self._outside_range())
        return page

    @classmethod
    def claim(cls, folder: Path) -> None:
        """Refuse a folder in which saving would replace anything but an earlier result of this kind."""
        claim_folder(folder, cls.job, (cls.json_file, REPORT_FILE, ARRAYS_FILE, *cls.outputs))

    def headline(self) -> list[Listing]:
        """The few tables that the terminal, Jupyter and the report show."""
        return [Listing(["Result", "Value"], [(label(key), value) for key, value in flatten(self).items()])]

    def _title(self) -> str:
        raise NotImplementedError

    def _subject(self) -> str:
        """What was simulated, in a line."""
        return describe_scenario(self._recorded("scenario") or {}, self.get("sweep"))

    def _plots(self) -> dict[str, Plot]:
        """Only those that can be drawn, and would show something. A release before may have saved less."""
        return {}

    def _report(self, page: "Page") -> None:
        """What stands between the first figure and the closing sections."""
        page.listings(self.headline())
        page.figures(*self._plots())

    def _write_more(self, folder: Path) -> None:
        """Write any files that are neither tables nor figures."""

    def _outside_range(self) -> Mapping[str, float] | None:
        return self.get("outside_range")

    def _recorded(self, key: str) -> Any:
        return self.details.get(key, self.get(key))

    def _columns(self, table: str) -> Columns:
        """A table as arrays, which spares a figure the import of pandas."""
        return self.tables.columns(table)

    @cached_property
    def _arrays(self) -> dict[str, AnyArray]:
        """What only figures need."""
        source = self._array_source
        arrays = source() if callable(source) else source or {}
        return {name: np.asarray(array) for name, array in arrays.items()}

    def __repr__(self) -> str:
        def some(names: Sequence[str]) -> str:
            return ", ".join(names[:_LONGEST_REPR_NAMES]) + ", ..." * (len(names) > _LONGEST_REPR_NAMES)

        kinds = {"keys": list(self), "tables": list(self.tables), "figures": self.figures}
        lines = [f"{kind}: {some(names)}" for kind, names in kinds.items() if names]
        return "\n  ".join(
            [f"<Result of {self.job}>", fill(self.answer, 100, subsequent_indent="  "), *lines]
        )

    def _repr_html_(self) -> str:
        from chansim.results.page import Page

        page = Page(self._title(), self._plots())
        page.opening(self._subject(), self.answer, self.warnings)
        page.listings(self.headline())
        return page.html(whole=False)

    def __reduce__(self) -> tuple[Any, ...]:
        tables = {name: self.tables.columns(name) for name in self.tables}
        state = {"_array_source": self._arrays, "details": self.details, "warnings": self.warnings}
        return type(self), (dict(self), tables), state
