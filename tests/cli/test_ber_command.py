import csv
import json
import sqlite3

import pytest

import chansim

QUICK = ["--max-bits", "2e4", "--seed", 1, "--workers", 1]


def test_the_shared_rician_scenario(cli, shared):
    flags = "--modem qpsk --symbol-rate-hz 1e6 --ebn0-db 0,5,10 --min-errors 100 --seed 1 --workers 1 --json"
    result = cli("ber", shared / "scenarios/rician.toml", *flags.split()).json
    assert [point["ebn0_db"] for point in result["points"]] == [0, 5, 10]
    for point in result["points"]:
        assert point["ci_low"] < point["theory_ber"] < point["ci_high"]
        assert point["ber"] == point["errors"] / point["bits"]
        assert point["fades"] >= 1000
    assert result["irreducible_is_upper_bound"] and 0 < result["irreducible_ber"] < 1e-6


@pytest.mark.parametrize("example", ["aero-satellite", "vdl2", "ldacs"])
def test_examples_give_falling_curves(cli, example):
    weak, strong = cli("ber", example, "--ebn0-db", "0,12", *QUICK, "--json").json["points"]
    assert weak["errors"] > 3 * strong["errors"]


def test_a_sweep_writes_its_files_and_resumes(cli, tmp_path):
    arguments = ["ber", "vdl2", "--ebn0-db", "0:40:20", "--sweep", "modem.kind=bpsk,d8psk", "--out", tmp_path]
    first = cli(*arguments, *QUICK)
    assert first.status == 0 and "floor" in first.out and "independent fades" in first.err
    summary = json.loads((tmp_path / "summary.json").read_text())
    rows = list(csv.DictReader((tmp_path / "points.csv").read_text().splitlines()))
    assert [row["modem.kind"] for row in rows] == ["bpsk"] * 4 + ["d8psk"] * 4
    assert [float(row["ber"]) for row in rows if row["ebn0_db"] != "inf"] == [
        p["ber"] for p in summary["points"]
    ]
    assert (tmp_path / "report.html").read_text().count("<img") == 3
    with sqlite3.connect(tmp_path / "study.sqlite") as database:
        database.execute("DELETE FROM blocks WHERE start > 8")
    database.close()
    assert cli(*arguments, "--max-bits", "2e4", "--json").json["points"] == summary["points"]
    assert "another study" in cli(*arguments, *QUICK, "--symbol-rate-hz", 9000).err


def test_an_own_modem_is_found_in_the_working_directory(cli, tmp_path, monkeypatch):
    (tmp_path / "plain_bpsk.py").write_text(
        "class Modem:\n"
        "    bits_per_block = symbols_per_block = samples_per_symbol = 1\n"
        "    guard_blocks = 0\n"
        "    def modulate(self, bits): return 1 - 2.0 * bits\n"
        "    def demodulate(self, received, channel): return received.real\n"
    )
    monkeypatch.chdir(tmp_path)
    flags = ["--modem", "plain_bpsk:Modem", "--set", "channel.kind=direct", "--ebn0-db", 0, "--json"]
    (point,) = cli("ber", "vdl2", *flags, "--seed", 1, "--workers", 2).json["points"]
    assert point["ber"] == pytest.approx(0.0786, rel=0.03)


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--modem qpks", "Did you mean 'qpsk'"),
        ("--modem own", "MODULE:NAME"),
        ("--modem absent:Modem", "cannot be loaded"),
        ("--set modem=none", "no modem"),
        ("--set modem.symbol_rate_hz=none", "--symbol-rate-hz"),
        ("--symbol-rate-hz 1.05", "not MHz"),
        ("--symbol-rate-hz nan", "symbol_rate_hz"),
        ("--symbol-rate-hz 1e10 --set channel.paths.1.delay_s=0.1", "symbol_rate_hz"),
        ("--ebn0-db nan", "--ebn0-db"),
        ("--ebn0-db 1e9", "--ebn0-db"),
        ("--ebn0-db high", "--ebn0-db"),
        ("--min-errors -1", "--min-errors"),
        ("--max-bits 0", "--max-bits"),
        ("--precision 10", "--precision"),
        ("--min-fades inf", "--min-fades"),
        ("--method semi", "semi-analytic"),
        ("--ebn0-reference mean", "received"),
        ("--method semi-analytic --min-errors 5", "--precision"),
        ("--method semi-analytic --set modem.code=convolutional", "--method count"),
        ("--set modem.estimation=pilots", "unknown key"),
        ("--set modem.pulse=rectangular", "rolloff"),
        ("--set modem.interleaver_rows=4", "convolutional"),
        ("--modem qpsk --set modem.pilot_spacing=4", "pilots"),
        ("--modem oqpsk --set modem.samples_per_symbol=3", "even"),
        ("--modem ofdm --set modem.fft_size=32", "subcarriers"),
    ],
)
def test_bad_input_names_its_cause(cli, flags, named):
    outcome = cli("ber", "vdl2", *flags.split())
    assert outcome.status == 2
    assert named in outcome.err


