"""Figures of one run: its flight, its sky and one satellite's taps."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from chansim.core.arrays import AnyArray
from chansim.results.approach.tables import TITLES
from chansim.results.result import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Scene = Mapping[str, AnyArray]
SCENE_FIGURES = ("sky", "flight", "taps")
_FLIGHT = {
    "height_m": "Height above the field, m",
    "sink_rate_m_s": "Sink rate, m/s",
    "heading_deg": "Heading, degrees",
    "roll_deg": "Bank, degrees",
    "pitch_deg": "Pitch, degrees",
}


def scene_plots(scene: Scene, run: int) -> dict[str, Plot]:
    """Those that show more than a constant or a straight line."""
    if "sky_names" not in scene:
        return {}
    plots = {}
    if len(scene["sky_names"]) > 1 or np.ptp(scene["sky_body_azimuth_deg"]) > 1:
        caption = f"The satellites of run {run}; dots mark the end. The range of P.682's angles is shaded."
        plots["sky"] = Plot(partial(_sky, scene), caption)
    changing = [key for key in _FLIGHT if np.ptp(scene[f"flight_{key}"]) > 0.1]
    if len(changing) > 1:
        caption = f"The flight of run {run}. {scene['flight_description']}".strip()
        plots["flight"] = Plot(partial(_flight, scene, changing[:4]), caption)
    caption = f"The paths from one satellite ({scene['taps_satellite']}) in run {run}, and its range errors."
    return plots | {"taps": Plot(partial(taps_and_errors, scene), caption)}


def _flight(scene: Scene, keys: list[str]) -> "Figure":
    from chansim.results.figures import new_figure

    figure, axes = new_figure(1, len(keys), height_in=2.8)
    for each, key in zip(axes, keys, strict=True):
        each.plot(scene["flight_time_s"], scene[f"flight_{key}"])
        each.set(xlabel="Time, s", ylabel=_FLIGHT[key])
    return figure


def _sky(scene: Scene) -> "Figure":
    from chansim.results.figures import new_figure, plain

    figure, (unused,) = new_figure(height_in=4.8)
    unused.remove()
    views = {"": ("Local sky", "N E S W"), "body_": ("Seen from the aircraft", "nose right tail left")}
    for number, (prefix, (title, labels)) in enumerate(views.items(), 1):
        axes = figure.add_subplot(1, 2, number, projection="polar")
        axes.set(theta_zero_location="N", theta_direction=-1, ylim=(0, 100), title=title)
        axes.set_xticks(np.radians([0, 90, 180, 270]), labels.split())
        axes.set_yticks([30, 60, 90], ["60°", "30°", "0°"], color="0.4", fontsize=8)
        axes.grid(alpha=0.4)
        for side in (1, -1) if prefix else ():
            axes.fill_between(side * np.radians(np.linspace(10, 170)), 15, 80, color="C2", alpha=0.1, lw=0)
        azimuths = np.unwrap(np.radians(scene[f"sky_{prefix}azimuth_deg"]))
        zeniths_deg = 90 - scene[f"sky_{prefix}elevation_deg"]
        for name, azimuth, zenith_deg in zip(scene["sky_names"].tolist(), azimuths, zeniths_deg, strict=True):
            axes.plot(azimuth, zenith_deg, marker="o", markevery=[-1], markersize=5, lw=1)
            if not prefix:
                text, place = name.partition("(")[2].rstrip(")") or name, (azimuth[-1], zenith_deg[-1])
                axes.annotate(plain(text[:20]), place, xytext=(5, 3), textcoords="offset points", fontsize=8)
    return figure


def taps_and_errors(scene: Scene) -> "Figure":
    from chansim.results.figures import fix_margins, new_figure, plain

    time_s, delay_ns = scene["taps_time_s"], 1e9 * scene["taps_delay_s"]
    level_db = 20 * np.log10(np.maximum(scene["taps_amplitude"], 1e-6))
    has_levels, has_delays = (bool(np.ptp(each, axis=0).max() > 0.01) for each in (level_db, delay_ns))
    rows = 1 + has_levels + has_delays
    figure, axes = new_figure(rows, height_in=0.8 + 1.9 * rows, sharex=True)
    fix_margins(figure, ticks=8)
    if has_levels:
        for p, name in enumerate(scene["taps_path"].tolist()):
            axes[0].plot(time_s, level_db[:, p], lw=0.7, label=plain(name), zorder=-p, alpha=0.9)
        axes[0].set(ylabel="Gain, dB", ylim=(-40, 20))
        axes[0].legend(ncols=6, loc="upper right")
    if has_delays:
        axes[-2].plot(time_s, delay_ns)
        axes[-2].set(ylabel="Excess delay, ns")
    for name in ("code_error_m", "smoothed_error_m"):
        axes[-1].plot(scene["range_time_s"], scene[f"range_{name}"], lw=0.9, label=TITLES[name].lower())
    axes[-1].set(xlabel="Time, s", ylabel="Range error, m")
    axes[-1].legend(ncols=2)
    return figure
