"""The study: a curve for each point of a sweep, measured on the shared runner."""

import hashlib
import inspect
import math
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chansim.core.arrays import FloatArray
from chansim.core.errors import InputError, require_range, warn, warn_outside
from chansim.core.output import require_memory
from chansim.core.taps import SERIES, Taps
from chansim.core.versions import is_earlier
from chansim.iq.replay import ReplayChannel
from chansim.runner.study import Block, Study, Task
from chansim.runner.sweep import study_identity
from chansim.scenario.choices import element_pairs
from chansim.scenario.schema import Scenario
from chansim.studies.ber.antennas import receiving_pairs
from chansim.studies.ber.expected import Expected, expected_curve
from chansim.studies.ber.job import BerJob
from chansim.studies.ber.options import BerOptions
from chansim.studies.ber.parts import Own
from chansim.studies.ber.plan import Plan, knows_symbol_gain, make_plan, modem_settings
from chansim.studies.ber.point import Point
from chansim.studies.ber.survey import Survey
from chansim.studies.ber.timing import Source

_MOST_LEVELS = 200
_IDLE_FLOOR_BITS = 1e7


class BerCurve:
    """One scenario's points, and its floor."""

    def __init__(self, swept: dict[str, Any], source: Source, request: "BerRequest", seed: int) -> None:
        survey = Survey(source, seed)
        self.swept, self.outside_range = swept, survey.outside_range
        self.plan: Plan = make_plan(source, survey, request.options, request.own)
        self.expected: Expected | None = expected_curve(self.plan, survey)
        self.points = [Point(self.plan, request.options, level) for level in request.ebn0_db]
        # No fade can make an error without noise, so a longer search for a floor would find nothing new.
        self._no_fading_floor = (survey.static and not survey.max_doppler_hz) or (
            knows_symbol_gain(self.plan.modem) and len(survey.path) == 1
        )
        single_errors = self._no_fading_floor and len(survey.path) == 1
        self.floor = Point(self.plan, request.options, math.inf, single_errors)
        self._wanted = [*self.points, self.floor] if request.options.floor else self.points

    def measure(self, study: Study, number: int, advance: Callable[[float], None]) -> None:
        """Add runs in their order until every point has ended. `advance` is given 1 in all."""
        plan, active = self.plan, self._wanted
        share = 1 / (len(active) * plan.total_frames)
        while active:
            job = BerJob(plan, study.seed, tuple(point.ebn0_db for point in active))
            tasks = (
                Task(self._block_name(number, job, runs), runs.start, runs.stop)
                for runs in plan.run_groups(active[0].runs)
            )
            going: list[Point] = []
            for _, block in study.map(job, tasks, self._outdated):
                for level, point in enumerate(active):
                    before = point.frames.size
                    for wrong, powers in zip(block["counts"][:, level], block["powers"], strict=True):
                        point.add_run(wrong, powers)
                    point.bursts += block["bursts"][level]
                    advance(share * (point.frames.size - before))
                going = self._unfinished(active)
                if going != active:
                    break
            advance(share * sum(plan.total_frames - p.frames.size for p in active if p not in going))
            active = going

    def _outdated(self, task: Task, block: Block, version: str) -> str | None:
        """Only a channel that knows no geometry and no weather is as it was in 0.1.0."""
        scenario = self.plan.source.scenario
        given = vars(scenario)  # to ask the scenario itself would count as using a section
        if is_earlier(version, "0.2.0") and any(given[name] for name in ("flight", "weather", "ionosphere")):
            return "the channel along a flight and the reference power have been corrected"
        if is_earlier(version, "0.2.0") and self.plan.folded:
            return "this modem is now simulated at the symbol rate, which draws other data and noise"
        return None

    def _unfinished(self, points: list[Point]) -> list[Point]:
        going = [point for point in points if self.plan.frames_of(point.runs) and not point.reached]
        idle = (
            self._no_fading_floor and not self.floor.bits.amount and self.floor.bits.size >= _IDLE_FLOOR_BITS
        )
        return [] if going == [self.floor] and idle else going

    def _block_name(self, number: int, job: BerJob, runs: range) -> int:
        """A number for what a block holds, so that a study with other limits reuses just what it can."""
        content = number, job.ebn0_db, [self.plan.frames_of(run) for run in runs]
        return int.from_bytes(hashlib.blake2b(repr(content).encode(), digest_size=7).digest())

    def _row(self, point: Point) -> dict[str, Any]:
        theory = None
        if self.expected:
            theory = float(self.expected.curve(np.array([point.ebn0_db]))[0])
            theory = theory if theory > 1e-80 or math.isfinite(point.ebn0_db) else 0.0
        return point.summary() | {"theory_ber": theory}

    @property
    def has_loose_bound(self) -> bool:
        """Whether an upper bound lies above a rate that was measured, and so looks like a rise or a floor."""
        rows = [point.summary() for point in self._wanted]
        lowest = min((row["ber"] for row in rows if not row["is_upper_bound"]), default=1)
        return any(row["is_upper_bound"] and row["ber"] > lowest for row in rows)

    def rows(self) -> list[dict[str, Any]]:
        return [self.swept | {"ebn0_db": point.ebn0_db} | self._row(point) for point in self.points]

    def summary(self) -> dict[str, Any]:
        plan, antennas = self.plan, len(self.plan.source.pairs)
        return self.swept | {
            "modem": plan.settings.kind,
            "symbol_rate_hz": plan.settings.symbol_rate_hz,
            "samples_per_symbol": plan.modem.samples_per_symbol,
            "frame_bits": plan.frame_bits,
            **({"code": plan.settings.code} if plan.settings.code != "none" else {}),
            **({"equalizer": plan.settings.equalizer} if plan.settings.equalizer != "none" else {}),
            **({"combining": plan.combining, "antennas": antennas} if antennas > 1 else {}),
            "reference_power_db": 10 * math.log10(plan.reference_power),
            "theory": self.expected and self.expected.name,
            "irreducible": self._row(self.floor) if self.floor.runs else None,
            "outside_range": self.outside_range,
        }


