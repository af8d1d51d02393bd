"""The program as a whole."""

import json
import os
import subprocess
import sys

import pytest

from chansim.scenario.examples import example_path


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_output_survives_an_encoding_that_lacks_its_letters(tmp_path, encoding):
    text = example_path("hangar").read_text(encoding="utf-8")
    (tmp_path / "own.toml").write_text(text.replace('name = "hangar"', 'name = "Ангар"'), encoding="utf-8")

    def printed(*flags):
        command = "-m chansim taps own.toml --rate-hz 200 --duration-s 1 --seed 1 --out taps.npz"
        return subprocess.run(
            [sys.executable, *command.split(), *flags],
            cwd=tmp_path,
            env=os.environ | {"PYTHONIOENCODING": encoding},
            check=True,
            capture_output=True,
        ).stdout

    assert "Ангар".encode("unicode_escape") in printed()
    assert "Ангар" in str(json.loads(printed("--json")))
