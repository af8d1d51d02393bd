"""Compiling every kernel ahead, by a small run of each kind of job."""

import compileall
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import chansim
import flightpaths
from chansim.api.analyze import analyze_channel
from chansim.api.apply import fade_recording
from chansim.api.approach import simulate_approaches
from chansim.api.ber import simulate_ber
from chansim.api.coverage import predict_coverage
from chansim.api.fly import simulate_flights
from chansim.api.iq_channel import IqChannel
from chansim.api.loss import predict_loss
from chansim.api.weather import simulate_weather
from chansim.core.progress import Progress, reporting
from chansim.receivers.modems.settings import MODEMS
from chansim.scenario.loading import load_scenario

_SHORT_FLIGHT = {
    "flight.kind": "level",
    "flight.altitude_m": 3000,
    "flight.speed_m_s": 200,
    "flight.duration_s": 200,
}
_CORNELL = {"ionosphere": {"kind": "cornell", "s4": 0.5, "decorrelation_s": 1}}
_FLAT = {"channel": {"kind": "tdl", "paths": [{"k_factor_db": 10, "doppler_hz": 10}]}}
_ECHO = {"channel": {"kind": "tdl", "paths": [{"spectrum": "steady"}, {"delay_s": 1e-6, "doppler_hz": 10}]}}
_MODEM_OPTIONS = (
    {"code": "convolutional"},
    {"estimation": "pilots"},
    {"equalizer": "mmse"},
    {"equalizer": "dfe"},
)


def compile_kernels(progress: Progress = False) -> int:
    """Fill the caches of compiled kernels and of bytecode, and return how many small jobs that took."""
    for package in (chansim, flightpaths):  # which pip leaves out for an editable install
        compileall.compile_dir(package.__path__[0], quiet=2)
    jobs = list(_small_jobs())
    with warnings.catch_warnings(action="ignore"), reporting(progress, "Compiling", len(jobs)) as advance:
        for job in jobs:
            job()
            advance(1)
    return len(jobs)


def _fade(example: str, **options: Any) -> None:
    IqChannel(example, 1e6, 1, duration_s=1, **options)(np.ones(10_000, np.complex64))


def _fade_file() -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.save(clean := Path(folder, "clean.npy"), np.ones(1000, np.complex64))
        fade_recording(_ECHO, clean, Path(folder, "faded.npy"), sample_rate_hz=1e6, snr_db=10, seed=1)


def _small_jobs() -> Iterator[Callable[[], object]]:
    for example in ("approach", "approach-gps", "landing"):
        yield partial(simulate_approaches, example, 2, 1, workers=1)
    yield partial(simulate_approaches, load_scenario("approach", _CORNELL), 1, 1, workers=1)
    yield _fade_file
    yield partial(_fade, "approach", snr_db=10)
    yield partial(_fade, "air-ground", direct_doppler=True, direct_delay=True, direct_loss=True)
    yield partial(_fade, "ocean")
    yield partial(analyze_channel, "ocean", duration_s=1, seed=1)
    for example in ("fly-geo", "fly-ka"):
        yield partial(simulate_flights, load_scenario(example, _SHORT_FLIGHT), 1, 1, workers=1)
    for example, keys in (
        ("rain-climb", _CORNELL),
        ("rain-parked", {"weather.spatial": True}),
        ("equator-night", {}),
    ):
        yield partial(simulate_weather, load_scenario(example, keys), 1, 20, 1)
    for edition in (4, 5):
        path: dict[str, Any] = {
            "distance_km": np.arange(1, 900, 10),
            "h1_m": 15,
            "h2_m": 5000,
            "frequency_hz": 1e9,
        }
        yield partial(predict_loss, edition=edition, **path)
    for example in ("dme-service", "valley"):
        yield partial(predict_coverage, example)
    modems = [{"kind": kind} for kind in MODEMS.homes if kind != "own"]
    for modem in (*modems, *({"kind": "qpsk"} | options for options in _MODEM_OPTIONS)):
        for channel in (_FLAT, _ECHO):
            scenario = channel | {"modem": modem | {"symbol_rate_hz": 1e6}}
            yield partial(simulate_ber, scenario, [5], seed=1, max_bits=2e4, workers=1)
