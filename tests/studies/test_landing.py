"""The calibrated errors, the antenna, several signals, augmented navigation and the tails at a height."""

import gc

import numpy as np
import pytest
from scipy.stats import norm

import chansim
from chansim.analysis.gaussian_tail import GaussianTail, tail_sums
from chansim.core.streams import Streams
from chansim.navigation import gbas_protection_levels, sbas_protection_levels
from chansim.receivers.gnss.airborne import AirborneErrors
from chansim.scenario.build import build_links
from chansim.studies.approach.run import Approaches, with_receiver
from chansim.studies.approach.senders import find_senders
from flightpaths.geodesy import to_ecef_m
from flightpaths.runways import find_runway

pytestmark = pytest.mark.filterwarnings("ignore::chansim.ChansimWarning")
LOW = {"flight.start_height_m": 70}
DUAL = "gps-l1ca+gps-l5"
# The slowest loops that the settings allow keep the converged filter cheap.
QUICK = {"receiver.carrier_loop_bandwidth_hz": 4, "receiver.integration_s": 0.1, "channel": None}


def fly(name, overrides, run=0):
    return Approaches(with_receiver(chansim.load_scenario(name, overrides)), 1).fly(run)


def study(name, overrides, runs=1, **more):
    return chansim.simulate_approaches(chansim.load_scenario(name, overrides), runs, 1, workers=1, **more)


@pytest.mark.parametrize(
    ("curves", "signal", "elevation_deg", "sigma_m"),
    [
        ("do229", "galileo-e1-boc", 5, 0.451),
        ("do229", "galileo-e1-boc+galileo-e5a", 30, 2.588 * 0.156),
        ("dfmc", "galileo-e1-boc", 10, 0.209),
        ("dfmc", "galileo-e5a", 90, 0.110),
        ("dfmc", "galileo-e1-boc+galileo-e5a", 90, 0.341),
    ],
)
def test_smoothed_errors_meet_the_curves_from_the_first_measurement(curves, signal, elevation_deg, sigma_m):
    keys = {"receiver.airborne": curves, "receiver.signal": signal, "far_end.elevation_deg": elevation_deg}
    result = study("approach", QUICK | keys | {"flight.start_height_m": 1, "link.frequency_hz": None}, 200)
    assert result["smoothed_error_m"]["rms"] == pytest.approx(sigma_m, rel=3 / np.sqrt(2 * 200))
    assert result["airborne"]["calibrated"] and "calibrated" in result.answer


@pytest.mark.parametrize(("band", "is_combined", "age_s"), [("l1", False, 400), ("l5", True, 20)])
def test_the_filtered_error_has_the_variance_that_the_tails_assume(band, is_combined, age_s):
    time_s, count = np.arange(0, 400.5, 0.5), 2000
    keys = np.random.default_rng(1).integers(2**64, size=(count, 2), dtype=np.uint64)
    errors = AirborneErrors("dfmc", band, is_combined, 25, time_s, np.tile(5 + time_s / 20, (count, 1)), keys)
    value_m, variance_m2 = errors.smoothed(400, np.full(count, age_s), 100)
    assert value_m.var() == pytest.approx(variance_m2[0], rel=3 * np.sqrt(2 / count))
    hatch_m = 0.0
    for n, raw_m in enumerate(errors.delay_m[0, -2 * age_s :], 1):
        hatch_m += (raw_m - hatch_m) / min(n, 200.5)
    assert value_m[0] == pytest.approx(hatch_m)


def test_a_calibrated_error_replaces_the_fuselage_and_is_all_that_the_analytic_tail_leaves_out():
    run = fly("landing", LOW | {"receiver.cn0_dbhz": None, "receiver.signal": DUAL})
    assert [channel.path for channel in run.channels[:1]] == [("direct", "ground")]
    parts = run.gaussian_parts(0)
    assert len(parts) == 2 and all(
        abs(rest_m) < 0.1 * parts["vertical_error_m"][1] for rest_m, _ in parts.values()
    )
    assert 5.33 * parts["total_vertical_error_m"][1] < run.errors["vertical_protection_level_m"][0]


