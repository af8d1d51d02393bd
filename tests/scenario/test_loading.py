import codecs
import json
import pickle
import warnings
from typing import get_args

import numpy as np
import pytest

import chansim
from chansim.cli.options import parse_settings, parse_sweeps
from chansim.runner.sweep import listed_sweeps, parse_values, sweep_points
from chansim.scenario.examples import example_names, example_path
from chansim.scenario.loading import with_overrides
from experiments.scenario_reference import sections

APPROACH = example_path("approach").read_text()


@pytest.mark.parametrize("name", example_names())
def test_an_example_loads_and_says_what_it_shows(name, cli):
    assert chansim.load_scenario(name).resolved()["channel"]["kind"]
    assert len(cli("examples", "--json").json[name]) > 20
    assert cli("examples", name).out == example_path(name).read_text()


def test_the_shared_scenarios_give_taps(shared):
    for path in (shared / "scenarios").glob("*.toml"):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.filterwarnings("ignore", r"`taps` does not use \[receiver\] in")
            taps = chansim.generate_taps(chansim.load_scenario(path), 4000, 0.1, seed=1)
        assert "direct" in taps.path and np.isfinite(taps.gain).all(), path


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"far_end.elevaton_deg": 8}, "far_end: unknown key 'elevaton_deg'. Did you mean 'elevation_deg'"),
        ({"far_end.elevation": 8}, "Did you mean 'elevation_deg'"),
        ({"reciever.cn0_dbhz": 40}, "Did you mean 'receiver'"),
        ({"channel.ground_eco": None}, "Did you mean 'ground_echo'"),
        ({"reciever.cn0_dbhz": None}, "Did you mean 'receiver'"),
        ({"receiver.bandwidth_hz": 20}, "Hz, not MHz"),
        ({"loss.rain_zone": 3, "weather.climate": "tropical"}, "count twice"),
        ({"loss.scintillation_s4": 0.3, "ionosphere.kind": "cornell", "ionosphere.s4": 0.3}, "count twice"),
        ({"channel.kind": "aproach"}, "Did you mean 'approach'"),
        ({"channel.aircraft": "A340"}, "channel.aircraft is 'A340'. Did you mean 'a340'"),
        ({"link.frequency_hz": 1575.42}, "Hz, not MHz"),
        ({"flight.sink_rate_m_s": float("nan")}, "flight.sink_rate_m_s is nan"),
        ({"flight.sink_rate_m_s": True}, "sink_rate_m_s is true"),
        ({"link.frequency_hz.x": 1}, "plain value"),
        ({"channel.matrices_file": "missing.toml"}, "missing.toml: cannot be read"),
    ],
)
def test_a_bad_key_or_value_is_named_with_its_mend(overrides, message):
    with pytest.raises(chansim.InputError, match=f"^approach: .*{message}"):
        chansim.load_scenario("approach", overrides)


def test_bad_toml_names_the_file_and_line(tmp_path, cli):
    (tmp_path / "bad.toml").write_text("[link]\nfrequency_hz = 1,5e9\n")
    outcome = cli("approach", tmp_path / "bad.toml")
    assert outcome.status == 2 and "bad.toml" in outcome.err and "line 2" in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_saved_on_windows_is_the_same_scenario(tmp_path, encoding):
    (tmp_path / "saved.toml").write_bytes(
        codecs.encode(("# 3° glide\n" + APPROACH).replace("\n", "\r\n"), encoding)
    )
    assert chansim.load_scenario(tmp_path / "saved.toml") == chansim.load_scenario("approach")


def test_paths_are_relative_to_the_file_or_to_the_caller_and_content_travels(tmp_path, monkeypatch):
    folder = example_path("approach").parents[2] / "channels/approach"
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/own.toml").write_bytes((folder / "attas.toml").read_bytes())
    (tmp_path / "sub/s.toml").write_text(APPROACH + 'matrices_file = "own.toml"\n')
    monkeypatch.chdir(tmp_path)
    scenarios = [
        chansim.load_scenario("sub/s.toml"),
        chansim.load_scenario("approach", {"channel.matrices_file": "sub/own.toml"}),
        chansim.load_scenario("approach", {"channel.aircraft": "attas"}),
    ]
    (tmp_path / "sub/own.toml").unlink()
    moved = [
        with_overrides(pickle.loads(pickle.dumps(each)), {"far_end.azimuth_deg": 60}) for each in scenarios
    ]
    gains = [chansim.generate_taps(each, 100, 1, seed=1).gain for each in moved]
    assert np.array_equal(gains[0], gains[2]) and np.array_equal(gains[1], gains[2])


def test_a_new_kind_drops_the_old_kinds_keys_and_none_removes_a_section():
    scenario = chansim.load_scenario(
        "approach", {"flight.altitude_m": 300, "flight.kind": "level", "channel": None}
    )
    assert chansim.generate_taps(scenario, 1, 3).path == ("direct",)


def test_unseeded_runs_differ_and_the_reported_seed_repeats_one():
    scenario = chansim.load_scenario("approach")
    first, second = (chansim.generate_taps(scenario, 100, 1) for _ in range(2))
    assert not np.array_equal(first.gain, second.gain)
    np.testing.assert_array_equal(chansim.generate_taps(scenario, 100, 1, first.seed).gain, first.gain)
    assert json.loads(first.scenario)["channel"]["ground_doppler"] == "sink-rate"


def test_the_direct_paths_own_delay_doppler_and_loss():
    overrides = {"flight.kind": "level", "flight.speed_m_s": 200, "channel": None, "far_end.range_m": 1e6}
    overrides |= {"far_end.azimuth_deg": 0, "far_end.elevation_deg": 60, "link.frequency_hz": 1e9}
    taps = chansim.generate_taps(chansim.load_scenario("approach", overrides), 1, 10)
    np.testing.assert_allclose(taps.direct_doppler_hz, 100 / 0.299792458)
    np.testing.assert_allclose(-np.diff(taps.direct_delay_s) * 1e9, taps.direct_doppler_hz[1:])
    np.testing.assert_allclose(taps.direct_loss_db, 32.45 + 60 + 60, atol=0.005)


def test_a_sweep_is_a_grid_with_the_last_key_fastest():
    sweeps = {"channel.aircraft": ["a340", "attas"], "far_end.elevation_deg": parse_values("x", "30:10:-10")}
    points = [each for _, each in sweep_points(chansim.load_scenario("approach"), sweeps)]
    assert [(p.channel.aircraft, p.far_end.elevation_deg) for p in points][2:4] == [
        ("a340", 10),
        ("attas", 30),
    ]


@pytest.mark.parametrize("text", ["1:2", "1:5:0", "5:1:1", "0:1e9:1", "nan:1:1", "1,,2", "0:inf:1"])
def test_a_range_that_never_ends_is_refused(text):
    with pytest.raises(chansim.InputError, match="--sweep x"):
        parse_values("--sweep x", text)


def test_a_typed_none_chooses_none_wherever_that_is_a_choice():
    def choices(annotation):
        return [annotation, *(each for part in get_args(annotation) for each in choices(part))]

    defaults = {
        f"{path}.{name}": field.default
        for path, _, section in sections()
        for name, field in section.model_fields.items()
        if "none" in choices(field.annotation)
    }
    assert "modem.combining" in defaults
    for key, default in defaults.items():
        typed = [parse_settings([f"{key}=none"])[key], *parse_sweeps([f"{key}=none"])[key]]
        assert {each or default for each in typed + listed_sweeps({key: "none"})[key]} == {"none"}
