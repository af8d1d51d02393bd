"""Many approaches, tallied block by block and merged."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from chansim.analysis.tally import compile_tally
from chansim.core.arrays import FloatArray
from chansim.core.errors import InputError
from chansim.core.jit import is_kept
from chansim.core.taps import Taps
from chansim.link.antennas import Isotropic
from chansim.navigation.operations import FOOT_M
from chansim.receivers.gnss.loops import step_loops
from chansim.receivers.gnss.receiver import Receiver
from chansim.receivers.gnss.settings import ReceiverSettings
from chansim.receivers.gnss.signals import L1_HZ
from chansim.runner.side_by_side import with_errand
from chansim.runner.study import Block, Study, Task, run_tasks
from chansim.runner.totals import merge_points
from chansim.scenario.schema import Scenario
from chansim.scenario.usage import watched
from chansim.studies.approach.band import group_delay_m
from chansim.studies.approach.cautions import scenario_cautions
from chansim.studies.approach.outcome import ApproachOutcome
from chansim.studies.approach.run import Approaches, with_receiver
from chansim.studies.approach.sky import Sky
from chansim.studies.approach.totals import PER_SATELLITE, ROW_START, ROWS, Totals

_SMALLEST_BLOCK = 50
_BLOCK_BYTES_PER_ERROR = 150_000
_ROW_BYTES = 130
_SURELY_IN_SIGHT_DEG = 3


@dataclass(frozen=True, eq=False)
class ApproachJob:
    scenarios: tuple[Scenario, ...]
    seed: int

    def __call__(self, task: Task) -> Block:
        approaches = _approaches(self, task.point)
        totals = Totals(approaches.quantities, approaches.heights_ft)
        for run in approaches.fly_all(range(task.start, task.stop)):
            totals.add(run)
        return totals.block()


@lru_cache(maxsize=1)
def _approaches(job: ApproachJob, point: int) -> Approaches:
    """Not under the job's watch, which costs time: `_try` has read the keys that runs use."""
    return Approaches(watched(job.scenarios[point], None), job.seed)


def blocks_of(scenario: Scenario, runs: int, point: int = 0) -> Iterator[Task]:
    """A constellation's block costs far more to store and merge, so it grows larger in a large study."""
    assert scenario.far_end
    return run_tasks(runs, point, _SMALLEST_BLOCK, 10_000 if scenario.far_end.is_constellation else 1000)


class RowSink(Protocol):
    """Takes a row for each run and height, as the blocks come in."""

    def start(self, header: Sequence[str]) -> None: ...

    def add(self, point: int, columns: dict[str, FloatArray]) -> None: ...


class _Trial(NamedTuple):
    """What the first run tells of a scenario."""

    quantities: tuple[str, ...]
    heights_ft: list[float]
    columns: dict[str, int]
    """Each column that applies, with its place in a block's rows."""
    cautions: list[str]
    outdated: str | None


def _try(scenario: Scenario, seed: int) -> _Trial:
    approaches = Approaches(scenario, seed)
    sky, receiver = approaches.fly(0).sky, approaches.receiver
    causes = (receiver.cn0_dbhz, scenario.ionosphere, scenario.weather, scenario.navigation)
    is_plain = scenario.channel.kind == "direct" and receiver.airborne == "p682" and not any(causes)
    if is_plain and group_delay_m(sky.links) is None:
        raise InputError('the scenario has no multipath and no noise. Add [channel] with kind = "approach".')
    are_many = approaches.has_position or len(sky.links) > 1
    names = [
        f"largest_{name}" if are_many and name in PER_SATELLITE else name for name in approaches.quantities
    ]
    unused = {"start_time": sky.start_s is None, "available": scenario.navigation is None}
    columns = {name: at for at, name in enumerate((*ROW_START, *names)) if not unused.get(name)}
    cautions = list(scenario_cautions(approaches, sky))
    return _Trial(approaches.quantities, approaches.heights_ft, columns, cautions, _changed(approaches, sky))


def _compile_last_kernels() -> None:
    """Those that a run needs after its channels'."""

    def direct(time_s: FloatArray, span_s: float, latest_s: float) -> Taps:
        return Taps(time_s, np.zeros((time_s.size, 1)), np.ones((time_s.size, 1), complex), ("direct",))

    Receiver(ReceiverSettings(), L1_HZ).track(direct, 1.0, np.zeros(2, np.uint64))
    compile_tally()


def _changed(approaches: Approaches, sky: Sky) -> str | None:
    """Why the blocks that release 0.1.0 stored for a scenario cannot serve."""
    scenario = approaches.scenario
    assert scenario.flight and scenario.far_end
    if approaches.has_position or sky.surveyed_clearance_deg.min() < _SURELY_IN_SIGHT_DEG:
        return "satellites now rise, set and hide behind the airframe"
    if approaches.receiver.cn0_dbhz is not None or scenario.ionosphere or scenario.weather:
        return "the receiver restarts differently after a loss of lock, and noise is tallied apart"
    if not isinstance(scenario.antenna, Isotropic):
        return "the antenna now acts"
    if any(sky.epoch_at(FOOT_M * height_ft) is not None for height_ft in approaches.heights_ft):
        return "they lack the errors at chosen heights"
    kinds = (scenario.flight.kind, scenario.far_end.kind, scenario.channel.kind)
    if kinds not in (("approach", "direction", "approach"), ("level", "direction", "approach")):
        return "the model of the flight, the far end or the channel may have been corrected"
    return None


def run_points(
    study: Study,
    scenarios: Sequence[Scenario],
    runs: int,
    advance: Callable[[float], None] = lambda runs: None,
    rows: RowSink | None = None,
) -> Iterator[ApproachOutcome]:
    """The outcome of each scenario in turn; only one is in memory at a time."""
    job = ApproachJob(tuple(map(with_receiver, scenarios)), study.seed)
    with warnings.catch_warnings(action="ignore"):  # the first block repeats them
        # Bad input shows before any worker starts, and the workers inherit the compiled kernels.
        errand = None if is_kept(step_loops) else _compile_last_kernels
        trials = with_errand(lambda: [_try(scenario, study.seed) for scenario in job.scenarios], errand)
    blocks_each = sum(1 for _ in run_tasks(runs, smallest=_SMALLEST_BLOCK))
    study.require_room(
        sum(
            blocks_each * len(each.quantities) * _BLOCK_BYTES_PER_ERROR
            + runs * len(each.heights_ft) * _ROW_BYTES
            for each in trials
        )
    )
    if rows:
        rows.start(list(dict.fromkeys(name for trial in trials for name in trial.columns)))

    def outdated(task: Task, block: Block, version: str) -> str | None:
        lost_lock = block["counts"][block["count_names"] == "losses_of_lock"].any()
        return trials[task.point].outdated or ("the receiver restarts differently" if lost_lock else None)

    def done() -> Iterator[tuple[Task, Block]]:
        tasks = (blocks_of(scenario, runs, point) for point, scenario in enumerate(job.scenarios))
        for task, block in study.map(job, chain.from_iterable(tasks), outdated):
            if rows and ROWS in block:
                rows.add(
                    task.point, {name: block[ROWS][:, at] for name, at in trials[task.point].columns.items()}
                )
            yield task, block

    def empty(point: int) -> Totals:
        return Totals(trials[point].quantities, trials[point].heights_ft)

    for point, totals in merge_points(done(), empty, advance):
        yield ApproachOutcome(Approaches(job.scenarios[point], study.seed), totals, trials[point].cautions)
