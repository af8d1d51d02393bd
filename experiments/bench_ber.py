"""Bits simulated on one core in the time that NumPy draws one complex64 normal, and memory against bits.

With `--echo`, only the studies with a fading delayed echo, and GNU Radio beside three of them. Those
are run several times, and the median is given with the range.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from chansim import load_scenario, simulate_ber
from experiments.timing import best_cpu_s, run_chansim

ROUNDS = 7
RICIAN = """
[channel]
kind = "tdl"
paths = [{ k_factor_db = 10, doppler_hz = 100 }]
"""
ECHO = {"channel.paths": [{"spectrum": "steady"}, {"delay_s": 1.3e-6, "power_db": -10, "doppler_hz": 100}]}
ECHO_CASES = [
    ("qpsk, delayed echo", ECHO, 10, 1e8, "qpsk"),
    ("dqpsk, delayed echo", ECHO | {"modem.kind": "dqpsk"}, 10, 1e8, None),
    ("qpsk, delayed echo, coded", ECHO | {"modem.code": "convolutional"}, 10, 1e8, "coded"),
    ("ofdm, delayed echo", ECHO | {"modem.kind": "ofdm"}, 10, 1e8, "ofdm"),
]
OTHER_CASES = [
    ("qpsk, Rician, 10 dB", {}, 10, 1e9, None),
    ("bpsk, Rician", {"modem.kind": "bpsk"}, 10, 3e8, None),
    ("dqpsk, Rician", {"modem.kind": "dqpsk"}, 10, 5e7, None),
    ("qpsk, echo, as a waveform", ECHO | {"modem.samples_per_symbol": 4}, 10, 1e7, None),
    ("16qam, echo", ECHO | {"modem.kind": "16qam"}, 10, 5e7, None),
    ("gmsk, echo", ECHO | {"modem.kind": "gmsk"}, 10, 5e6, None),
    ("qpsk, echo, MMSE equaliser", ECHO | {"modem.equalizer": "mmse"}, 10, 5e6, None),
    ("qpsk, echo, DFE", ECHO | {"modem.equalizer": "dfe"}, 10, 5e6, None),
]


def gnuradio_rate(job):
    """Bits per CPU second, or None where the system's Python has no GNU Radio."""
    command = ["/usr/bin/python3", Path(__file__).with_name("gnuradio_modems.py"), job, "1000000"]
    try:
        return float(subprocess.run(command, check=True, capture_output=True).stdout.split()[-1])
    except (OSError, subprocess.CalledProcessError):
        return None


def complex_draw_s():
    generator, out = np.random.default_rng(0), np.empty(2**17, np.float32)
    return best_cpu_s(lambda: generator.standard_normal(dtype=np.float32, out=out), 50) / (out.size / 2)


def study_cpu_s(scenario, ebn0_db, bits, floor):
    options = {"seed": 1, "min_errors": 1e15, "max_bits": bits, "floor": floor}
    simulate_ber(scenario, ebn0_db, workers=1, **options | {"max_bits": 1e5})  # which loads the kernels
    start = time.process_time()
    simulate_ber(scenario, ebn0_db, workers=1, **options)
    return time.process_time() - start


def bits_a_draw(scenario, ebn0_db, bits, floor):
    """The floor's own bits are not counted."""
    return bits * complex_draw_s() / study_cpu_s(scenario, ebn0_db, bits, floor)


def main(echo_only):
    warnings.simplefilter("ignore")
    draw_s = complex_draw_s()
    print(f"One complex64 normal: {draw_s * 1e9:.1f} ns. Whole studies at 1 Msymbol/s, in bits a draw:")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rician.toml")
        path.write_text(RICIAN)
        for name, keys, ebn0_db, bits, job in ECHO_CASES + OTHER_CASES * (not echo_only):
            scenario = load_scenario(path, {"modem.kind": "qpsk", "modem.symbol_rate_hz": 1e6} | keys)
            rounds = ROUNDS if (name, keys, ebn0_db, bits, job) in ECHO_CASES else 1
            each = [bits_a_draw(scenario, ebn0_db, bits, False) for _ in range(rounds)]
            alone, both = np.median(each), bits_a_draw(scenario, ebn0_db, bits, True)
            spread = f" ({min(each):.2f} to {max(each):.2f})" * (rounds > 1)
            line = f"  {name:28} {alone:6.2f}{spread}; {both:.2f} with a floor"
            if job and (theirs := gnuradio_rate(job)):
                line += f"; GNU Radio {theirs * draw_s:.3f}, or 1/{alone / (theirs * draw_s):.0f} of ours"
            print(line, flush=True)
        for bits in () if echo_only else (1e7, 2e9):
            flags = f"--modem qpsk --symbol-rate-hz 1e6 --ebn0-db 10 --min-errors 1e15 --max-bits {bits}"
            _, peak_mb = run_chansim("ber", path, *flags.split(), "--workers", 1)
            print(f"Peak memory for {bits:.0e} bits: {peak_mb:.0f} MB")


if __name__ == "__main__":
    main("--echo" in sys.argv)
