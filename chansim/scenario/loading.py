"""From a TOML file or a built-in example, with overrides, to a Scenario."""

import json
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from chansim.core.errors import InputError, nearest
from chansim.core.section import Kinds, Section
from chansim.scenario.examples import example_names, example_path
from chansim.scenario.schema import Scenario
from chansim.scenario.usage import watched_like
from flightpaths.source import Source

ScenarioLike = Scenario | str | Path | Mapping[str, Any]
"""Whatever `load_scenario` takes."""

_NONE_IS_NOT_THE_DEFAULT = {"modem.combining"}
"""Keys with a choice "none" that removing the key would not give."""


def load_scenario(scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Validate a scenario.

    Args:
        scenario: A TOML file, the name of a built-in example, a dict with a dict for each section, or a
            scenario that was loaded before. Paths in a file are relative to it, and all others to the
            working directory.
        overrides: Values for dotted keys such as "far_end.elevation_deg" or "channel.paths.0.power_db".
            None removes a key or a section.

    Returns:
        The scenario, which cannot be changed and carries the content of the files that it names.
    """
    if isinstance(scenario, Scenario):
        return with_overrides(scenario, overrides) if overrides else scenario
    if isinstance(scenario, Mapping):
        return _validate(_given_keys(scenario), overrides or {}, "the scenario", Path)
    if not isinstance(scenario, str | Path):
        raise InputError(
            f"a scenario is a file's path, an example's name or a dict, not a {type(scenario).__name__}."
        )
    path = Path(scenario)
    if not path.is_file():
        if str(scenario) not in example_names():
            raise InputError(
                f"{scenario}: there is no such file or built-in example."
                f" {nearest(str(scenario), example_names())}"
            )
        path = example_path(str(scenario))
    try:
        data = tomllib.loads(Source.read(path).text())
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{scenario}: is not valid TOML: {error}. Mend that line.") from None
    except RecursionError:
        raise InputError(f"{scenario}: is nested too deeply to be a scenario.") from None
    if not data and not overrides:
        raise InputError(f"{scenario}: is empty. Start from one of: chansim examples")
    given = json.dumps(list((overrides or {}).values()), default=str)

    def locate(name: str | Path) -> Path:
        return Path(name) if json.dumps(str(name)) in given else path.parent / name

    return _validate(data, overrides or {}, str(scenario), locate)


def with_overrides(scenario: Scenario, overrides: Mapping[str, Any]) -> Scenario:
    """A copy with some keys changed. Files that were read already are not read again."""
    return watched_like(_validate(_given_keys(scenario), overrides, "the scenario", Path), scenario)


def parse_value(text: str, key: str = "") -> Any:
    """A value typed on the command line: TOML if it can be, else plain text.

    "none" removes the key, unless that would not give the key's own choice "none".

    >>> [parse_value(text) for text in ("1e9", ".5", "False", "a340", "[1, 2]", "none")]
    [1000000000.0, 0.5, False, 'a340', [1, 2], None]
    """
    text = text.strip()
    words = {"true": True, "false": False, "none": "none" if key in _NONE_IS_NOT_THE_DEFAULT else None}
    if text.lower() in words:
        return words[text.lower()]
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return float(text) if re.fullmatch(r"[-+]?(\.\d+|\d+\.)(e[-+]?\d+)?", text) else text


def _given_keys(value: Any) -> Any:
    """As fresh dicts and lists, which overrides may change."""
    if isinstance(value, Section):
        return {key: _given_keys(vars(value)[key]) for key in value.model_fields_set}
    if isinstance(value, np.generic | np.ndarray) and value.dtype.kind in "biuf":
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_given_keys(item) for item in value]
    return {key: _given_keys(item) for key, item in value.items()} if isinstance(value, Mapping) else value


def _validate(
    data: dict[str, Any], overrides: Mapping[str, Any], name: str, locate: Callable[[str], Path]
) -> Scenario:
    # Kinds first, so that the keys of the old kind go before the new one's arrive.
    for key, value in sorted(overrides.items(), key=lambda item: not item[0].endswith(".kind")):
        try:
            _override(data, key, value.tolist() if isinstance(value, np.generic | np.ndarray) else value)
        except InputError as error:
            raise InputError(f"{name}: {key}: {error}") from None
    try:
        return Scenario.model_validate(data, context={"locate": locate})
    except ValidationError as error:
        raise InputError("\n".join(f"{name}: {_explain(fault)}" for fault in error.errors())) from None


def _override(data: dict[str, Any], key: str, value: Any) -> None:
    *parents, last = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
    table: Any = data
    for part in parents:
        if not isinstance(table, dict):
            table = table[_index(table, part)]
            continue
        if table.get(part) is None:
            table[part] = None if value is None else {}
        table = table[part]
        if table is None:
            return
    if table == {} and last.isdecimal():
        raise InputError("the scenario does not give this list, so set all of it at once.")
    if not isinstance(table, dict):
        table[_index(table, last)] = _given_keys(value)
    elif value is None:
        if table.pop(last, None) is None:
            table[last] = None  # so that a misspelt key is refused
    else:
        if last == "kind" and len(parents) == 1 and table.get("kind") != value:
            _drop_keys_of_other_kinds(table, parents[0], value)
        table[last] = _given_keys(value)


def _index(items: Any, part: str) -> int:
    if not isinstance(items, list):
        raise InputError(f"{part!r} is asked of a plain value, which has no keys.")
    if not part.isdecimal() or int(part) >= len(items):
        raise InputError(f"{part!r} must be a position in a list, from 0 to {len(items) - 1}.")
    return int(part)


def _drop_keys_of_other_kinds(table: dict[str, Any], section: str, kind: Any) -> None:
    field = Scenario.model_fields.get(section)
    for kinds in field.metadata if field else ():
        if isinstance(kinds, Kinds):
            for key in table.keys() - kinds.section(kind).model_fields.keys():
                del table[key]


def _explain(fault: ErrorDetails) -> str:
    key = ".".join(str(part) for part in fault["loc"] if not re.search(r"[\[\]]|^constrained-", str(part)))
    if fault["type"] == "value_error":
        return f"{key + ': ' if key else ''}{fault['ctx']['error']}"
    if fault["type"] == "missing":
        return f"{key} is missing. Add it."
    if fault["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"])
        if choices:
            return f"{key} is {fault['input']!r}. {nearest(str(fault['input']), choices)}"
    demand = re.sub(r"^\w+ should", "it should", fault["msg"])
    low = fault.get("ctx", {}).get("ge", 0)
    hint = " The unit is Hz, not MHz." if key.endswith("_hz") and low >= 1e5 else ""
    return f"{key} is {fault['input']!r:.80}, but {demand}.{hint}"
