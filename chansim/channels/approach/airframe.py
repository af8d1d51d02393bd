"""How an airframe's fading depends on the satellite's direction (ITU-R P.682-4, eq. 8 to 10)."""

import tomllib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, ValidationError

from chansim.core.arrays import FloatArray
from chansim.core.errors import InputError
from chansim.core.section import Section
from flightpaths.geodesy import wrap_deg
from flightpaths.source import Source

FUSELAGE_POWER_DB = -14.2
FUSELAGE_DELAY_S = 1.5e-9

_Row = Annotated[list[float], Field(min_length=5, max_length=5)]
_Matrix = Annotated[list[_Row], Field(min_length=5, max_length=5)]
_PHYSICAL = {"mean": (0, 100), "b2": (0, 80), "b3": (-5, -0.01)}


class _MatricesFile(Section):
    mean: _Matrix
    b2: _Matrix
    b3: _Matrix


@dataclass(frozen=True, eq=False)
class Airframe:
    """Three polynomial surfaces over elevation and azimuth."""

    matrices: FloatArray
    """(3, 5, 5): mean, b2 and b3. Rows go with elevation⁴ down to 1, and columns with azimuth⁴ down to 1."""
    fold: bool
    """Whether aft mirrors fore. Left always mirrors right."""

    @property
    def grid_deg(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The elevations and azimuths on which the surfaces hold. Outside, the edge value is taken."""
        return ((10, 70), (15, 90)) if self.fold else ((10, 75), (15, 165))

    def parameters(self, elevation_deg: ArrayLike, azimuth_deg: ArrayLike) -> FloatArray:
        """(3, ..., N): mean in dB, b2 in dB and b3 per Hz, at N directions in the aircraft's frame (eq. 10).

        >>> built_in_airframe("a340").parameters([30], [45]).round(2).ravel()
        array([27.12, 47.34, -1.69])
        """
        azimuth = off_nose_deg(azimuth_deg)
        if self.fold:
            azimuth = np.minimum(azimuth, 180 - azimuth)
        rows = _powers(np.clip(elevation_deg, *self.grid_deg[0]))
        columns = _powers(np.clip(azimuth, *self.grid_deg[1]))
        surfaces: FloatArray = np.einsum("sr...,r...->s...", np.tensordot(self.matrices, columns, 1), rows)
        return surfaces


def _powers(x: FloatArray) -> FloatArray:
    square = x * x
    return np.array([square * square, square * x, square, x, np.ones(x.shape)])


def off_nose_deg(azimuth_deg: ArrayLike) -> FloatArray:
    """The angle from the nose to either side, 0 to 180."""
    angle_deg: FloatArray = np.abs(wrap_deg(azimuth_deg))
    return angle_deg


def fading_spectrum_db(frequency_hz: ArrayLike, b2: ArrayLike, b3: ArrayLike) -> FloatArray:
    """The fading's power spectrum above its floor (eq. 8).

    >>> round(float(fading_spectrum_db(1, 47, -1.7)), 2)
    8.59
    """
    level_db: FloatArray = np.asarray(b2) * np.exp(np.asarray(b3) * np.abs(frequency_hz))
    return level_db


@lru_cache
def built_in_airframe(name: str) -> Airframe:
    return read_airframe(Source.read(Path(__file__).with_name(f"{name}.toml")), fold=True)


@lru_cache(maxsize=8)
def read_airframe(source: Source, fold: bool) -> Airframe:
    """Read a TOML file with the matrices `mean`, `b2` and `b3`, and refuse ones that are not physical."""
    try:
        file = _MatricesFile.model_validate(tomllib.loads(source.text()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source.name}: is not valid TOML: {error}.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(
            f"{source.name}: {'.'.join(map(str, fault['loc']))}: {fault['msg']}."
            " The file holds mean, b2 and b3, each five rows of five numbers."
        ) from None
    airframe = Airframe(np.array([file.mean, file.b2, file.b3]), fold)
    elevation, azimuth = (
        grid.ravel() for grid in np.meshgrid(*(np.linspace(*e, 61) for e in airframe.grid_deg))
    )
    surfaces = airframe.parameters(elevation, azimuth)
    for (name, (low, high)), surface in zip(_PHYSICAL.items(), surfaces, strict=True):
        worst = np.argmax(np.maximum(low - surface, surface - high))
        if not low <= surface[worst] <= high:
            raise InputError(
                f"{source.name}: {name} is {surface[worst]:.4g} at elevation {elevation[worst]:.0f}° and"
                f" azimuth {azimuth[worst]:.0f}°, but must lie between {low} and {high}. The matrices"
                " need every digit: those printed in P.682 are too short. If they hold for the forward"
                " half only, set fold_azimuth = true."
            )
    return airframe
