"""Change each scenario key under each command. The output must change, or a warning or a refusal must come.

    python -m experiments.schema_walk [COMMAND ...]

This walks every key under every command, and prints those that pass in silence. The test, like --quick,
does so for each command's own sections, and changes the others as a whole.
"""

import copy
import hashlib
import sys
import tempfile
import time
import types
import warnings
from contextlib import chdir
from datetime import date, datetime
from fnmatch import fnmatch
from typing import Annotated, Literal, Union, get_args, get_origin

import numpy as np

import chansim
from chansim.core.output import to_json
from chansim.core.section import Section
from experiments.scenario_reference import description, limits
from experiments.schema_samples import BASES, EXCEPTIONS, OWN_SECTIONS, SAMPLES, VALUES

_RATE_HZ = 40_000
_START_S = 11


def _taps(scenario):
    taps = chansim.generate_taps(scenario, _RATE_HZ, 0.002, 1, start_s=_START_S)
    return {name: value for name, value in vars(taps).items() if name != "scenario"}


def _apply(scenario):
    channel = chansim.IqChannel(scenario, 1e5, 1, start_s=_START_S, duration_s=0.01, snr_db=20)
    return {
        "samples": np.append(
            channel(np.exp(1j * np.arange(500) ** 2).astype(np.complex64)), channel.flush()
        ).view("f4")
    }


RUNS = {
    "taps": _taps,
    "apply": _apply,
    "analyze": lambda scenario: chansim.analyze_channel(scenario, duration_s=0.5, start_s=_START_S, seed=1),
    "ber": lambda scenario: chansim.simulate_ber(
        scenario, [3], seed=1, max_bits=4000, floor=False, workers=1
    ),
    "approach": lambda scenario: chansim.simulate_approaches(scenario, 1, 1, workers=1),
    "fly": lambda scenario: chansim.simulate_flights(scenario, 1, 1, workers=1),
    "weather": lambda scenario: chansim.simulate_weather(scenario, 1, 30, 1),
    "loss": lambda scenario: chansim.predict_loss(
        scenario, distance_km=[5, 60, 135, 300], h1_m=15, h2_m=1000
    ),
    "coverage": lambda scenario: chansim.predict_coverage(scenario),
}


def outcome(command, scenario):
    """A digest of the output and the set of warnings; None if the scenario is refused."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            output = RUNS[command](scenario)
            tables = (
                {name: output.tables.columns(name) for name in output.tables} if command == "coverage" else {}
            )
        except chansim.InputError:
            return None
    text = to_json(_comparable({"output": output, "tables": tables}))
    return hashlib.sha256(text.encode()).digest(), {str(each.message) for each in caught}


def _comparable(value):
    """Without the record of the scenario, which repeats every key."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fc":
        return value.tobytes().hex()
    if isinstance(value, dict):
        return {key: _comparable(item) for key, item in value.items() if key != "scenario"}
    return [_comparable(item) for item in value] if isinstance(value, list) else value


def keys(section, prefix):
    """Each plain key of a section and of those within it, with its field, description and value."""
    for key, field in type(section).model_fields.items():
        value = getattr(section, key)
        if isinstance(value, Section):
            yield from keys(value, f"{prefix}.{key}")
        elif isinstance(value, tuple) and value and isinstance(value[-1], Section):
            if key in section.model_changed:
                yield from keys(value[-1], f"{prefix}.{key}.{len(value) - 1}")
        elif key != "kind":
            yield f"{prefix}.{key}", field, description(type(section), key), value


def other_values(annotation, metadata, value):
    """Values of a key's type, the mildest change first."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return other_values(arguments[0], [*metadata, *arguments[1:]], value)
    if origin in (Union, types.UnionType):
        return [each for part in arguments for each in other_values(part, metadata, value)]
    if origin is Literal:
        return list(arguments)
    if origin is tuple:
        lasts = other_values(arguments[0], [], value[-1] if value else None)
        return [[*(value or ())[:-1], last] for last in lasts]
    if annotation in (int, float):
        bounds = limits(metadata)
        low, high = bounds.get("ge", bounds.get("gt", -100)), bounds.get("le", bounds.get("lt", 100))
        near = [value * 1.3, value * 0.6, value * 5] if isinstance(value, int | float) and value else []
        found = [*near, 2, 20, 0.3, (low + high) / 2, low]
        return [annotation(each) for each in found if low <= annotation(each) <= high]
    return {bool: [True, False], datetime: ["2024-07-01T12:00:00Z"], date: ["2024-07-01"]}.get(annotation, [])


def _is_noticed(command, before, scenarios):
    """Whether any of the scenarios that run gives another output or a new warning, or none runs."""
    ran = False
    for after in (outcome(command, scenario) for scenario in scenarios):
        if after and (after[0] != before[0] or after[1] - before[1]):
            return True
        ran |= after is not None
    return not ran


def _variants(scenario, name, field, value):
    given = next((each for pattern, each in VALUES.items() if fnmatch(name, pattern)), None)
    for other in given or other_values(field.annotation, field.metadata, value):
        try:
            changed = chansim.load_scenario(scenario, {name: other})
        except chansim.InputError:
            continue
        if changed != scenario:
            yield changed


def _samples(command, whole):
    """Unless the walk is whole, one sample serves for each section that is not the command's own."""
    for section, samples in SAMPLES.items():
        others = [each for each in samples if each[0] != BASES[command].get(section, {"kind": "direct"})]
        yield from (
            (section, each) for each in (samples if whole or section in OWN_SECTIONS[command] else others[:1])
        )


def silent_changes(command, whole=False):
    """The sections and keys whose change the command neither shows nor mentions, less the exceptions."""
    base, found, noticed = BASES[command], {}, set()
    assert outcome(command, base), f"{command} refuses its own sample"
    for section, (sample, *context) in _samples(command, whole):
        without = copy.deepcopy(base) | dict(*context)
        try:
            scenario = chansim.load_scenario(without | {section: sample})
        except chansim.InputError:
            continue  # it does not go with this command's other sections
        if (before := outcome(command, scenario)) is None:
            continue
        kind = f"[{section}] {sample.get('kind', '')}".strip()
        if any(f"[{section}]" in message and "does not use" in message for message in before[1]):
            continue
        if without.get(section) != sample:
            plain = outcome(command, without)
            if plain and plain[0] == before[0] and not before[1] - plain[1]:
                found[kind] = kind
        if whole or section in OWN_SECTIONS[command]:
            for name, field, text, value in keys(getattr(scenario, section), section):
                shared = (name, id(field.annotation), text)
                if shared in noticed or _is_excepted(command, name):
                    continue
                if _is_noticed(command, before, _variants(scenario, name, field, value)):
                    noticed.add(shared)
                    found.pop(shared, None)
                else:
                    found[shared] = f"{name} in {kind}"
    assert len(noticed) > 3, f"{command} ran with too few keys"
    return [each for each in found.values() if not _is_excepted(command, each)]


def _is_excepted(command, name):
    return any(fnmatch(f"{command} {name}", pattern) for pattern in EXCEPTIONS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for job in [each for each in sys.argv[1:] if each in RUNS] or RUNS:
            start_s = time.process_time()
            silent = silent_changes(job, whole="--quick" not in sys.argv)
            print(
                f"{job} ({time.process_time() - start_s:.0f} s):", *silent or ["none"], sep="\n  ", flush=True
            )
