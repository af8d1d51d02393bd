"""Sweeps: one scenario for each point of a grid over scenario keys."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from chansim.core.errors import InputError
from chansim.runner.identity import POINTS, digest
from chansim.scenario.loading import parse_value, with_overrides
from chansim.scenario.schema import Scenario
from chansim.scenario.tiles import carrying_tiles
from flightpaths.source import Source

MOST_POINTS = 10_000

Sweeps = Mapping[str, Iterable[Any]]
"""The values that each dotted key takes."""


def parse_values(name: str, text: str, key: str = "") -> list[Any]:
    """Values separated by commas, each one value or START:STOP:STEP with the stop included.

    >>> parse_values("--sweep", "0:0.3:0.1, 1"), parse_values("--sweep", "a340,attas")
    ([0.0, 0.1, 0.2, 0.3, 1], ['a340', 'attas'])
    """
    values: list[Any] = []
    for item in text.split(","):
        parts = [parse_value(part) for part in item.split(":")]
        if not item.strip():
            raise InputError(f"{name}: {text!r} has an empty value. Write A,B,C or START:STOP:STEP.")
        if len(parts) == 1 or not all(isinstance(part, int | float) for part in parts):
            values.append(parse_value(item, key))
            continue
        steps = (parts[1] - parts[0]) / parts[2] if len(parts) == 3 and 0 < abs(parts[2]) < math.inf else -1
        if not 0 <= steps < MOST_POINTS:
            raise InputError(
                f"{name}: write {item!r} as START:STOP:STEP, with a step that reaches the stop"
                f" in at most {MOST_POINTS} values."
            )
        for index in range(math.floor(steps + 1e-9) + 1):
            value = parts[0] + index * parts[2]
            values.append(value if isinstance(value, int) else float(f"{value:.14g}"))
    return values


def listed_sweeps(sweeps: Sweeps | None) -> dict[str, list[Any]]:
    """Each key's values as a plain list. Text is read as on the command line.

    >>> listed_sweeps({"a": range(2), "b": "10:30:10", "c": 5})
    {'a': [0, 1], 'b': [10, 20, 30], 'c': [5]}
    """
    if not isinstance(sweeps, Mapping | None):
        raise InputError('sweeps is a dict of keys and their values: {"far_end.elevation_deg": [10, 30]}.')

    def listed(key: str, values: Any) -> list[Any]:
        if isinstance(values, str):
            return parse_values(f"the sweep of {key}", values, key)
        items = itertools.islice(values, MOST_POINTS + 1) if isinstance(values, Iterable) else [values]
        return [item.tolist() if isinstance(item, np.generic | np.ndarray) else item for item in items]

    return {key: listed(key, values) for key, values in (sweeps or {}).items()}


def sweep_points(
    scenario: Scenario, sweeps: Mapping[str, Sequence[Any]]
) -> list[tuple[dict[str, Any], Scenario]]:
    """The swept values and the validated scenario of each point; the last key changes fastest.

    With no sweep there is one point. Points share their seed, so that differences between them are not
    blurred by different draws.
    """
    count = math.prod(map(len, sweeps.values()))
    if not 1 <= count <= MOST_POINTS:
        raise InputError(f"the sweep has {count} points, but must have 1 to {MOST_POINTS}.")
    grid = [dict(zip(sweeps, values, strict=True)) for values in itertools.product(*sweeps.values())]
    return [
        (values, carrying_tiles(with_overrides(scenario, values) if values else scenario)) for values in grid
    ]


def study_identity(name: str, scenario: Scenario, sweeps: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """What makes a study itself, for `open_study`: each point's resolved scenario and files."""

    def resolved(key: str, value: Any) -> Any:
        is_file = key.endswith("file") and isinstance(value, str | Path)
        return Source.read(value) if is_file else value

    swept = [(key, [resolved(key, value) for value in values]) for key, values in sweeps.items()]
    identity = {"study": name, "scenario": scenario if sweeps else carrying_tiles(scenario), "sweep": swept}
    return identity | (
        {POINTS: digest([each for _, each in sweep_points(scenario, sweeps)])} if sweeps else {}
    )