@dataclass(frozen=True)
class Findings:
    request: "BerRequest"
    seed: int
    curves: list[BerCurve]

    def summary(self) -> dict[str, Any]:
        curves = [curve.summary() for curve in self.curves]
        floors = [curve["irreducible"] for curve in curves if curve["irreducible"]]
        highest: dict[str, Any] = max(floors, key=lambda floor: floor["ber"], default={})
        return {
            "seed": self.seed,
            "method": self.request.options.method,
            "ebn0_reference": self.request.options.ebn0_reference,
            "points": [row for curve in self.curves for row in curve.rows()],
            "irreducible_ber": highest.get("ber"),
            "irreducible_is_upper_bound": highest.get("is_upper_bound"),
            "curves": curves,
        }

    def points_table(self) -> dict[str, list[Any]]:
        """A floor is a row at an infinite Eb/N0."""
        rows: list[dict[str, Any]] = []
        for curve in self.curves:
            floor = curve.summary()["irreducible"]
            rows += curve.rows() + ([curve.swept | {"ebn0_db": math.inf} | floor] if floor else [])
        return {key: [row.get(key) for row in rows] for key in dict.fromkeys(chain.from_iterable(rows))}

    def bursts_table(self) -> dict[str, list[Any]]:
        rows = [
            (*curve.swept.values(), point.ebn0_db, length, point.bursts[length])
            for curve in self.curves
            for point in (*curve.points, curve.floor)
            for length in np.flatnonzero(point.bursts)
        ]
        header = (*self.curves[0].swept, "ebn0_db", "burst_bits", "bursts")
        return {key: [row[column] for row in rows] for column, key in enumerate(header)}

    def theory(self) -> dict[str, FloatArray]:
        """For each curve that has one, a row of Eb/N0 in fine steps and a row of rates."""
        grid = np.linspace(min(self.request.ebn0_db) - 0.5, max(self.request.ebn0_db) + 0.5, 120)
        return {
            f"theory_{number}": np.array([grid, curve.expected.curve(grid)])
            for number, curve in enumerate(self.curves)
            if curve.expected
        }

    def cautions(self) -> list[str]:
        points = [point for curve in self.curves for point in (*curve.points, curve.floor) if point.runs]
        least, wanted = min(point.fades for point in points), self.request.options.min_fades
        messages = []
        if least < wanted:
            messages.append(
                f"the bit limit came after only {least:.0f} independent fades, short of {wanted:.0f}. The"
                " intervals are wide to allow for that. Raise --max-bits."
            )
        replay = self.curves[0].plan.source.replay
        if replay and math.isfinite(least) and (held := 2 * replay.max_doppler_hz * replay.end_s) < wanted:
            messages.append(
                f"the taps hold at most {math.ceil(held)} independent fades, which the runs meet again and"
                " again. The intervals are for these taps, and not for their channel. Save longer taps."
            )
        unsettled = [point for point in points if point.bits.amount and not point.reached]
        if self.request.options.method == "semi-analytic" and any(p.ebn0_db < math.inf for p in unsettled):
            messages.append(
                "the bit limit came before the precision. A semi-analytic rate that rests on few fades is"
                " likelier too low than too high, and with very few only its upper bound is given. Go by the"
                " intervals, or raise --max-bits."
            )
        if any(curve.has_loose_bound for curve in self.curves):
            messages.append(
                "an upper bound, marked <, lies above a rate that was measured. It shows"
                " how little was seen, and not a floor or a rise: more bits lower it."
            )
        return messages