def test_the_analytic_tail_agrees_with_counting_down_to_one_in_ten_thousand():
    random = np.random.default_rng(1)
    rest, deviation = random.uniform(-1, 1, 2000), random.uniform(0.5, 2, 2000)
    tail = GaussianTail(sum(map(tail_sums, rest, deviation)))
    samples = np.abs(rest + deviation * random.standard_normal((1000, 2000)))
    for percent in (95, 99.9, 99.99):
        expected = samples.size * (1 - percent / 100)
        assert (samples > tail.percentile(percent)).sum() == pytest.approx(
            expected, abs=3.5 * np.sqrt(expected)
        )
    assert "p99.999" in tail.summary() and "p99.9999" not in tail.summary()
    one_wild = GaussianTail(999 * tail_sums(0, 1) + tail_sums(0, 10))
    assert one_wild.percentile_interval(99.99)[1] is None


@pytest.mark.parametrize(
    ("runs", "farthest"), [(5, "p95"), (99, "p99"), (100, "p99.9"), (10_000, "p99.99999")]
)
def test_the_analytic_tail_stops_where_a_sky_that_no_run_met_could_decide_it(runs, farthest):
    tail = GaussianTail((runs - 1) * tail_sums(0, 1) + tail_sums(0, 2))
    assert list(tail.summary()["ci"])[-1] == farthest
    assert (np.diff(tail.exceedance_interval[1]) <= 0).all()


def test_errors_at_a_height_are_those_of_its_rows_and_the_paired_bound_holds_them():
    keys = QUICK | LOW | {"receiver.signal": "galileo-e1-boc", "receiver.airborne": "dfmc"}
    result = study("approach", keys | {"receiver.heights_ft": [100, 150]}, 200)
    there, table = result["at_heights"][1], result.tables["runs"].query("height_ft == 100")
    values, error = np.sort(table["smoothed_error_m"]), there["smoothed_error_m"]
    assert there["height_m"] == 30.48 and table["run"].tolist() == list(range(200))
    assert np.allclose(70 - 3.7 * table["time_s"], 30.48, atol=0.4)
    assert error["rms"] == pytest.approx(np.sqrt(np.mean(values**2)), rel=1e-6)
    assert error["worst_runs"][0]["run"] == table["run"].iloc[table["smoothed_error_m"].abs().argmax()]
    paired, share = error["overbound"]["paired"], np.arange(1, 201)[10:-10] / 200
    low, high = (norm.cdf(values[10:-10], side * paired["bias"], paired["sigma"]) for side in (1, -1))
    assert np.all((low <= share) & (share <= high)) and paired["bias"] < 0.4 * paired["sigma"]


@pytest.fixture
def antenna(tmp_path):
    def keys(text):
        (tmp_path / "antenna.csv").write_text(text)
        return {
            "antenna.kind": "table",
            "antenna.file": str(tmp_path / "antenna.csv"),
            "receiver.lead_in_s": 0,
        }

    return keys


def test_the_antennas_gain_sets_the_noise_and_weighs_the_ground_echo(antenna):
    keys = antenna("elevation_deg,gain_dbi\n-90,-16\n-1,-16\n1,-6\n90,-6\n")
    weak, usual = (
        fly("approach", each | {"channel": None}).errors["code_error_m"][0, 10:]
        for each in (keys | {"receiver.cn0_dbhz": 46}, {"receiver.cn0_dbhz": 40, "receiver.lead_in_s": 0})
    )
    np.testing.assert_allclose(weak, usual, atol=1e-4)
    shaded, plain = (
        chansim.generate_taps(chansim.load_scenario("approach", k), 200, 30, 1) for k in (keys, {})
    )
    assert plain.gain[:, 2].any()
    np.testing.assert_allclose(shaded.gain, plain.gain * [1, 1, 10**-0.5], atol=1e-6)


def test_group_delay_turns_with_the_aircraft_and_leaves_the_carrier(antenna):
    cells = [f"{e},{a},0,{2 * (a == 90)}" for e in (-89, 89) for a in (0, 90, 180, 270)]
    keys = antenna("\n".join(["elevation_deg,azimuth_deg,gain_dbi,group_delay_ns", *cells]))
    run = fly("approach", keys | {"channel": None, "flight.turn_deg": 90, "far_end.azimuth_deg": 0})
    track = run.bands[0].tracks[0]
    assert track.code_error_m[[0, -1]] == pytest.approx([0.5996, 0], abs=0.001)
    assert np.abs(track.carrier_error_m).max() < 1e-9


def test_a_bank_hides_a_satellite_and_its_young_filter_stays_out_of_the_position():
    run = fly("approach-gps", {"far_end.start_s": 0})
    sky, age_s = run.sky, run.bands[0].stacked("age_s")
    body_deg = sky.follow([link.survey.far_end.body_elevation_deg for link in sky.links])
    assert (body_deg < -1).any() and np.isnan(run.errors["code_error_m"][body_deg < -0.1]).all()
    assert run.losses_of_lock == 0
    assert not run.solution.gain[:, age_s < 10].any()
    assert run.solution.gain[2][(age_s > 10.1) & sky.above_mask].all()
    assert np.isfinite(
        fly("approach-gps", {"far_end.start_s": 0, "receiver.airframe_mask_deg": -90})
        .bands[0]
        .stacked("age_s")
    ).all()


