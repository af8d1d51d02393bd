"""An approach study's figures as tidy tables: a row for each error, a column for each statistic."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from chansim.core.arrays import FloatArray
from chansim.results.tables import columns_of, columns_of_records

TITLES = {
    "code_error_m": "Code error",
    "smoothed_error_m": "Smoothed code error",
    "multipath_error_m": "Its multipath part",
    "noise_error_m": "Its noise part",
    "horizontal_error_m": "Horizontal error",
    "vertical_error_m": "Vertical error",
    "total_horizontal_error_m": "Total horizontal error",
    "total_vertical_error_m": "Total vertical error",
}
LEVEL_TITLES = {
    "horizontal_protection_level_m": "Horizontal protection level",
    "vertical_protection_level_m": "Vertical protection level",
}
_PARTS = ("multipath_error_m", "noise_error_m")
_STATISTICS = ("mean", "std", "rms", "min", "max", "p50", "p95", "p99")
_WITH_INTERVAL = ("mean", "std", "rms", "p50", "p95", "p99")


def errors_in(figures: Mapping[str, Any]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """The errors that a result, a band or a sweep's point has figures for."""
    return ((name, figures[name]) for name in TITLES if figures.get(name))


def drawn_errors(figures: Mapping[str, Any]) -> list[str]:
    """Those that get a panel in a figure."""
    return [name for name, _ in errors_in(figures) if name not in _PARTS]


def tidy(keys: Sequence[str], entries: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    """A row for each error of each entry, led by the entry's values for `keys`."""
    ends = [f"{name}_{end}" for name in _WITH_INTERVAL for end in ("low", "high")]
    rows = (
        [
            *(entry[key] for key in keys),
            name,
            *(error[statistic] for statistic in (*_STATISTICS, "runs", "samples")),
            *(end for statistic in _WITH_INTERVAL for end in error["ci"][statistic]),
        ]
        for entry in entries
        for name, error in errors_in(entry)
    )
    return columns_of([*keys, "error", *_STATISTICS, "runs", "samples", *ends], rows)


def at_heights(keys: Sequence[str], points: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    """A row for each point, height and quantity, with the far percentiles and the analytic ones."""

    def statistics(figures: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
        for name in (each for each in figures if each in _STATISTICS or each in figures["ci"]):
            yield prefix + name, figures[name]
            yield from zip(
                (f"{prefix}{name}_low", f"{prefix}{name}_high"), figures["ci"].get(name, ()), strict=False
            )

    return columns_of_records(
        [
            {key: point[key] for key in keys}
            | {"height_ft": there["height_ft"], "error": name, "runs": there[name]["runs"]}
            | dict([*statistics(there[name]), *statistics(there[name].get("analytic", {}), "analytic_")])
            for point in points
            for there in point["at_heights"]
            for name in TITLES | LEVEL_TITLES
            if there.get(name)
        ]
    )


def verdicts(keys: Sequence[str], points: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    """A row for each point."""
    records = [{key: point[key] for key in keys} | point.get("navigation", {}) for point in points]
    for record in records:
        record["availability_low"], record["availability_high"] = record.pop("availability_ci", (None, None))
    return columns_of_records(records)


def exceedance(keys: Sequence[str], curves: Mapping[tuple[Any, ...], Any]) -> dict[str, Any]:
    """Of distributions or analytic tails, each under its values for `keys`."""
    counts = ["runs_reaching"] * all(hasattr(each, "runs_reaching") for each in curves.values())
    parts = [
        [
            *(np.full(each.levels.size, value) for value in values),
            *(each.levels, each.exceedance, *each.exceedance_interval),
            *(getattr(each, name) for name in counts),
        ]
        for values, each in curves.items()
    ]
    header = [*keys, "level_m", "probability", "low", "high", *counts]
    return {name: np.concatenate([part[at] for part in parts] or [[]]) for at, name in enumerate(header)}


def stanford(epochs: FloatArray, width_m: float) -> dict[str, Any]:
    """The cells of a square histogram that are not empty, by their lower edges."""
    rows, columns = np.nonzero(epochs)
    cells = {"protection_level_m": width_m * rows, "error_m": width_m * columns}
    return cells | {"width_m": np.full(rows.size, width_m), "epochs": epochs[rows, columns].astype(int)}
