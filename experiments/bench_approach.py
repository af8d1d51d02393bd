"""The cost of one approach on one core, in NumPy normal draws.

python -m experiments.bench_approach
"""

import warnings

import numpy as np

import chansim
from chansim.runner.pools import compute
from chansim.runner.study import Task
from chansim.studies.approach.run import with_receiver
from chansim.studies.approach.study import ApproachJob
from experiments.timing import best_cpu_s

TWO_HUNDRED_SECONDS = {"flight.sink_rate_m_s": 5}
CASES = {
    "200 s, one satellite": ("approach", TWO_HUNDRED_SECONDS, 200),
    "  without the smoothing's lead-in": ("approach", TWO_HUNDRED_SECONDS | {"receiver.lead_in_s": 0}, 200),
    "  with thermal noise": ("approach", TWO_HUNDRED_SECONDS | {"receiver.cn0_dbhz": 45}, 200),
    "  with dispersion": ("approach", TWO_HUNDRED_SECONDS | {"flight.speed_std_m_s": 3}, 200),
    "200 s, GPS constellation, position": ("approach", TWO_HUNDRED_SECONDS | {"far_end.kind": "gps"}, 50),
    "The example approach-gps": ("approach-gps", {}, 50),
    "The example landing": ("landing", {}, 50),
}


def run_cost(example, overrides, runs, rounds=15):
    """A run's CPU time in seconds and in draws, with its share of the statistics and of packing the block.

    Blocks take turns with the yardstick, and the median is given, since a shared machine's speed drifts.
    """
    job = ApproachJob((with_receiver(chansim.load_scenario(example, overrides)),), 1)
    generator = np.random.default_rng(0)
    costs = []
    for _ in range(rounds):
        run_s = best_cpu_s(lambda: compute(job, Task(0, 0, runs)), repeats=1) / runs
        draws_s = best_cpu_s(lambda: [generator.standard_normal(300_000).size for _ in range(100)], repeats=1)
        costs.append((run_s, run_s / (draws_s / 30_000_000)))
    return np.median(costs, axis=0)


def main():
    warnings.simplefilter("ignore")
    for name, case in CASES.items():
        cost_s, draws = run_cost(*case)
        print(f"{name:38} {1e3 * cost_s:7.2f} ms {draws:12,.0f} draws")


if __name__ == "__main__":
    main()