class BerRequest:
    """A study, checked as far as it can be without a seed."""

    def __init__(
        self,
        grid: Sequence[tuple[dict[str, Any], Scenario]],
        ebn0_db: ArrayLike,
        options: BerOptions,
        own: Own,
        taps: Taps | None = None,
    ) -> None:
        try:
            levels = np.asarray(ebn0_db, dtype=float).ravel()
        except (TypeError, ValueError, OverflowError):
            raise InputError("ebn0_db (--ebn0-db) must be numbers, as in 0,5,10 or 0:20:2.") from None
        require_range("ebn0_db (--ebn0-db)", levels, -50, 200)
        require_range("the number of ebn0_db (--ebn0-db) values", levels.size, 1, _MOST_LEVELS)
        self.grid, self.options, self.own, self._taps = grid, options, own, taps
        self.ebn0_db: list[float] = levels.tolist()
        frame_bits = sum(modem_settings(each)[0].frame_bits or 1024 for _, each in self.grid)
        require_memory("the burst lengths of so many points", 8 * frame_bits * levels.size)

    def identity(self, scenario: Scenario, sweeps: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
        """What a folder's study must share with this one. The limits may differ."""
        return study_identity("ber", scenario, sweeps) | {
            **({"taps": _taps_digest(self._taps)} if self._taps else {}),
            "ebn0_db": self.ebn0_db,
            "method": self.options.method,
            "ebn0_reference": self.options.ebn0_reference,
            "own_modem": self.own.modem and _digest(self.own.modem),
            **({} if self.own.code is None else {"own_code": _digest(self.own.code)}),
        }

    def run(self, study: Study, advance: Callable[[float], None] = lambda amount: None) -> Findings:
        """`advance` is given 1 for each point of the sweep."""
        saved = self._taps.pairs() if self._taps else {}
        replays = {pair: ReplayChannel(taps) for pair, taps in saved.items()}
        curves = []
        for swept, scenario in self.grid:
            pairs = receiving_pairs(
                list(saved) or element_pairs(scenario), modem_settings(scenario)[0].combining
            )
            curves.append(BerCurve(swept, Source(scenario, pairs, replays), self, study.seed))
        for number, curve in enumerate(curves):
            warn_outside(curve.outside_range)
            curve.measure(study, number, advance)
        result = Findings(self, study.seed, curves)
        for message in result.cautions():
            warn(message)
        return result


def _taps_digest(taps: Taps) -> str:
    digest = hashlib.sha256(repr(taps.path).encode())
    for name in SERIES:
        if (series := getattr(taps, name)) is not None:
            digest.update(np.ascontiguousarray(series).data)
    return digest.hexdigest()


def _digest(part: object) -> str:
    """Of a user's modem or code and its source file, so that an older version's blocks are not taken up."""
    try:
        source = inspect.getsource(inspect.getmodule(type(part)) or type(part))
    except (OSError, TypeError):
        return type(part).__qualname__
    try:
        state = pickle.dumps(part)
    except (TypeError, AttributeError, pickle.PicklingError):  # as for a compiled decoder
        state = repr([getattr(part, name, None) for name in ("frame_bits", "coded_bits")]).encode()
    return hashlib.sha256(source.encode() + state).hexdigest()
