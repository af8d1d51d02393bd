"""The work of one task: some independent runs, each at every Eb/N0 that is still being measured."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from chansim.core.streams import Streams
from chansim.receivers.modems.bursts import count_errors
from chansim.receivers.modems.transmission import Transmission
from chansim.runner.study import Block, Task
from chansim.studies.ber.antennas import strongest
from chansim.studies.ber.plan import Plan
from chansim.studies.ber.timing import batches, frame_starts, power_sums

LEAST_CHANCE = 1e-100
"""A semi-analytic rate is held above this, so that its square does not underflow."""


@dataclass(frozen=True, eq=False)
class BerJob:
    """All Eb/N0 share a run's channel, data and noise. None depends on which others there are."""

    plan: Plan
    seed: int
    ebn0_db: tuple[float, ...]
    """Infinite for the floor."""

    def __call__(self, task: Task) -> Block:
        runs, levels = task.stop - task.start, len(self.ebn0_db)
        block = {
            "counts": np.zeros((runs, levels, 2)),  # wrong bits and wrong frames
            "powers": np.zeros((runs, 2, 3)),
            "bursts": np.zeros((levels, self.plan.frame_bits + 1), np.int64),
        }
        for row, run in enumerate(range(task.start, task.stop)):
            self._run(run, block, row)
        return block

    def _run(self, run: int, block: Block, row: int) -> None:
        plan, streams = self.plan, Streams(self.seed, run)
        channel = plan.source.open_run(streams)
        others = [plan.source.open_pair(channel.link, streams, pair) for pair in plan.source.pairs[1:]]
        generator = streams.generator("modem")
        slot, nodes = plan.sender.slot_samples, plan.sender.nodes
        nodes_s, slot_s = nodes / plan.sample_rate_hz, slot / plan.sample_rate_hz
        starts_s = frame_starts(channel, plan.max_doppler_hz, slot_s, plan.frames_of(run), generator)
        # The nodes under the counted bits, which lie in the middle of the slot, or else the nearest node.
        distance_s = np.abs(nodes_s - slot_s / 2)
        counted = np.flatnonzero(distance_s < plan.frame_s / 2)
        counted = counted if counted.size else np.argsort(distance_s)[:1]
        noise_powers = [plan.bit_energy * 10 ** (-ebn0_db / 10) for ebn0_db in self.ebn0_db]
        averaged = [level for level, power in enumerate(noise_powers) if plan.semi_analytic and power]
        sent = [level for level in range(len(noise_powers)) if level not in averaged]
        averaging = streams.generator("semi-analytic") if averaged else generator
        for batch_s, branches in batches([channel, *others], starts_s, nodes_s, plan.batch_frames):
            taps = branches[0]
            block["powers"][row] += power_sums(taps.gain[:, counted[0] : counted[-1] + 1])
            if plan.combining == "selection":
                taps = strongest(
                    branches, int(distance_s.argmin()), plan.sample_rate_hz / plan.modem.samples_per_symbol
                )
                branches = [taps]
            if sent:
                errors = plan.sender.send(branches, generator)
            for level in sent:
                block["counts"][row, level] += count_errors(
                    errors(noise_powers[level]), block["bursts"][level]
                )
            if not averaged:
                continue
            weights = np.ones(batch_s.size)
            if plan.rare_fades:
                middles_s = batch_s + slot_s / 2
                gain = channel.sample(middles_s).gain
                taps, weights = plan.rare_fades.redraw(taps, nodes_s - slot_s / 2, middles_s, gain, averaging)
            chances = cast(Transmission, plan.sender).send_and_expect([taps], averaging)[1]
            for level in averaged:
                expected = weights * chances(noise_powers[level]).sum(axis=1)
                block["counts"][row, level, 0] += np.maximum(expected, LEAST_CHANCE * plan.frame_bits).sum()
