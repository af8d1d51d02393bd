"""The curves of a bit error study, as its summary holds them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from chansim.results.cells import Listing
from chansim.results.words import point_name, with_prefix

Row = Mapping[str, Any]

REFERENCES = {
    "received": "mean received power",
    "direct": "direct path's power",
    "paths": "summed power of the paths",
}
_AIDS = {
    "convolutional": "the convolutional code",
    "own": "your own code",
    "mmse": "an MMSE equaliser",
    "dfe": "a decision-feedback equaliser",
    "selection": "the strongest of {} antennas",
    "mrc": "maximal-ratio combining of {} antennas",
}
_HEADER = ("Eb/N0, dB", "BER", "95 % from", "to", "Theory", "Bits", "Errors", "Fades", "FER", "Burst, bits")


@dataclass(frozen=True)
class Curve:
    about: Row
    points: list[Row]

    @property
    def floor(self) -> Row | None:
        floor: Row | None = self.about["irreducible"]
        return floor

    @property
    def swept(self) -> dict[str, Any]:
        return {key: self.points[0][key] for key in takewhile(lambda key: key != "ebn0_db", self.points[0])}

    @property
    def name(self) -> str:
        """Its place in the sweep, if there is one."""
        return point_name(self.swept)

    @property
    def modem(self) -> str:
        kind, rate = self.about["modem"], with_prefix(self.about["symbol_rate_hz"], "symbol/s", 6)
        aids = [_AIDS[self.about[key]] for key in ("code", "equalizer") if key in self.about]
        if "combining" in self.about:
            aids.append(_AIDS[self.about["combining"]].format(self.about["antennas"]))
        name = "Your own modem" if kind == "own" else kind.upper()
        return f"{name} at {rate}" + f" with {' and '.join(aids)}" * bool(aids)

    def listing(self) -> Listing:
        """Its floor is the last row."""
        rows = [_cells(row["ebn0_db"], row) for row in self.points]
        rows += [_cells("floor", self.floor)] if self.floor else []
        title = f"{self.name}. " * bool(self.name) + self.modem
        title += f". Theory: {self.about['theory']}" * bool(self.about["theory"])
        columns = [each for each in zip((*_HEADER, "Ended by"), *rows, strict=True) if _known(each[1:])]
        header, *body = zip(*columns, strict=True)
        return Listing(header, body, title)


def curves_of(summary: Row) -> list[Curve]:
    points, count = summary["points"], len(summary["points"]) // len(summary["curves"])
    return [Curve(about, points[n * count : (n + 1) * count]) for n, about in enumerate(summary["curves"])]


def rate_text(row: Row, key: str = "ber") -> str:
    """A rate, with a third digit only where the interval is narrow enough for it.

    >>> rate_text({"ber": 0.012345, "ci_low": 0.0121, "ci_high": 0.0126})
    '1.23e-02'
    >>> rate_text({"ber": 0.012345, "ci_low": 0.005, "ci_high": 0.03})
    '1.2e-02'
    """
    narrow = row["ci_high"] - row["ci_low"] < 0.3 * row["ber"]
    return f"{row[key]:.{1 + narrow}e}" if row[key] else "0"


def _known(cells: tuple[Any, ...]) -> bool:
    return any(cell is not None for cell in cells)


def _cells(level: float | str, row: Row) -> list[Any]:
    bound, counted, burst = "< " * row["is_upper_bound"], "fer" in row, row.get("mean_burst_bits")
    return [
        level,
        bound + rate_text(row),
        *(None if row[key] is None else rate_text(row, key) for key in ("ci_low", "ci_high", "theory_ber")),
        row["bits"],
        row["errors"] if counted else None,
        row["fades"],
        bound + rate_text(row, "fer") if counted else None,
        burst and f"{burst:.1f}",
        row["stopped_by"],
    ]
