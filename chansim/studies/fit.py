"""A tapped delay line fitted to a measurement, and the two side by side."""

import math
from typing import Any

import numpy as np

from chansim.analysis.envelope import k_factor_db, narrowband_gain
from chansim.analysis.fit.fading import doppler_axis, moments, most_alike
from chansim.analysis.fit.settings import model_k_factor_db, model_spectrum, path_settings
from chansim.analysis.fit.stationarity import changes
from chansim.channels.tdl import TdlSettings
from chansim.core.arrays import AnyArray, FloatArray
from chansim.core.errors import InputError, warn
from chansim.core.taps import Taps
from chansim.scenario.loading import load_scenario
from chansim.studies.measured import Measured

_NOTABLE = 0.02  # of the total power: weaker paths draw no warning
_LEAST_FADES = 50
_MOST_NAMED = 3
_CELLS, _STRETCHES, _DRAWS = 128, 48, 2**16


class Fit:
    def __init__(self, measured: Measured) -> None:
        self.measured = measured
        self._entries = path_settings(measured.delay_s, measured.fadings, measured.rate_hz)
        self.scenario = {"channel": {"kind": "tdl", "paths": [e for own in self._entries for e in own]}}
        try:
            channel = load_scenario(self.scenario).channel
        except InputError as error:
            raise InputError(
                f"the fit is outside what a scenario can hold. Check the units of the input. {error}"
            ) from None
        assert isinstance(channel, TdlSettings)
        self._paths = channel.paths
        self._power = np.array([each.power for each in measured.fadings])
        self._spectrum = np.sum([each.spectrum for each in measured.fadings], axis=0)
        self._doppler_hz = doppler_axis(self._spectrum.size) * measured.rate_hz

    def summary(self) -> dict[str, Any]:
        """It also warns of what the delay line cannot hold."""
        measured, sounding = self.measured, self.measured.sounding
        delay_s, power = np.array([(path.delay_s, path.power) for path in self._paths]).T
        fitted = _figures(delay_s, power, self._doppler_hz, model_spectrum(self._paths, self._doppler_hz))
        found = _figures(measured.delay_s, self._power, self._doppler_hz, self._spectrum)
        stationary = self._check_stationarity() and not measured.delays_move
        self._check_steadiness()
        self._check_scatter()
        return {
            "rate_hz": measured.rate_hz,
            "duration_s": len(measured.gain) / measured.rate_hz,
            "delay_step_s": sounding and sounding.delay_step_s,
            "resolution_s": sounding and sounding.arrivals.pulse.resolution * sounding.delay_step_s,
            "first_arrival_s": sounding and sounding.first_arrival_s,
            "measured_power_db": sounding.power_db if sounding else _db(self._power.sum()),
            "noise_floor_db": sounding and _db(sounding.noise),
            "weakest_detectable_db": sounding and _db(sounding.weakest),
            "stationary": stationary,
            **fitted,
            "k_factor_db": model_k_factor_db(self._paths),
            "measured": found | {"k_factor_db": k_factor_db(measured.taps)},
            "paths": self.paths(),
        }

    def paths(self) -> list[dict[str, Any]]:
        rows = []
        for entries, fading in zip(self._entries, self.measured.fadings, strict=True):
            for keys in entries:
                scatter = keys["spectrum"] != "steady"
                mean_hz, spread_hz = moments(self._doppler_hz, fading.scatter) if scatter else (None, None)
                rows.append(
                    {
                        key: keys.get(key)
                        for key in ("delay_s", "power_db", "k_factor_db", "spectrum", "doppler_hz")
                    }
                    | {
                        "shift_hz": keys.get("shift_hz", 0.0),
                        "scatter_mean_doppler_hz": mean_hz,
                        "scatter_rms_doppler_spread_hz": spread_hz,
                    }
                )
        return rows

    def doppler_table(self) -> dict[str, FloatArray]:
        """Both spectra in coarse cells, over the band that holds nearly all the power."""
        fitted = model_spectrum(self._paths, self._doppler_hz)
        low, high = np.searchsorted(np.cumsum(fitted) / fitted.sum(), [1e-4, 1 - 1e-4])
        margin = max((high - low) // 8, 8)
        low, high = max(low - margin, 0), min(high + margin, fitted.size)
        width = -(-(high - low) // _CELLS)
        cells = np.arange(low, high)[: (high - low) // width * width].reshape(-1, width)
        return {
            "doppler_hz": self._doppler_hz[cells].mean(axis=1),
            "measured_power": self._spectrum[cells].sum(axis=1),
            "fitted_power": fitted[cells].sum(axis=1),
        }

    def delay_table(self) -> dict[str, FloatArray]:
        """The measured profile, and the fitted paths as the sounder would show them, with its noise."""
        sounding = self.measured.sounding
        if sounding is None:
            return {
                "delay_s": self.measured.delay_s,
                "measured_power": self._power,
                "fitted_power": self._power,
            }
        delay_s = np.arange(sounding.profile.size) * sounding.delay_step_s - sounding.first_arrival_s
        offset_s = delay_s[:, None] - [path.delay_s for path in self._paths]
        pulses = sounding.arrivals.pulse(offset_s / sounding.delay_step_s)
        power = sounding.noise + np.abs(pulses) ** 2 @ [p.power - p.steady_power for p in self._paths]
        for shift_hz in {path.shift_hz for path in self._paths if path.steady_power}:
            power += np.abs(pulses @ [p.steady_gain * (p.shift_hz == shift_hz) for p in self._paths]) ** 2
        return {"delay_s": delay_s, "measured_power": sounding.profile, "fitted_power": power}

    def arrays(self) -> dict[str, AnyArray]:
        """The strongest paths' power in stretches of time, and a narrow signal's levels."""
        taps = self.measured.taps
        strongest = np.sort(np.argsort(-self._power)[:5])
        count = len(taps.time_s)
        starts = np.unique(np.arange(_STRETCHES) * count // _STRETCHES)
        lengths = np.diff(starts, append=count)
        share = np.geomspace(max(3 / count, 1e-4), 0.99, 60)
        return {
            "time_s": (starts + lengths / 2) / self.measured.rate_hz,
            "path_delay_s": self.measured.delay_s[strongest],
            "path_power": np.add.reduceat(np.abs(taps.gain[:, strongest]) ** 2, starts) / lengths[:, None],
            "path_fitted_power": self._power[strongest],
            "share_below": share,
            "measured_level": _levels(taps, share),
            "fitted_level": np.quantile(self._fitted_levels(), share),
        }

    def _fitted_levels(self) -> FloatArray:
        """Draws for a figure alone: each Doppler's steady sum at any phase, and all the scatter."""
        random = np.random.default_rng(0)
        scatter = sum(path.power - path.steady_power for path in self._paths)
        gain = random.normal(0, math.sqrt(scatter / 2), 2 * _DRAWS).view(complex)
        for shift_hz in sorted({path.shift_hz for path in self._paths if path.steady_power}):
            line = sum(path.steady_gain for path in self._paths if path.shift_hz == shift_hz)
            gain += line * np.exp(2j * np.pi * random.random(_DRAWS))
        return np.asarray(np.abs(gain) ** 2)

    def _check_stationarity(self) -> bool:
        measured = self.measured
        found = {
            number: f"{self._name(number)}: {' and '.join(words)}"
            for number in self._notable(self._power)
            if (words := changes(measured.taps.gain[:, number], measured.fadings[number], measured.rate_hz))
        }
        if found:
            more = f" So it is with {len(found) - _MOST_NAMED} more." * (len(found) > _MOST_NAMED)
            named = ". For ".join(list(found.values())[:_MOST_NAMED])
            fadings = [measured.fadings[number] for number in found]
            slow = any(each.drifts or 0 < each.fades < _LEAST_FADES for each in fadings)
            warn(
                f"the measurement is not stationary. For {named}.{more} The fit is an average; fit a shorter"
                " stretch with --start-s and --duration-s."
                + " But slow fading looks the same, and needs a longer record."
                * slow
            )
        return not found

    def _check_steadiness(self) -> None:
        measured = self.measured
        if slow := [number for number in self._notable(self._power) if measured.fadings[number].drifts]:
            more = f" So it is with {len(slow) - 1} more." * (len(slow) > 1)
            warn(
                f"{len(measured.gain) / measured.rate_hz:.3g} s is too short to tell whether"
                f" {self._name(slow[0])} is steady or fades slowly: its gain drifts.{more} It is fitted"
                " with a steady part, so the K factor may be far too high and error rates too low. Measure"
                " for longer."
            )

    def _check_scatter(self) -> None:
        fadings = self.measured.fadings
        notable = self._notable(np.array([each.scatter_power for each in fadings]))
        if not notable:
            return
        fewest = min(notable, key=lambda number: fadings[number].fades)
        if (fades := fadings[fewest].fades) < _LEAST_FADES:
            warn(
                f"{self._name(fewest)} fades only about {max(fades, 1):.0f} times in the record, so its"
                " power, K factor and spectrum are rough. Measure for longer."
            )
        alike, first, second = most_alike(self.measured.gain, fadings, notable)
        if alike > 0.5:
            warn(
                f"{self._name(first)} and {self._name(second)} fade together, but a delay line's paths fade"
                " independently. Replay the measurement as taps to keep that."
            )

    def _notable(self, power: FloatArray) -> list[int]:
        """The paths with a share of the power that matters, the strongest first."""
        least = min(_NOTABLE * self._power.sum(), self._power.max() / 2)
        return [int(number) for number in np.argsort(-power) if power[number] > least]

    def _name(self, number: int) -> str:
        return f"the path at {self.measured.delay_s[number] * 1e6:.4g} µs"


def _figures(
    delay_s: FloatArray, power: FloatArray, doppler_hz: FloatArray, spectrum: FloatArray
) -> dict[str, float]:
    names = ("mean_delay_s", "rms_delay_spread_s", "mean_doppler_hz", "rms_doppler_spread_hz")
    return dict(zip(names, (*moments(delay_s, power), *moments(doppler_hz, spectrum)), strict=True))


def _levels(taps: Taps, share: FloatArray) -> FloatArray:
    return np.asarray(np.quantile(np.abs(narrowband_gain(taps)) ** 2, share))


def _db(power: float) -> float:
    return 10 * math.log10(power)
