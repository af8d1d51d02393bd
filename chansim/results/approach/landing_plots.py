"""Figures of the position against an operation's limits."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from chansim.results.approach.tables import TITLES
from chansim.results.tables import Columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def stanford(navigation: Mapping[str, Any], table: Columns) -> "Figure":
    from matplotlib.colors import LogNorm

    from chansim.results.figures import new_figure

    figure, (axes,) = new_figure(height_in=4.4)
    limit_m, step_m = navigation["vertical_alert_limit_m"], float(table["width_m"][0])
    top_m = 1.5 * limit_m
    rows, columns = (np.rint(table[key] / step_m).astype(int) for key in ("protection_level_m", "error_m"))
    epochs = np.full((round(top_m / step_m),) * 2, np.nan)
    epochs[rows, columns] = table["epochs"]
    regions = {
        "Available": ("C2", [(0, 0), (limit_m, limit_m), (0, limit_m)], (0.42, 0.9)),
        "Unavailable": ("C8", [(0, limit_m), (limit_m, limit_m), (top_m, top_m), (0, top_m)], (0.55, 1.25)),
        "Unavailable,\nmisleading": (
            "C4",
            [(limit_m, limit_m), (top_m, limit_m), (top_m, top_m)],
            (1.38, 1.18),
        ),
        "Misleading": ("C1", [(0, 0), (limit_m, 0), (limit_m, limit_m)], (0.72, 0.3)),
        "Hazardous": ("C3", [(limit_m, 0), (top_m, 0), (top_m, limit_m), (limit_m, limit_m)], (1.25, 0.3)),
    }
    for name, (colour, corners, (x, y)) in regions.items():
        axes.fill(*zip(*corners, strict=True), color=colour, alpha=0.1, lw=0, zorder=0)
        axes.text(x * limit_m, y * limit_m, name, ha="center", va="center", color="0.3")
    norm = LogNorm(1, max(float(table["epochs"].max()), 10))
    image = axes.imshow(epochs, origin="lower", extent=(0, top_m, 0, top_m), aspect="auto", norm=norm)
    figure.colorbar(image, ax=axes, label="Measurements")
    axes.plot([0, top_m], [0, top_m], "k", lw=0.8)
    axes.axhline(limit_m, color="k", lw=0.8)
    axes.text(0.99 * top_m, 1.01 * limit_m, f"Alert limit, {limit_m:g} m", ha="right", va="bottom")
    axes.grid(False)
    axes.set(xlabel="Magnitude of the total vertical error, m", ylabel="Vertical protection level, m")
    return figure


def height_tails(there: Mapping[str, Any], counted: Columns, analytic: Columns) -> "Figure":
    """Of each error that has an analytic tail at one height."""
    from chansim.results.figures import fix_margins, new_figure

    names = [name for name in TITLES if "analytic" in (there.get(name) or ())]
    figure, panels = new_figure(1, len(names))
    fix_margins(figure, top_in=0.35)
    for name, axes in zip(names, panels, strict=True):
        floor = min(there[name]["analytic"]["supported_probability"], 0.01)
        for table, label, colour in ((counted, "counted", "C0"), (analytic, "analytic", "C3")):
            rows = (table["error"] == name) & (table["height_ft"] == there["height_ft"])
            rows &= table["probability"] > floor / 10
            levels, share, low, high = (table[key][rows] for key in ("level_m", "probability", "low", "high"))
            axes.fill_between(levels, low, high, color=colour, alpha=0.2, lw=0)
            axes.semilogy(levels, share, color=colour, label=label)
        title = f"{TITLES[name]} at {there['height_ft']:g} ft"
        axes.set(title=title, xlabel="Magnitude, m", ylabel="Probability of a larger one", ylim=(floor, 1.5))
        axes.legend()
    return figure
