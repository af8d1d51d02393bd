"""Figures in the house style. They bypass pyplot, so they need no display and change no global state."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterMathtext, NullLocator
from PIL import Image

from chansim.core.output import replacing

_WIDTH_IN, _DPI = 9, 110
_LEFT_IN, _BELOW_IN = 0.95, 0.55  # of a panel, for its tick labels and its axis label
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Figure(Figure):
    def draw(self, renderer: RendererBase) -> None:
        for axes in self.axes:
            _lighten(axes)
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """Jupyter shows it without pyplot."""
        return png_bytes(self)


def _lighten(axes: Axes) -> None:
    """Leave out what takes most of the drawing time: minor ticks over many decades, and typeset powers."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log" and np.ptp(np.log10(axis.get_view_interval())) > 2:
            axis.set_minor_locator(NullLocator())
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(lambda value, _: _power_of_ten(value))
    if axes.name == "rectilinear" and not axes.child_axes and axes.xaxis.get_label_position() == "bottom":
        vars(axes)["_autotitlepos"] = False  # nothing stands above the axes for a title to avoid


def _power_of_ten(value: float) -> str:
    """
    >>> _power_of_ten(1e-7), _power_of_ten(0.1), _power_of_ten(100)
    ('10⁻⁷', '10⁻¹', '10²')
    """
    power = np.log10(value)
    return "10" + str(round(power)).translate(_RAISED) if abs(power - round(power)) < 1e-9 else f"{value:g}"


def new_figure(
    rows: int = 1, columns: int = 1, *, height_in: float | None = None, sharex: bool = False
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure and its axes, row by row."""
    figure = _Figure(figsize=(_WIDTH_IN, height_in or 1.2 + 2.6 * rows), layout="constrained")
    axes: list[Axes] = list(figure.subplots(rows, columns, sharex=sharex, squeeze=False).flat)
    for each in axes:
        each.grid(alpha=0.3)
        each.set_axisbelow(True)
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def fix_margins(
    figure: Figure, *, right_in: float = 0.2, top_in: float = 0.1, bottom_in: float = 0.0, ticks: int = 5
) -> None:
    """For a grid of plain panels: finding their layout takes longer than drawing them, and so do many ticks.

    Each panel has room for its labels. `top_in` is above each row, and `bottom_in` below them all.
    """
    figure.set_layout_engine(None)
    (width_in, height_in), grid = figure.get_size_inches(), figure.axes[0].get_gridspec()
    assert grid
    rows, columns = grid.get_geometry()
    wide_in = (width_in - right_in - columns * _LEFT_IN) / columns
    is_x_shared = figure.axes[0].get_shared_x_axes().joined(figure.axes[0], figure.axes[-1])
    between_in = top_in + (0.05 if is_x_shared else _BELOW_IN)
    high_in = (height_in - bottom_in - top_in - _BELOW_IN - (rows - 1) * between_in) / rows
    edges = _LEFT_IN / width_in, (bottom_in + _BELOW_IN) / height_in, 1 - right_in / width_in
    figure.subplots_adjust(*edges, 1 - top_in / height_in, _LEFT_IN / wide_in, between_in / high_in)
    for axes in figure.axes:
        axes.locator_params("x", nbins=ticks, steps=[1, 2, 5, 10])
        axes.locator_params("y", nbins=6, steps=[1, 2, 5, 10])


def plain(text: str) -> str:
    """A user's text for a label: matplotlib would read dollar signs as mathematics."""
    return text.replace("$", r"\$")


def png_bytes(figure: Figure) -> bytes:
    """It draws once, where `savefig` draws twice."""
    buffer, canvas = io.BytesIO(), FigureCanvasAgg(figure)
    figure.set_dpi(_DPI)
    pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    Image.frombytes("RGBA", size, pixels).convert("RGB").save(buffer, "png", compress_level=3)
    return buffer.getvalue()


def save_png(figure: Figure, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(png_bytes(figure))


def is_own_picture(path: Path) -> bool:
    """Whether a PNG file is one of ours, which are all equally wide."""
    with path.open("rb") as file:
        head = file.read(20)
    return head.startswith(b"\x89PNG") and int.from_bytes(head[16:]) == _WIDTH_IN * _DPI
