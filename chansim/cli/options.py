"""The arguments and options that commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flightpaths.errors import InputError

if TYPE_CHECKING:
    from chansim.scenario.schema import Scenario


def _share_cores(workers: int | None) -> int | None:
    """Reports draw their figures on as many."""
    from chansim.runner.side_by_side import CORES, available_cores

    CORES.set(min(workers or 1024, available_cores()))
    return workers


ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A TOML file, or a name from `chansim examples`.")
]
Seed = Annotated[int | None, typer.Option(help="Without one, a seed is drawn and reported.")]
UnusedSeed = Annotated[
    int | None, typer.Option(min=0, max=2**63 - 1, help="Nothing here is random, so it changes no result.")
]
Run = Annotated[int, typer.Option(help="Which Monte Carlo run of that seed, counted from 0.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Override a scenario key. May be repeated."),
]
Sweeps = Annotated[
    list[str] | None,
    typer.Option(
        "--sweep",
        metavar="SECTION.KEY=A,B,C",
        help="Repeat the study for each value, listed or as START:STOP:STEP. Several make a grid.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, max=1024, callback=_share_cores, help="The most cores to use. It changes no result."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler (the `cluster` extra).")
]
Track = Annotated[Path | None, typer.Option(metavar="FILE", help="Fly this recorded track.")]
Select = Annotated[str | None, typer.Option(metavar="ID", help="The track's aircraft or leg.")]
Orbits = Annotated[Path | None, typer.Option(metavar="FILE", help="Use this file's satellites.")]
OutFolder = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Folder for the results.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of a table.")]


def split_assignment(option: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{option} {text}: write it as section.key=value.")
    return key.strip(), value


def open_scenario(
    name: str, settings: list[str] | None, flags: Mapping[str, Any] | None = None
) -> "Scenario":
    """Load a scenario with its `--set` overrides, which go on top of those that other flags stand for."""
    from chansim.scenario.loading import load_scenario

    return load_scenario(name, {**(flags or {}), **parse_settings(settings)})


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """The value of each key of `--set`."""
    if not settings:
        return {}
    from chansim.scenario.loading import parse_value

    pairs = (split_assignment("--set", text) for text in settings)
    return {key: parse_value(value, key) for key, value in pairs}


def flight_flags(track: Path | None, select: str | None, orbits: Path | None) -> dict[str, Any]:
    """The keys that `--track`, `--select` and `--orbits` stand for."""
    flags: dict[str, Any] = {"flight.kind": "track", "flight.file": str(track)} if track else {}
    flags |= {"flight.select": select} if select else {}
    return flags | ({"far_end.kind": "orbits", "far_end.file": str(orbits)} if orbits else {})


def parse_sweeps(sweeps: list[str] | None) -> dict[str, list[Any]]:
    """The values of each swept key."""
    from chansim.runner.sweep import parse_values

    pairs = [split_assignment("--sweep", text) for text in sweeps or ()]
    if len(dict(pairs)) < len(pairs):
        raise InputError("--sweep names a key twice. Give all its values at once, with commas between them.")
    return {key: parse_values(f"--sweep {key}", values, key) for key, values in pairs}
