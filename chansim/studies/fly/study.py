"""Many flights, tallied block by block and merged."""

import secrets
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain

import numpy as np

from chansim.analysis import tally
from chansim.runner.side_by_side import with_errand
from chansim.runner.study import Block, Study, Task, run_tasks
from chansim.runner.totals import merge_points
from chansim.scenario.corrections import budget_correction
from chansim.scenario.schema import Scenario
from chansim.studies.fly.outcome import FlyOutcome
from chansim.studies.fly.run import Flights
from chansim.studies.fly.totals import Totals

_LARGEST_BLOCK = 50
_BLOCK_BYTES = 20_000


@dataclass(frozen=True)
class FlyJob:
    scenarios: tuple[Scenario, ...] = field(compare=False)
    seed: int
    token: str = field(default_factory=secrets.token_hex)
    """By this a copy in a forked worker finds the flights that its parent had planned."""

    def __call__(self, task: Task) -> Block:
        flights, totals = _flights(self, task.point), Totals()
        for run in range(task.start, task.stop):
            totals.add(flights.sample(run))
        return totals.block() | {"keys_read": np.array(sorted(_keys_read(flights.scenario)), str)}


def _keys_read(scenario: Scenario) -> set[str]:
    """Those that a job has seen read. A block carries them home, so the caller need fly no run to know."""
    return scenario._watch.read if scenario._watch else set()


@lru_cache(maxsize=1)
def _flights(job: FlyJob, point: int) -> Flights:
    return Flights(job.scenarios[point], job.seed)


def _outdated(scenarios: Sequence[Scenario], task: Task, block: Block, version: str) -> str | None:
    """Release 0.1.0 kept nothing of the time at risk, so none of its blocks can give an interval."""
    if "risks" in block:
        return None
    reasons = (
        "their intervals did not allow for rain or other rare fades",
        budget_correction(scenarios[task.point]),
    )
    return "; also, ".join(filter(None, reasons))


def run_points(
    study: Study,
    scenarios: Sequence[Scenario],
    runs: int,
    advance: Callable[[float], None] = lambda runs: None,
) -> Iterator[FlyOutcome]:
    """The result of each scenario in turn."""
    job = FlyJob(tuple(scenarios), study.seed)
    for scenario in scenarios:
        Flights(scenario, study.seed)  # a missing section shows before any worker starts
    if len(scenarios) == 1:
        with_errand(_flights(job, 0).warm_up, None if tally.is_compiled() else tally.compile_tally)
    study.require_room(len(scenarios) * runs / _LARGEST_BLOCK * _BLOCK_BYTES)
    tasks = chain.from_iterable(
        run_tasks(runs, point, largest=_LARGEST_BLOCK) for point in range(len(scenarios))
    )

    def blocks() -> Iterator[tuple[Task, Block]]:
        for task, block in study.map(job, tasks, partial(_outdated, scenarios)):
            _keys_read(scenarios[task.point]).update(block["keys_read"].tolist())
            yield task, block

    for point, totals in merge_points(blocks(), lambda _: Totals(), advance):
        flights = _flights(job, point)
        if runs == 1 and totals.counts["storms"]:  # a single run's figures are those of its tables
            totals = Totals()
            totals.add(flights.sample(0, with_storm=False))
        yield FlyOutcome(scenarios[point], totals, flights)
