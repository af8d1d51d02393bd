"""The result of `chansim ber`."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from chansim.core.arrays import FloatArray
from chansim.core.shares import largest_shares
from chansim.receivers.modems.bursts import GAP_BITS
from chansim.results.ber.curves import REFERENCES, Curve, Row, curves_of
from chansim.results.cells import Listing
from chansim.results.result import Plot, Result
from chansim.results.tables import Columns
from chansim.results.words import at_point, describe_scenario, rounded, with_interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from chansim.results.page import Page

_MOST_CURVES = 10  # in one figure: as many as there are colours


class BerResult(Result):
    job = "ber"
    json_file = "summary.json"
    outputs = ("points.csv", "bursts.csv", "ber.png", "ber-*.png", "fer.png", "bursts.png")
    detail_keys = ("format_version", "scenario", "from_taps")

    @property
    def answer(self) -> str:
        curves = curves_of(self)
        ends = [(max(curve.points, key=lambda row: row["ebn0_db"]), curve) for curve in curves]
        (best, first), *others = sorted(ends, key=lambda end: (not end[0]["is_upper_bound"], end[0]["ber"]))
        rate = f"a bit error rate of {_said(best)} at an Eb/N0 of {best['ebn0_db']:g} dB"
        text = f"{first.modem} has {rate}."
        if others:
            worst, last = others[-1]
            text = (
                f"At an Eb/N0 of {best['ebn0_db']:g} dB, the bit error rate goes from {_said(best)}"
                f" {at_point(first.swept)} to {_said(worst)} {at_point(last.swept)}."
            )
            text += " Their intervals overlap." * (worst["ci_low"] <= best["ci_high"])
            if (clean := sum(row["is_upper_bound"] for row, _ in ends)) > 1:
                text += f" {clean} of the {len(ends)} points have only an upper bound."
        floors = [curve.floor for curve in curves if curve.floor]
        if not floors:
            return text
        highest = max(floors, key=lambda floor: floor["ber"])
        return f"{text} With the noise off, the {'highest ' * bool(others)}floor is {_said(highest)}."

    def headline(self) -> list[Listing]:
        return [curve.listing() for curve in curves_of(self)]

    def _title(self) -> str:
        return "Bit error rate"

    def _subject(self) -> str:
        swept = [curve.swept for curve in curves_of(self)]
        sweeps = {key: [each[key] for each in swept] for key in swept[0]}
        text = describe_scenario(self._recorded("scenario") or {}, sweeps)
        text = ("Saved taps. " * bool(self.details.get("from_taps")) + text).strip()
        return f"{text} Eb/N0 refers to the {REFERENCES[self['ebn0_reference']]}.".strip()

    def _outside_range(self) -> dict[str, float]:
        return largest_shares(curve["outside_range"] for curve in self["curves"])

    def _plots(self) -> dict[str, Plot]:
        curves, plots = curves_of(self), {}
        for first in range(0, len(curves), _MOST_CURVES):
            shown = curves[first : first + _MOST_CURVES]
            caption = "The share of bits that are wrong." + _key(shown)
            caption += " Dashed lines are theory." * any(curve.about["theory"] for curve in shown)
            name = f"ber-{first // _MOST_CURVES + 1}" if first else "ber"
            plots[name] = Plot(partial(self._draw_rates, "ber", first), caption)
        if self["method"] == "count":
            caption = "The share of frames with at least one wrong bit." + _key(curves[:_MOST_CURVES])
            plots["fer"] = Plot(partial(self._draw_rates, "fer", 0), caption)
            if any((row["longest_burst_bits"] or 0) > 1 for row in curves[0].points):
                caption = (
                    f"A burst runs from an error to an error, and ends at {GAP_BITS} right bits in a row or"
                    f" with its frame of {curves[0].about['frame_bits']} bits. "
                )
                if curves[0].swept:
                    caption += f"These are the bursts {at_point(curves[0].swept)}."
                plots["bursts"] = Plot(self._draw_bursts, caption.strip())
        return plots

    def _draw_rates(self, rate: str, first: int) -> "Figure":
        from chansim.results.ber.plots import rates_figure

        curves = curves_of(self)[first : first + _MOST_CURVES]
        theories = [
            self._theory(n, curve) if rate == "ber" else None for n, curve in enumerate(curves, first)
        ]
        return rates_figure(curves, rate, theories)

    def _theory(self, number: int, curve: Curve) -> FloatArray | None:
        """The first release kept it only at the points."""
        if not curve.about["theory"]:
            return None
        at_points = np.array(sorted((row["ebn0_db"], row["theory_ber"]) for row in curve.points)).T
        return self._arrays.get(f"theory_{number}", at_points)

    def _draw_bursts(self) -> "Figure":
        from chansim.results.ber.plots import bursts_figure

        columns = self._columns("bursts")
        rows = np.ones(columns["bursts"].size, bool)
        for key in curves_of(self)[0].swept:
            rows &= [str(value) == str(columns[key][0]) for value in columns[key]]
        first: Columns = {key: column[rows] for key, column in columns.items()}
        return bursts_figure(first)

    def _report(self, page: "Page") -> None:
        page.figures(*(name for name in self.figures if name.startswith("ber")))
        page.heading("Points")
        page.paragraph(
            "BER and FER are the shares of wrong bits and frames, and < marks an upper bound. Fades counts"
            " the independent states of the channel that a point met. Burst is the mean length of a burst"
            " of errors."
        )
        for header, rows, title in self.headline():
            page.table(header, [[_unbroken(cell) for cell in row] for row in rows], title)
        page.figures("fer", "bursts", heading="Frames and bursts")


def _unbroken(cell: object) -> object:
    """A browser would break a number at a hyphen or a space."""
    return cell.replace("e-", "e−").replace("< ", "<") if isinstance(cell, str) else cell


def _said(row: Row) -> str:
    if row["is_upper_bound"]:
        return f"under {rounded(row['ber'], digits=2)}"
    return with_interval(row["ber"], (row["ci_low"], row["ci_high"]))


def _key(curves: list[Curve]) -> str:
    """What the marks of these curves mean."""
    bounds = {row["is_upper_bound"] for curve in curves for row in (*curve.points, curve.floor) if row}
    return (
        " Bars are 95 % intervals." * (False in bounds)
        + " A triangle is an upper bound, where too little was seen for a rate." * (True in bounds)
        + " The floor is measured with the noise off." * bool(curves[0].floor)
    )
