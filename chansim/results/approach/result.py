"""The result of `chansim approach`."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from chansim.results.approach import landing_plots, plots, tables, verdict
from chansim.results.approach.report import explain
from chansim.results.approach.runs_file import RunsFile
from chansim.results.approach.scene_plots import SCENE_FIGURES, scene_plots
from chansim.results.approach.tables import TITLES, drawn_errors, errors_in
from chansim.results.approach.verdict import figure
from chansim.results.cells import Listing
from chansim.results.result import Plot, Result
from chansim.results.sweep_plots import sweep_plots
from chansim.results.tables import Table
from chansim.results.words import counted, describe_scenario, label, rounded, span

if TYPE_CHECKING:
    from chansim.results.page import Page
    from chansim.studies.approach.outcome import ApproachOutcome

_HEADLINE = {
    "mean": "Mean",
    "std": "Deviation",
    "rms": "Rms",
    "min": "Least",
    "max": "Greatest",
    "p95": "95 % within",
    "p99": "99 % within",
}
_SWEPT = {"rms": "The rms error", "std": "The standard deviation", "p99": "The error's 99th percentile"}
_TABLES = (
    *("summary", "by_height", "by_elevation", "exceedance", "sweep", "runs", "navigation", "stanford"),
    *("at_heights", "exceedance_at_heights", "analytic_tails"),
)
_FIGURES = (
    *("stanford", "height_tails", "height", "elevation", "tails", "density", *SCENE_FIGURES),
    *(name + suffix for name in ("at_height", *_SWEPT) for suffix in ("", "-*")),
)


def _tables_of_one_point(summary: Mapping[str, Any], outcome: "ApproachOutcome") -> dict[str, Table]:
    whole = {(name,): each for name, each in outcome.distributions.items() if name in TITLES}
    found: dict[str, Table] = {
        "summary": partial(tables.tidy, [], [summary]),
        "by_height": partial(tables.tidy, ["from_m", "to_m"], summary["by_height"]),
        "by_elevation": partial(tables.tidy, ["from_deg", "to_deg"], summary["by_elevation"]),
        "exceedance": partial(tables.exceedance, ["error"], whole),
    }
    at_heights = {
        (h, n): each for h, there in outcome.at_heights.items() for n, each in there.items() if n in TITLES
    }
    for name, curves in (("exceedance_at_heights", at_heights), ("analytic_tails", outcome.analytic_tails)):
        if curves:
            found[name] = partial(tables.exceedance, ["height_ft", "error"], curves)
    if histogram := outcome.stanford():
        found["stanford"] = partial(tables.stanford, *histogram)
    return found


class ApproachResult(Result):
    job = "approach"
    outputs = (*(f"{name}.csv" for name in _TABLES), *(f"{name}.png" for name in _FIGURES))
    detail_keys = ()

    @classmethod
    def of(cls, summary: Mapping[str, Any], outcome: "ApproachOutcome | None", rows: RunsFile) -> Self:
        keys, points = list(summary.get("sweep", ())), summary.get("points", [summary])
        found: dict[str, Table] = (
            _tables_of_one_point(summary, outcome)
            if outcome
            else {"sweep": partial(tables.tidy, keys, points)}
        )
        if any(point["at_heights"] for point in points):
            found["at_heights"] = partial(tables.at_heights, keys, points)
        if any("navigation" in point for point in points):
            found["navigation"] = partial(tables.verdicts, keys, points)
        if rows.path:
            found["runs"] = rows

        def arrays() -> dict[str, Any]:
            if outcome is None:
                return {}
            shown = {name: outcome.distributions[name] for name in drawn_errors(summary)}
            densities = {
                f"density_{n}": plots.density(each) for n, each in shown.items() if each.max > each.min
            }
            return outcome.example().scene() | densities

        return cls(summary, found, arrays=arrays)

    @property
    def _points(self) -> list[Mapping[str, Any]]:
        return list(self.get("points", [self]))

    @property
    def answer(self) -> str:
        notes = dict.fromkeys(point.get("airborne", {}).get("note") for point in self._points)
        return " ".join(filter(None, [self._finding(), *notes]))

    def _finding(self) -> str:
        measured = {name for point in self._points for name, _ in errors_in(point)}
        name = next((each for each in ("vertical_error_m", "smoothed_error_m") if each in measured), None)
        if "navigation" in self:
            return verdict.verdict(self)
        if name is None:
            return "The receiver never had a measurement."
        what = TITLES[name].lower()
        if "sweep" in self:
            points = [point for point in self._points if point.get(name)]
            figures = [(point[name]["rms"], f"{figure(point[name], 'rms')} m") for point in points]
            return (
                f"{verdict.sweep_verdict(self._points)}The rms {what} {span(self['sweep'], points, figures)}."
            )
        error, there = self[name], verdict.main_height(self)
        size = verdict.under(error) or f"{figure(error, 'rms')} m rms"
        text = f"The {what} is {size}; its largest is {rounded(max(-error['min'], error['max']))} m."
        if name == "vertical_error_m" and (size_there := verdict.under(there.get(name))):
            text += f" At {there['height_ft']:g} ft it is {size_there}."
        return text

    def _subject(self) -> str:
        scenario = self["scenario"]
        signals = scenario.get("receiver", {}).get("signal", "gps-l1ca").split("+")
        names = ", ".join(each.upper().replace("GALILEO", "Galileo").replace("-", " ") for each in signals)
        sweeps = self.get("sweep", {})
        text = describe_scenario({key: each for key, each in scenario.items() if key != "link"}, sweeps)
        if "receiver.signal" in sweeps or not text:
            return text
        uses = dict.fromkeys(
            f", {each['name']} with {each['system'].upper()}"
            for point in self._points
            if (each := point.get("navigation"))
        )
        names += "".join(uses)
        return f"{names.replace('L1CA', 'L1 C/A').replace('E5A', 'E5a')}: {text[0].lower()}{text[1:]}"

    def headline(self) -> list[Listing]:
        if "sweep" in self:
            return [*self._sweep_at_height(), self._whole()]
        first = [verdict.requirements(self)] if "navigation" in self else []
        return [*first, *verdict.heights_listing(self), self._whole()]

    def _sweep_at_height(self) -> list[Listing]:
        keys, panels = list(self["sweep"]), self._panels_at_height()
        rows = [
            (*(point[key] for key in keys), *(rounded(*each[at]) for each in panels.values()))
            for at, point in enumerate(self._points)
        ]
        return [Listing([*map(label, keys), *panels], rows)] if panels else []

    def _panels_at_height(self) -> dict[str, list[tuple[float | None, Any]]]:
        columns = [verdict.sweep_columns(point) for point in self._points]
        return {
            title: [each.get(title, (None, None)) for each in columns] for row in columns for title in row
        }

    def _whole(self) -> Listing:
        keys = list(self.get("sweep", ()))
        rows = [
            (*(point[key] for key in keys), TITLES[name], *(figure(error, each) for each in _HEADLINE))
            for point in self._points
            for name, error in errors_in(point)
        ]
        title = f"The whole of {counted(self['runs'], 'approach', 'approaches')}, seed {self['seed']}"
        slips, losses = (
            sum(point["tracking"][key] for point in self._points) for key in ("cycle_slips", "losses_of_lock")
        )
        if slips or losses:
            title += f"; {counted(slips, 'cycle slip')}, {counted(losses, 'loss', 'losses')} of lock"
        return Listing([*map(label, keys), "Error, m", *_HEADLINE.values()], rows, title)

    def _title(self) -> str:
        title = f"GNSS errors over {counted(self['runs'], 'approach', 'approaches')}"
        return title + (f" at each of {len(self._points)} points" if "sweep" in self else "")

    def _plots(self) -> dict[str, Plot]:
        if "sweep" in self:
            return self._sweep_plots()
        found, arrays, there = {}, self._arrays, verdict.main_height(self)
        if "stanford" in self.tables:
            found["stanford"] = Plot(
                lambda: landing_plots.stanford(self["navigation"], self._columns("stanford")),
                "The Stanford diagram of all measurements down to the decision height. The protection level"
                " should stay above the error, and under the alert limit"
                + ", which is wider above 200 ft." * (self["navigation"]["system"] == "gbas")
                + "." * (self["navigation"]["system"] != "gbas"),
            )
        if any("analytic" in error for _, error in errors_in(there)):
            found["height_tails"] = Plot(
                lambda: landing_plots.height_tails(
                    there, self._columns("exceedance_at_heights"), self._columns("analytic_tails")
                ),
                "The tails at one height, with their 95 % intervals.",
            )
        if any(errors_in(self)):
            highest_m = float(np.max(arrays.get("flight_height_m", 0)))
            found["height"] = Plot(
                partial(plots.envelope_against_height, self, highest_m),
                "Each error against height, over all runs. The approach goes from left to right.",
            )
            found["elevation"] = Plot(
                partial(plots.error_against_elevation, self),
                "Range error in bands of elevation, beside the standard curve for airborne multipath.",
            )
            found["tails"] = Plot(
                lambda: plots.exceedance_curves(self, self._columns("exceedance")),
                "How often each magnitude is exceeded.",
            )
        if curves := {name: arrays[f"density_{name}"] for name in TITLES if f"density_{name}" in arrays}:
            found["density"] = Plot(partial(plots.densities, curves), "The distribution of each error.")
        return found | scene_plots(arrays, 0)

    def _sweep_plots(self) -> dict[str, Plot]:
        panels, found = self._panels_at_height(), {}
        if panels and "vertical_error_m" in self._points[0]:
            found = sweep_plots("at_height", "The main figures", self["sweep"], panels)
        for statistic, what in _SWEPT.items():
            panels = {
                f"{title}, m": [
                    (error[statistic], error["ci"][statistic]) if (error := point.get(name)) else (None, None)
                    for point in self._points
                ]
                for name, title in TITLES.items()
                if any(name in drawn_errors(point) for point in self._points)
            }
            found |= sweep_plots(statistic, what, self["sweep"], panels)
        return found

    def _report(self, page: "Page") -> None:
        page.listings(self.headline())
        explain(self, page)
