"""The figures of a channel's analysis."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from chansim.core.arrays import AnyArray, FloatArray
from chansim.results.figures import fix_margins, new_figure
from chansim.results.tables import Columns

_RANGE_DB = 60
_ROWS, _MOST_COLUMNS = 64, 256  # of the scattering function's image, so that a ray or a tone still shows
_DELAY, _DOPPLER = "Excess delay, µs", "Doppler, Hz"
_LAG, _OFFSET = "Time apart, ms", "Frequency apart, MHz"


def scattering(delay: Columns | None, doppler: Columns | None, power: AnyArray | None) -> Figure:
    """Each profile that is given and, with both, their `power` (delays, Dopplers) if that is known."""
    joint = bool(delay and doppler) and power is not None
    figure, panels = _panels(1, bool(delay) + bool(doppler) + joint, 3.6, bar=joint)
    if delay:
        delay_us, level_db = delay["delay_s"] * 1e6, _decibels(delay["power"])
        span_us = _occupied(delay_us, delay["power"], 0)
        floor_db = level_db.max() - _RANGE_DB
        panels[0].vlines(delay_us, floor_db, level_db)
        panels[0].plot(delay_us, level_db, ".")
        panels[0].set(xlabel=_DELAY, ylabel="Power, dB", xlim=span_us, ylim=(floor_db, None))
    if doppler:
        doppler_hz, level_db = doppler["doppler_hz"], _decibels(doppler["power"] / doppler["cell_hz"])
        span_hz = _occupied(doppler_hz, doppler["power"], 4 * doppler["cell_hz"][0])
        axes = panels[bool(delay)]
        axes.plot(doppler_hz, level_db)
        axes.set(
            xlabel=_DOPPLER, ylabel="Density, dB/Hz", xlim=span_hz, ylim=(level_db.max() - _RANGE_DB, None)
        )
    if delay and doppler and power is not None:
        shown = np.flatnonzero((doppler_hz >= span_hz[0]) & (doppler_hz <= span_hz[1]))
        step = -(-shown.size // _MOST_COLUMNS)
        columns = np.add.reduceat(power[:, shown], np.arange(0, shown.size, step), axis=1)
        row = np.floor((delay_us - span_us[0]) / (span_us[1] - span_us[0]) * _ROWS).astype(int)
        inside, image = (row >= 0) & (row < _ROWS), np.zeros((_ROWS, columns.shape[1]))
        np.add.at(image, row[inside], columns[inside])
        edges_hz = doppler_hz[shown[0]] + doppler["cell_hz"][0] * (np.array([0, step * image.shape[1]]) - 0.5)
        level_db = _decibels(image / image.max())
        _image(panels[2], level_db, (*edges_hz, *span_us), (-_RANGE_DB, 0), "Power over the peak, dB")
        panels[2].set(xlabel=_DOPPLER, ylabel=_DELAY)
    return figure


def correlation(arrays: Mapping[str, AnyArray], in_time: bool, in_frequency: bool) -> Figure:
    lag_ms, offset_mhz, size = arrays["lag_s"] * 1e3, arrays["offset_hz"] / 1e6, arrays["correlation"]
    cuts = [(lag_ms, size[0], _LAG)] * in_time + [(offset_mhz, size[:, 0], _OFFSET)] * in_frequency
    figure, panels = _panels(1, 2 * len(cuts) - 1, 3.2, bar=len(cuts) == 2)
    for axes, (apart, values, text) in zip(panels, cuts, strict=False):
        axes.plot(apart, values)
        axes.axhline(0.5, color="grey", linestyle="--", linewidth=0.8)
        axes.set(xlabel=text, ylabel="Correlation", ylim=(0, 1.05))
    if len(cuts) == 2:
        _image(panels[2], size, (0, lag_ms[-1], 0, offset_mhz[-1]), (0, 1), "Correlation")
        panels[2].set(xlabel=_LAG, ylabel=_OFFSET)
    return figure


def fades(arrays: Mapping[str, AnyArray]) -> Figure:
    level_db = arrays["fade_level_db"]
    figure, (trace, *panels) = _panels(2, 2, 5.2)
    trace.plot(arrays["time_s"], _decibels(arrays["power"]), linewidth=0.8)
    trace.set(xlabel="Time, s", ylabel="Power, dB")
    quantities = {
        "Time below, %": 100 * arrays["fade_share_below"],
        "Fades a second": arrays["fade_rate_hz"],
        "Mean fade duration, s": arrays["fade_mean_duration_s"],
    }
    for axes, (text, values) in zip(panels, quantities.items(), strict=True):
        axes.set(xlabel="Level over the mean power, dB", ylabel=text)
        if (seen := values > 0).any():
            axes.plot(level_db[seen], values[seen])
            if values[seen].max() > 100 * values[seen].min():
                # Minor ticks and typeset powers of ten would take longer than all the rest.
                axes.set_yscale("log")
                axes.yaxis.set_minor_locator(NullLocator())
                axes.yaxis.set_major_formatter("{x:g}")
        else:
            axes.text(0.5, 0.5, "No fades", ha="center", transform=axes.transAxes)
    return figure


def _panels(rows: int, columns: int, height_in: float, bar: bool = False) -> tuple[Figure, list[Axes]]:
    figure, panels = new_figure(rows, columns, height_in=height_in)
    fix_margins(figure, right_in=0.9 if bar else 0.2, ticks=4)
    return figure, panels


def _image(
    axes: Axes, values: AnyArray, extent: tuple[float, ...], limits: tuple[float, float], text: str
) -> None:
    left, right, bottom, top = extent
    image = axes.imshow(
        values, origin="lower", aspect="auto", interpolation="nearest", extent=(left, right, bottom, top)
    )
    image.set_clim(*limits)
    axes.grid(False)
    axes.figure.colorbar(
        image, cax=axes.inset_axes((1.04, 0, 0.05, 1)), label=text, ticks=np.linspace(*limits, 3)
    )


def _decibels(power: AnyArray) -> FloatArray:
    """They stop a little under the range that is plotted."""
    return np.asarray(10 * np.log10(np.maximum(power, power.max() * 10 ** (-_RANGE_DB / 10 - 0.1) + 1e-300)))


def _occupied(centre: AnyArray, power: AnyArray, least_margin: float) -> tuple[float, float]:
    """The stretch that holds power worth plotting, with a margin."""
    seen = centre[power > power.max() * 10 ** (-_RANGE_DB / 10)]
    margin = max(0.08 * (seen[-1] - seen[0]), least_margin, 1e-3)
    return seen[0] - margin, seen[-1] + margin
