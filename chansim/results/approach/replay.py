"""The result of `chansim approach --replay`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Self

from chansim.core.taps_files import save_taps
from chansim.results.approach.scene_plots import SCENE_FIGURES, scene_plots
from chansim.results.approach.tables import LEVEL_TITLES, TITLES
from chansim.results.cells import Listing
from chansim.results.result import Plot, Result
from chansim.results.words import counted, rounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from chansim.studies.approach.replay import Replay

_HEADLINE = {
    "mean": "Mean",
    "rms": "Rms",
    "min": "Least",
    "max": "Greatest",
    "worst_time_s": "Worst at time, s",
    "worst_height_m": "At height, m",
}
_OUTAGE = {
    "from_s": "From, s",
    "to_s": "To, s",
    "from_height_m": "From height, m",
    "to_height_m": "To height, m",
}
_MOST_OUTAGES = 20
_COLOURS = 10


class ReplayResult(Result):
    job = "replay"
    outputs = (
        *(f"{name}.csv" for name in ("ranges", "signals", "positions")),
        *(f"{name}.png" for name in ("errors", *SCENE_FIGURES)),
        "taps-*.npz",
        "run.obs",
        "run.nav",
    )
    detail_keys = ("format_version", "scenario")
    _replay: "Replay | None" = None
    """The run itself, which a result that was read back does not have."""
    _write_rinex: Callable[[Path], None] | None = None

    @classmethod
    def of(cls, replay: "Replay", rinex: bool = False) -> Self:
        details = {"scenario": replay.approaches.scenario.resolved()}
        result = cls(replay.summary(), replay.tables(), arrays=replay.scene, details=details)
        result._replay, result._write_rinex = replay, replay.rinex_writer() if rinex else None
        return result

    @property
    def answer(self) -> str:
        names = ("total_vertical_error_m", "vertical_error_m", "smoothed_error_m")
        name = next((each for each in names if self.get(each)), None)
        if name is None:
            return f"In run {self['run']} the receiver never had a measurement."
        error = self[name]
        return (
            f"In run {self['run']} the {TITLES[name].lower()} reaches"
            f" {rounded(max(error['min'], error['max'], key=abs))} m, at a height of"
            f" {error['worst_height_m']:.0f} m.{self._lost()}"
        )

    def _lost(self) -> str:
        names = dict.fromkeys(each["satellite"] for each in self.get("outages", ()))
        return f" For a time there is no range from {', '.join(names)}." * bool(names)

    def headline(self) -> list[Listing]:
        rows = [
            (title, *(rounded(self[name][key]) for key in _HEADLINE))
            for name, title in (TITLES | LEVEL_TITLES).items()
            if self.get(name)
        ]
        title = (
            f"Seed {self['seed']}: {counted(len(self['satellites']), 'satellite')},"
            f" {counted(self['cycle_slips'], 'cycle slip')},"
            f" {counted(self['losses_of_lock'], 'loss', 'losses')} of lock"
        )
        return [Listing(["Error, m", *_HEADLINE.values()], rows, title), *self._outages()]

    def _outages(self) -> list[Listing]:
        outages = self.get("outages", ())
        rows = [
            (each["satellite"], each["cause"], *(f"{each[key]:.1f}" for key in _OUTAGE))
            for each in outages[:_MOST_OUTAGES]
        ]
        title = "Outages" if len(rows) == len(outages) else f"The first {len(rows)} of {len(outages)} outages"
        return [Listing(["Satellite", "Cause", *_OUTAGE.values()], rows, title)] if rows else []

    def _title(self) -> str:
        return f"GNSS errors of approach {self['run']}"

    def _plots(self) -> dict[str, Plot]:
        caption = "The smoothed error of each satellite" + " and of the position" * (
            "positions" in self.tables
        )
        return {"errors": Plot(self._errors, f"{caption}."), **scene_plots(self._arrays, self["run"])}

    def _errors(self) -> "Figure":
        from chansim.results.figures import new_figure, plain

        figure, axes = new_figure(1 + ("positions" in self.tables), sharex=True)
        ranges = self._columns("ranges")
        for name in self["satellites"]:
            rows = ranges["satellite"].astype(str) == name
            axes[0].plot(
                ranges["time_s"][rows], ranges["smoothed_error_m"][rows], lw=0.9, label=plain(name[:20])
            )
        axes[0].set(ylabel="Smoothed code error, m")
        if 1 < len(self["satellites"]) <= _COLOURS:
            axes[0].legend(ncols=5, fontsize=8, loc="lower center", bbox_to_anchor=(0.5, 1))
        if "positions" in self.tables:
            positions = self._columns("positions")
            for name in (each for each in TITLES if each in positions):
                axes[1].plot(positions["time_s"], positions[name], label=TITLES[name].lower())
            axes[1].set(ylabel="Position error, m")
            axes[1].legend()
        axes[-1].set(xlabel="Time, s")
        return figure

    def _write_more(self, folder: Path) -> None:
        for number, satellite, taps in self._replay.taps() if self._replay else ():
            name = "-".join(re.findall("[A-Za-z0-9]+", satellite))[-60:]
            save_taps(taps, folder / f"taps-{number + 1:02}-{name}.npz")
        if self._write_rinex:
            self._write_rinex(folder / "run")
