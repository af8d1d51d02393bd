"""Figures of an approach study's errors over all runs."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr

from chansim.analysis.distribution import Distribution
from chansim.core.arrays import AnyArray, FloatArray
from chansim.receivers.gnss.curves import CURVE_NAMES, Curves, multipath_sigma_m
from chansim.receivers.gnss.settings import ReceiverSettings
from chansim.results.approach.tables import TITLES, drawn_errors
from chansim.results.tables import Columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _panels(names: Sequence[str], has_legend: bool = True) -> tuple["Figure", dict[str, "Axes"]]:
    from chansim.results.figures import fix_margins, new_figure

    figure, axes = new_figure((len(names) + 1) // 2, 2)
    fix_margins(figure, top_in=0.35, bottom_in=0.35 * has_legend)
    for name, each in zip(names, axes, strict=False):
        each.set_title(TITLES[name])
    for spare in axes[len(names) :]:
        spare.remove()
    return figure, dict(zip(names, axes, strict=False))


def envelope_against_height(summary: Mapping[str, Any], highest_m: float) -> "Figure":
    figure, panels = _panels(drawn_errors(summary))
    for name, axes in panels.items():
        bands = [band for band in summary["by_height"] if name in band]
        edges = [band["from_m"] for band in bands]
        top_m = max(highest_m, 1.05 * edges[-1]) if highest_m or not bands[-1]["to_m"] else np.inf
        edges.append(min(bands[-1]["to_m"] or np.inf, top_m))
        low, high, mean, std, p99 = (
            np.array([band[name][key] for band in bands], dtype=float)
            for key in ("min", "max", "mean", "std", "p99")
        )
        axes.stairs(high, edges, baseline=low, fill=True, alpha=0.2, color="C0", label="minimum to maximum")
        axes.stairs(
            mean + std,
            edges,
            baseline=mean - std,
            fill=True,
            alpha=0.45,
            color="C0",
            label="mean ± deviation",
        )
        axes.stairs(mean, edges, baseline=None, color="k", label="mean")
        axes.stairs(p99, edges, baseline=None, color="C3", label="99 % of magnitude")
        axes.set(xlabel="Height above the field, m", ylabel="Error, m", xlim=(edges[-1], edges[0]))
        axes.use_sticky_edges = False
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=4, frameon=False)
    return figure


def density(distribution: Distribution) -> FloatArray:
    """(2, 81): even edges over the signed error, and the share of samples below each."""
    low, high, shares = distribution.signed_bins()
    edges, cumulative = np.linspace(low[0], high[-1], 81), np.cumsum(shares)
    knots, values = np.column_stack([low, high]), np.column_stack([cumulative - shares, cumulative])
    return np.array([edges, np.interp(edges, knots.ravel(), values.ravel())])


def densities(curves: Mapping[str, AnyArray]) -> "Figure":
    figure, panels = _panels(list(curves), has_legend=False)
    for name, axes in panels.items():
        edges, shares = curves[name][0], np.diff(curves[name][1])
        axes.stairs(np.where(shares > 1e-14, shares / np.diff(edges), 0), edges, fill=True, alpha=0.7)
        axes.set(xlabel="Error, m", ylabel="Density, 1/m", yscale="log")
    return figure


def exceedance_curves(summary: Mapping[str, Any], table: Columns) -> "Figure":
    figure, panels = _panels(drawn_errors(summary))
    for name, axes in panels.items():
        levels, share, low, high = (
            table[key][table["error"] == name] for key in ("level_m", "probability", "low", "high")
        )
        mean, overbound = summary[name]["mean"], summary[name]["overbound"]
        axes.fill_between(levels, low, high, alpha=0.25, lw=0, label="95 % interval")
        axes.semilogy(levels, share, label="counted")
        sigma = max(overbound["sigma_about_mean"], 1e-12)
        bound = ndtr((mean - levels) / sigma) + ndtr((-mean - levels) / sigma)
        bound[bound >= overbound["from_probability"]] = np.nan
        axes.plot(levels, bound, "C3--", label="Gaussian overbound")
        floor, supported = share[-1] / 2, overbound["supported_probability"]
        axes.axhspan(floor, supported, color="0.5", alpha=0.12, lw=0, label="rarer than 10 ÷ runs")
        axes.set(xlabel="Magnitude, m", ylabel="Share of time exceeded", ylim=(floor, 1.5))
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=4, frameon=False)
    return figure


def error_against_elevation(summary: Mapping[str, Any]) -> "Figure":
    from chansim.results.figures import fix_margins, new_figure

    figure, (axes,) = new_figure(height_in=4)
    fix_margins(figure, ticks=9)
    receiver, bands = summary["scenario"]["receiver"], summary["by_elevation"]
    curves: Curves = "dfmc" if receiver.get("airborne") == "dfmc" else "do229"
    elevation_deg = np.linspace(5, 90)
    curve_m = multipath_sigma_m(curves, ReceiverSettings(signal=receiver["signal"]).bands, elevation_deg)
    axes.plot(elevation_deg, curve_m, "k--", label=CURVE_NAMES[curves])
    middles_deg = [band.get("mean_elevation_deg", (band["from_deg"] + band["to_deg"]) / 2) for band in bands]
    shown = {"smoothed_error_m": "smoothed code error"}
    if "noise_error_m" in summary:
        shown = {"multipath_error_m": "multipath, smoothed", "noise_error_m": "thermal noise, smoothed"}
    for name, text in shown.items():
        values = np.array([band[name]["rms"] for band in bands])
        low, high = np.array([band[name]["ci"]["rms"] for band in bands], dtype=float).T
        axes.errorbar(middles_deg, values, np.maximum([values - low, high - values], 0), fmt="o", label=text)
    axes.set(xlabel="Elevation, degrees", ylabel="Rms error, m", xlim=(0, 90), ylim=(0, None))
    axes.legend()
    return figure