def test_a_replay_lists_the_satellites_that_a_bank_hides():
    keys = {"far_end.start_s": 0}
    result, sky = chansim.replay_approach("approach-gps", 0, 1, overrides=keys), fly("approach-gps", keys).sky
    body_deg = sky.follow([link.survey.far_end.body_elevation_deg for link in sky.links])
    below = dict(zip(sky.names, (body_deg < 0) & sky.above_mask, strict=True))
    assert {each["satellite"] for each in result["outages"]} == {n for n in below if below[n].any()} != set()
    for each in result["outages"]:
        first_s, last_s = sky.time_s[below[each["satellite"]]][[0, -1]]
        assert (each["from_s"], each["to_s"]) == pytest.approx((first_s, last_s + 1), abs=0.5)
        assert each["cause"] == "hidden" and each["satellite"] in result.answer


def test_a_group_delay_that_all_satellites_share_is_named_and_moves_no_position(antenna):
    keys = antenna("elevation_deg,gain_dbi,group_delay_ns\n-90,0,12\n90,0,12\n")
    result = study("landing", LOW | keys | {"channel": None, "receiver": None, "receiver.signal": DUAL})
    assert result["smoothed_error_m"]["mean"] == pytest.approx(3.6, abs=0.01)
    assert result["vertical_error_m"]["rms"] < 0.001
    assert all(any(words in each for each in result.warnings) for words in ("3.6 m", "both frequencies"))


def test_a_sweep_judges_accuracy_and_tells_that_a_calibrated_error_ignores_the_discriminator():
    sweeps = {"navigation.drawn_share": [0.1, 1], "receiver.discriminator": ["power"]}
    result = study("landing", LOW | {"navigation.givei": 12}, 5, sweeps=sweeps)
    assert "not yet settled at 1 point and not met at 1 point" in result.answer
    assert "calibrated airborne error is the same" in result.warnings[0]


def test_satellites_rise_and_set_within_a_run():
    level = {"flight.kind": "level", "flight.duration_s": 1800, "far_end.start_s": 0, "navigation": None}
    run = fly("landing", QUICK | level | {"receiver.signal": "galileo-e1-boc", "far_end.kind": "galileo"})
    used = np.isfinite(run.errors["smoothed_error_m"])
    assert np.array_equal(used, run.sky.elevation_deg >= 5) and (used[:, 0] != used[:, -1]).any()


def test_only_satellites_that_send_a_signal_are_used():
    names = [
        "GPS BIIR-2 (PRN 13)",
        "GPS BIIRM-1 (PRN 17)",
        "GPS BIIF-2 (PRN 01)",
        "GPS BIII-1",
        "GSAT0101",
        "COSMOS",
    ]
    fleet = tuple((name, "") for name in names)
    assert list(find_senders(fleet, "gps-l1ca", True).systems) == names[:4]
    assert list(find_senders(fleet, DUAL, True).systems) == names[2:4]
    both = find_senders(fleet, "gps-l5+galileo-e5a", True)
    assert list(both.systems.values()) == ["gps", "gps", "galileo"] and "3 of 6" in both.cautions[0]
    assert "as if" in find_senders(fleet[:2], "gps-l5", True).cautions[0]
    assert "as if" in find_senders((("IRIDIUM 106", "41917"),), "gps-l1ca", True).cautions[0]
    assert "blocks" in find_senders((("PRN 05", "5"),), "gps-l5", True).cautions[0]


@pytest.mark.parametrize("system", ["sbas", "gbas"])
def test_a_runs_levels_are_the_public_functions_for_two_systems_on_two_frequencies(system):
    signals = ["gps-l1ca", "gps-l5", "galileo-e1-boc", "galileo-e5a"]
    keys = {"far_end.kind": "gps-galileo", "receiver.signal": signals, "receiver.airborne": "dfmc"}
    run = fly("landing", LOW | keys | {"navigation.system": system})
    sky, shared = run.sky, {"airborne": "dfmc", "bands": "l1+l5", "systems": run.sky.systems}
    angles = sky.elevation_deg[:, 0], sky.azimuth_deg[:, 0]
    assert set(sky.systems) == {"gps", "galileo"}
    levels = sbas_protection_levels(*angles, **shared)
    if system == "gbas":
        levels = gbas_protection_levels(*angles, height_m=70, course_deg=137.2, **shared)
    assert run.guidance.levels_m[:, 0] == pytest.approx([levels.horizontal_m, levels.vertical_m], abs=0.005)


