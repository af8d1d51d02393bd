"""Rewrite docs/scenario.md from the schema.

python -m experiments.scenario_reference
"""

import ast
import inspect
import json
import types
from collections.abc import Sequence
from datetime import date, datetime
from functools import cache
from itertools import pairwise
from pathlib import Path
from textwrap import dedent
from typing import Annotated, Literal, Union, get_args, get_origin

from chansim.core.section import Kinds, Section
from chansim.scenario.schema import Scenario
from flightpaths.source import Source

PAGE = Path(__file__).parents[1] / "docs/scenario.md"
INTRODUCTION = """\
# Scenario reference

Generated from the schema by `python -m experiments.scenario_reference`.

A scenario is a TOML file, or the name of a built-in example: `chansim examples` lists those, and
`chansim examples NAME` prints one to start from. A command reads the sections that it needs. Units are in the
keys' names. Paths are relative to the file. An unknown key is refused with the nearest right one.

`--set section.key=value` overrides a key; paths given that way are relative to the working directory. A
list's item is `channel.paths.0.power_db`. The value `none` removes a key or a section, unless `"none"` is one
of the key's choices. Setting a section's `kind` drops the keys that the new kind does not have.
"""
_NAMES = {
    float: "number",
    int: "whole number",
    bool: "true, false",
    str: "text",
    Source: "file",
    datetime: "time",
    date: "date",
}


_LIMIT_WORDS = {"ge": "from", "gt": "above", "le": "to", "lt": "to below"}


def limits(metadata):
    constraints = [each for item in metadata for each in getattr(item, "metadata", [item])]
    found = {
        name: getattr(each, name, None)
        for name in _LIMIT_WORDS
        for each in constraints
        if hasattr(each, name)
    }
    return {name: value for name, value in found.items() if value is not None}


def number_keys(section):
    """The keys that take one number."""

    def takes_number(annotation):
        if get_origin(annotation) in (Annotated, Union, types.UnionType):
            return any(map(takes_number, get_args(annotation)))
        return annotation in (int, float)

    return [key for key, field in section.model_fields.items() if takes_number(field.annotation)]


def _bounds(metadata):
    text = " ".join(f"{_LIMIT_WORDS[name]} {value:g}" for name, value in limits(metadata).items())
    return text.removeprefix("from ") if " to " in text else text


def _values(annotation, metadata=()):
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _values(arguments[0], [*metadata, *arguments[1:]])
    if origin in (Union, types.UnionType):
        return ", or ".join(_values(each, metadata) for each in arguments if each is not type(None))
    if origin is Literal:
        return ", ".join(f"`{json.dumps(each)}`" for each in arguments)
    if origin is tuple and ... not in arguments:
        return f"list of {len(arguments)}"
    if origin in (list, tuple, Sequence):
        return f"list of ({_values(arguments[0])})"
    if origin is dict or (inspect.isclass(annotation) and issubclass(annotation, Section)):
        return "table"
    return _bounds(metadata) or _NAMES.get(annotation, "text")


def _nested(annotation, metadata=()):
    """The kinds and the section classes that a field can hold."""
    for item in metadata:
        if isinstance(item, Kinds):
            return [(kind, item.section(kind)) for kind in item.homes]
    if get_origin(annotation) is Annotated:
        return _nested(get_args(annotation)[0], get_args(annotation)[1:])
    if inspect.isclass(annotation) and issubclass(annotation, Section):
        return [(None, annotation)]
    return [pair for each in get_args(annotation) for pair in _nested(each)]


def sections(section=Scenario, path="", kind=None):
    """Every section class that a scenario can hold, with its dotted path and its kind."""
    section.model_rebuild()
    yield path, kind, section
    for key, field in section.model_fields.items():
        for each_kind, each in _nested(field.annotation, field.metadata):
            yield from sections(each, f"{path}.{key}".lstrip("."), each_kind)


def _default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value is None or isinstance(value, Section) or (isinstance(value, tuple | list | dict) and not value):
        return ""
    if isinstance(value, float):
        return f"`{value:.6g}`"
    plain = not isinstance(value, tuple | list) or not isinstance(value[0], Section)
    return f"`{json.dumps(value, default=str)}`" if plain else "built in"


@cache
def _docstrings(owner):
    body = ast.parse(dedent(inspect.getsource(owner))).body[0].body
    texts = {each.target.id: None for each in body if isinstance(each, ast.AnnAssign)}
    for each, after in pairwise(body):
        if isinstance(each, ast.AnnAssign) and isinstance(after, ast.Expr):
            texts[each.target.id] = after.value.value
    return texts


def description(section, key):
    """The docstring under a key. Pydantic could read them all, but that would slow every command's start."""
    owners = (each for each in section.__mro__ if issubclass(each, Section))
    return next(texts[key] for texts in map(_docstrings, owners) if key in texts)


def _one_line(text):
    return " ".join((text or "").split()).replace("|", r"\|")


def _rows(section, kind, path):
    return {
        key: f"| `{key}` | {_values(field.annotation, field.metadata)} | {_default(field)}"
        f" | {_one_line(description(section, key))} |"
        for key, field in section.model_fields.items()
        if not (key == "kind" and kind) and (path or not _nested(field.annotation, field.metadata))
    }


def page():
    parts, homes, shown, last, repeated = [INTRODUCTION], {}, set(), None, "?"
    kinds = {section: kind for _, kind, section in sections() if kind}
    for path, kind, section in sections():
        top = path.partition(".")[0]
        if f"{path}.".startswith(f"{repeated}."):
            continue
        if top != last:
            parts.append(f"## `[{top}]`\n" if top else "## Top level\n")
            last, shown = top, set()
        if homes.setdefault(section, path) != path:
            own = f', kind "{kinds[section]}"' if not kind and kinds.get(section) else ""
            parts.append(f"`{path}` takes the keys of `{homes[section]}`{own}.\n")
            repeated = path
            continue
        if names := [f"`{path}`"] * ("." in path) + [f'`kind = "{kind}"`'] * bool(kind):
            parts.append(f"### {', '.join(names)}\n")
        rows = _rows(section, kind, path)
        above = [f"`{key}`" for key, row in rows.items() if row in shown]
        if path:
            also = f" Takes {', '.join(above)} as above." if above else ""
            parts.append(f"{_one_line(inspect.getdoc(section))}{also}\n")
        if fresh := [row for row in rows.values() if row not in shown]:
            parts.append("\n".join(["| Key | Values | Default | Meaning |", "|---|---|---|---|", *fresh, ""]))
        shown.update(fresh)
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