def test_a_result_reads_back_with_its_tables_and_figures(tmp_path):
    sweeps = {"modem.kind": ["bpsk", "dbpsk"]}
    result = chansim.simulate_ber("vdl2", [0, 6], sweeps=sweeps, max_bits=2e4, seed=1, workers=1)
    result.save(tmp_path)
    again = chansim.load_result(tmp_path)
    assert (again, again.answer, again.figures) == (result, result.answer, ["ber", "fer", "bursts"])
    assert again.tables["points"]["ber"].tolist() == result.tables["points"]["ber"].tolist()
    assert len(again.plot("bursts").axes[0].lines) == 2


def test_saved_taps_give_the_rate_of_their_scenario(cli, tmp_path):
    scenario = {"channel": {"kind": "tdl", "paths": [{"doppler_hz": 100, "power_db": -3}]}}
    chansim.write_taps(scenario, 400, 100, seed=1, out=tmp_path / "t.npz")
    flags = ["--modem", "bpsk", "--symbol-rate-hz", 1e5, "--ebn0-db", 5, "--no-floor", "--precision", 0.05]
    (point,) = cli("ber", tmp_path / "t.npz", *flags, "--seed", 1, "--workers", 1, "--json").json["points"]
    rayleigh = (1 - (1 + 10**-0.5) ** -0.5) / 2
    assert point["ber"] == pytest.approx(rayleigh, rel=0.08)  # 3 standard errors, with the taps' own
    assert point["theory_ber"] is None
    short = chansim.generate_taps(scenario, 400, 1, seed=1)
    with pytest.warns(chansim.ChansimWarning, match="again and again"):
        chansim.simulate_ber(short, 5, modem="bpsk", symbol_rate_hz=1e5, max_bits=1, seed=1, workers=1)
    assert "channel.kind cannot change" in cli("ber", tmp_path / "t.npz", "--set", "channel.kind=sea").err


def test_an_own_modem_stays_in_the_callers_process():
    class Counting:  # a local class, which no worker could load
        bits_per_block = symbols_per_block = samples_per_symbol = 1
        guard_blocks = calls = 0

        def modulate(self, bits):
            return 1 - 2.0 * bits

        def demodulate(self, received, channel):
            self.calls += 1
            return received.real

    modem = Counting()
    chansim.simulate_ber({}, 0, modem=modem, symbol_rate_hz=1e4, max_bits=1e4, seed=1)
    assert modem.calls >= 32


@pytest.mark.parametrize(("example", "words"), [("vdl2", "No correction"), ("rain-parked", "computed again")])
def test_old_blocks_are_kept_only_without_a_flight(cli, tmp_path, monkeypatch, example, words):
    monkeypatch.setattr("chansim.results.result.Result.save", lambda self, folder: None)
    flags = ["--modem", "bpsk", "--symbol-rate-hz", 1e5, "--ebn0-db", 0, "--max-bits", 1, "--workers", 1]
    with monkeypatch.context() as patch:
        patch.setattr("chansim.runner.pools.VERSION", "0.1.0")
        first = cli("ber", example, *flags, "--seed", 1, "--out", tmp_path, "--json")
    again = cli("ber", example, *flags, "--out", tmp_path, "--json")
    assert again.json == first.json and words in again.err


def test_a_loss_section_and_a_chosen_satellite_are_named(cli):
    keys = ["--set", "loss.time_percent=50", "--set", "channel.kind=direct", "--symbol-rate-hz", 1e5]
    outcome = cli("ber", "approach-gps", "--modem", "bpsk", *keys, "--ebn0-db", 0, "--no-floor", *QUICK)
    assert "[loss]" in outcome.err and "the highest at the start" in outcome.err


def coded(kind, ebn0_db, bits, keys=None, **options):
    modem = {"kind": kind, "symbol_rate_hz": 1e5, "code": "convolutional"} | (keys or {})
    return chansim.simulate_ber(
        {"modem": modem}, ebn0_db, max_bits=bits, floor=False, seed=1, workers=1, **options
    )


def test_an_interleaver_that_keeps_to_weak_bits_is_named_with_a_better_one():
    with pytest.warns(chansim.ChansimWarning, match="32 rows.*interleaver_rows = 31"):
        usual = coded("16qam", 6, 1e6)
    better = coded("16qam", 6, 1e6, {"interleaver_rows": 31})
    assert not any("interleaver" in each for each in better.warnings + coded("qpsk", 6, 2e4).warnings)
    assert better["points"][0]["ci_high"] < usual["points"][0]["ci_low"] / 2
    assert "16QAM at 100 ksymbol/s with the convolutional code" in better.answer


def test_a_sweep_counts_a_point_without_errors_as_its_best():
    answer = coded("qpsk", 6, 1e5, sweeps={"modem.kind": ["8psk", "bpsk", "qpsk", "dbpsk"]}).answer
    assert "goes from under" in answer and "only an upper bound" in answer
