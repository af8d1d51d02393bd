"""This checkout's CPU time beside another's, such as the last release's.

    python -m experiments.bench_against FOLDER [WORD]

The two take turns at each job, so that both meet the same load on a shared machine. A word picks the jobs
that have it in their names. The jobs use only names that every release has.
"""

import os
import statistics
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import chansim
from chansim.propagation.p528 import transmission_loss
from chansim.scenario.build import open_channel

ROUNDS = 7
RICIAN = {"channel.paths": [{"k_factor_db": 10, "doppler_hz": 100}], "modem.symbol_rate_hz": 1e6}
THREE_PATHS = {"channel.paths": [{"delay_s": each, "doppler_hz": 20} for each in (0, 1.5e-9, 900e-9)]}
RAIN_ONLY = {"weather.cloud": False, "weather.scintillation": False, "weather.gases": False}


def stream(example, keys, rate_hz, blocks, **options):
    channel = chansim.IqChannel(chansim.load_scenario(example, keys), rate_hz, seed=1, **options)
    samples = np.ones(2**16, np.complex64)
    for _ in range(blocks):
        channel(samples)


def ber(keys, bits):
    scenario = chansim.load_scenario("telemetry", RICIAN | keys)
    chansim.simulate_ber(scenario, 10, seed=1, min_errors=1e15, max_bits=bits, floor=False, workers=1)


def weather(example, keys, step_s, blocks):
    scenario = chansim.load_scenario(example, keys)
    (effect,) = open_channel(scenario, seed=1).effects
    for block in range(blocks):
        (effect.series if scenario.weather else effect.gain)(step_s * (np.arange(2.0**15) + block * 2**15))


def loss(edition, heights_m, repeats):
    for _ in range(repeats):
        transmission_loss(np.linspace(0, 1e6, 1000), 15, heights_m, 1090e6, 95, edition=edition)


def study(simulate, example, keys, runs):
    getattr(chansim, simulate)(chansim.load_scenario(example, keys), runs, 1, workers=1)


JOBS = {
    "approach, one satellite": partial(study, "simulate_approaches", "approach", {}, 200),
    "approach with dispersion": partial(
        study, "simulate_approaches", "approach", {"flight.speed_std_m_s": 3}, 50
    ),
    "approach-gps": partial(study, "simulate_approaches", "approach-gps", {}, 10),
    "iq, three paths": partial(stream, "telemetry", THREE_PATHS, 10e6, 1000),
    "iq with noise": partial(stream, "telemetry", THREE_PATHS, 10e6, 500, snr_db=10),
    "iq, approach": partial(stream, "approach", {}, 10e6, 1000),
    "iq, air-ground": partial(stream, "air-ground", {}, 10e6, 300, direct_doppler=True, direct_delay=True),
    "iq, ocean": partial(stream, "ocean", {}, 1e6, 50),
    "ber, flat qpsk": partial(ber, {"modem.kind": "qpsk"}, 3e8),
    "ber, flat bpsk": partial(ber, {"modem.kind": "bpsk"}, 2e8),
    "ber, flat dqpsk": partial(ber, {"modem.kind": "dqpsk"}, 2e7),
    "ber, qpsk as a waveform": partial(ber, {"modem.kind": "qpsk", "modem.samples_per_symbol": 4}, 1e7),
    "ber, coded": partial(ber, {"modem.kind": "qpsk", "modem.code": "convolutional"}, 5e6),
    "weather, rain": partial(weather, "rain-parked", RAIN_ONLY, 1, 300),
    "weather, all effects": partial(weather, "rain-parked", {}, 1, 100),
    "weather, phase screen": partial(weather, "equator-night", {}, 0.01, 30),
    "loss, P.528-4": partial(loss, 4, 10e3, 50),
    "loss, P.528-5": partial(loss, 5, 10e3, 30),
    "loss, P.528-5 at many heights": partial(loss, 5, np.linspace(100, 12e3, 1000), 10),
    "fly-leo": partial(study, "simulate_flights", "fly-leo", {}, 1),
}


def serve():
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        start = time.process_time()
        JOBS[line.strip()]()
        print(time.process_time() - start, flush=True)


def compare(folder, word=""):
    servers = [
        subprocess.Popen(
            [sys.executable, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": str(root), "OPENBLAS_NUM_THREADS": "1"},
        )
        for root in (Path(__file__).parents[1], Path(folder).resolve())
    ]

    def spent_s(server, name):
        print(name, file=server.stdin, flush=True)
        return float(server.stdout.readline())

    for name in (each for each in JOBS if word in each):
        _, *pairs = ([spent_s(server, name) for server in servers] for _ in range(ROUNDS + 1))
        ratios = [here_s / there_s for here_s, there_s in pairs]
        middle = statistics.median(ratios)
        print(f"{name:32} {middle:5.2f} of its time ({min(ratios):.2f} to {max(ratios):.2f})", flush=True)
    for server in servers:
        server.communicate()


if __name__ == "__main__":
    compare(*sys.argv[1:]) if sys.argv[1:] else serve()
