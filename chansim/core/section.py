"""The base of every scenario section, and the field types that sections share."""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

from chansim.core.errors import InputError, nearest, require_range
from flightpaths.source import Source


@dataclass(frozen=True, eq=False)
class Watch:
    """Where a section stands in a scenario, and the dotted names that have been read of that scenario."""

    prefix: str
    read: set[str]


class Section(BaseModel):
    """Validated, immutable settings. A field's docstring becomes its line in the scenario reference."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    # Sections under different watches are unequal, so no cache hides a key's use from a later job.
    _watch: Watch | None = None

    if not TYPE_CHECKING:

        def __getattribute__(self, name):
            if name[0] != "_" and not name.startswith("model_"):
                private = object.__getattribute__(self, "__pydantic_private__")
                if private and (watch := private["_watch"]):
                    watch.read.add(watch.prefix + name)
            return object.__getattribute__(self, name)

    @property
    def model_changed(self) -> list[str]:
        """The keys that are not at their defaults. Unlike `model_fields_set`, it is the same in a record."""
        fields, values = type(self).model_fields, vars(self)
        return [key for key, field in fields.items() if not _is_default(values[key], field)]

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        """Refuse unknown keys, and take a known one that is None as left out."""
        for key, value in data.items() if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise InputError(f"unknown key {key!r}. {nearest(str(key), cls.model_fields)}")
            if isinstance(value, bool) and "bool" not in str(cls.model_fields[key].annotation):
                raise InputError(f"{key} is {str(value).lower()}, but is no switch. Give it a value.")
        return (
            {key: value for key, value in data.items() if value is not None}
            if isinstance(data, dict)
            else data
        )


def _is_default(value: Any, field: FieldInfo) -> bool:
    return bool(_content(value) == _content(field.get_default(call_default_factory=True)))


def _content(value: Any) -> Any:
    """Whatever its watch."""
    if isinstance(value, Section):
        return type(value), [_content(vars(value)[key]) for key in type(value).model_fields]
    return [_content(item) for item in value] if isinstance(value, list | tuple) else value


class ModelSection(Section):
    """Settings of a model that has a stated range."""

    extrapolate: bool = False
    """Use the model outside its stated range, with a warning."""


@dataclass(frozen=True, eq=False)
class Kinds:
    """Marks a field whose `kind` key picks its section class. A class is imported when first asked for."""

    homes: dict[str, str]
    """Kind to "module:Class"."""
    default: str | None = None

    def section(self, kind: object) -> type[Section]:
        if kind is None:
            raise InputError(f"kind is missing. Choices: {', '.join(self.homes)}.")
        if not isinstance(kind, str) or kind not in self.homes:
            raise InputError(f"unknown kind {kind!r}. {nearest(str(kind), self.homes)}")
        module, name = self.homes[kind].split(":")
        section: type[Section] = getattr(import_module(module), name)
        return section

    def _validate(self, data: Any, info: ValidationInfo) -> Section | None:
        if data is None or isinstance(data, Section):
            return data
        if not isinstance(data, dict):
            raise InputError(f"must be a table with a kind, one of: {', '.join(self.homes)}.")
        kind = data.get("kind", self.default)
        return self.section(kind).model_validate(data | {"kind": kind}, context=info.context)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(self._validate)


def _read_file(value: Any, info: ValidationInfo) -> Source:
    if isinstance(value, Source):
        return value
    if not isinstance(value, str | Path):
        raise InputError("must be a file's path, in quotes.")
    locate = (info.context or {}).get("locate", Path)
    path = Path(locate(value))
    return replace(Source.read(path), name=str(path.absolute()))  # a record then runs from anywhere


UserFile = Annotated[
    Source, PlainValidator(_read_file), PlainSerializer(lambda source: source.name, when_used="json")
]
"""A path in a scenario. It is read at once, so that the scenario carries the content to any worker."""


def _check_frequency(value: float) -> float:
    require_range("frequency_hz", value, 1e6, 1e12)
    return value


CarrierHz = Annotated[float, AfterValidator(_check_frequency)]
"""A carrier frequency from 1 MHz to 1 THz. A number that looks like MHz is refused with that hint."""