def test_a_tight_alert_limit_takes_availability_in_a_sweep():
    result = study("landing", LOW, 8, sweeps={"navigation.vertical_alert_limit_m": [5, 13, 50]})
    table = result.tables["runs"].query("height_ft == 200")
    within = table["vertical_protection_level_m"] <= table["navigation.vertical_alert_limit_m"]
    assert within.tolist() == (table["available"] == 1).tolist()
    none, some, every = result.tables["navigation"]["availability"]
    assert none == 0 < some < every == 1 and result.figures[0] == "at_height"


def test_the_glide_path_crosses_the_named_threshold_at_15_m():
    flight = chansim.load_scenario("landing", {"flight.airport": "LHR", "flight.runway": "27l"}).flight
    approach, runway = flight.build(Streams(1)), find_runway("EGLL", "27L")
    states = approach.at(np.array([approach.duration_s - 15 / 3.7]))
    above_m = to_ecef_m(runway.latitude_deg, runway.longitude_deg, runway.elevation_m + 15)
    assert np.linalg.norm(states.frame.position_m[:, 0] - above_m) < 0.1
    with pytest.raises(chansim.InputError, match="it has: 10, 14"):
        chansim.load_scenario("landing", {"flight.runway": 15})


def test_a_verdict_under_one_sky_says_so():
    assert any("same sky" in each for each in study("landing", LOW | {"far_end.start_s": 48_000}).warnings)


def test_the_table_of_runs_outlives_its_result():
    tables = study("landing", LOW, 2).tables
    gc.collect()
    assert set(tables["runs"]["run"]) == {0, 1}


def test_a_bare_date_warns_unless_the_runs_are_spread_over_the_day():
    keys = LOW | {"flight.start_time": "2024-04-06", "receiver.airborne": "p682", "receiver.lead_in_s": 0}
    assert any("midnight" in each for each in study("landing", keys).warnings)
    result = study("landing", keys | {"far_end.spread_h": 24}, 6)
    starts = result.tables["runs"]["start_time"]
    assert starts.str.startswith("2024-04-06").all() and starts.nunique() == 6
    assert not any("spread" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"link.polarization": "vertical"}, "link.polarization"),
        ({"flight.latitude_deg": 10}, "flight.latitude_deg"),
        ({"navigation.gad": "A"}, "navigation.gad"),
        ({"channel.aircraft": "attas"}, "channel.aircraft"),
        ({"receiver.lead_in_s": 5}, "receiver.lead_in_s"),
        ({"receiver.l5_spacing_chips": 0.9}, "receiver.l5_spacing_chips"),
        ({"receiver.heights_ft": 5000}, "5000 ft"),
        ({"far_end.kind": "gps-galileo"}, "left out"),
        ({"navigation.operation": "cat-3a"}, "old proposal"),
        ({"navigation.system": "gbas", "receiver.signal": DUAL}, "not a standard's"),
    ],
)
def test_idle_input_is_named(keys, name):
    (message,) = study("landing", LOW | keys).warnings
    assert name in message


def test_with_errors_off_a_replay_writes_rinex_of_the_flown_path(tmp_path):
    keys = LOW | {"channel": None, "receiver": None, "navigation": None}
    result = chansim.replay_approach("landing", 0, 1, overrides=keys, out=tmp_path, rinex=True)
    positions = result.tables["positions"]
    assert positions["raw_up_error_m"].abs().max() < 1e-6
    assert positions["ellipsoidal_height_m"][0] == pytest.approx(427 + 47 + 70, abs=2)
    assert (tmp_path / "run-0/run.obs").read_text().count("\n> ") == len(positions)


@pytest.mark.parametrize("refraction", [False, True])
def test_satellites_that_share_their_geometry_see_what_each_would_alone(refraction):
    scenario = with_receiver(chansim.load_scenario("landing", LOW | {"link.refraction": refraction}))
    alone = {link.far_end.name: link for link in build_links(scenario, Streams(1))}
    for link in Approaches(scenario, 1).sky(0).links:
        for name, values in vars(alone[link.far_end.name].survey.far_end).items():
            np.testing.assert_allclose(getattr(link.survey.far_end, name), values, rtol=1e-13)
