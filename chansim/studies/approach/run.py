"""One approach: each satellite through its own channel and the receiver, and then the position."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from chansim.channels.approach.options import ApproachOptions
from chansim.channels.complete import CompleteChannel
from chansim.core.arrays import FloatArray
from chansim.core.errors import InputError, warn
from chansim.core.lanes import LANES
from chansim.core.streams import Streams
from chansim.navigation.position import Solution, solve
from chansim.receivers.gnss.receiver import variance_by_age
from chansim.receivers.gnss.settings import ReceiverSettings
from chansim.receivers.gnss.signals import IONOSPHERE_FREE_WEIGHTS, L5_HZ
from chansim.scenario.build import build_channel
from chansim.scenario.schema import Scenario
from chansim.studies.approach.band import Band, cached_receiver, open_band, track_bands
from chansim.studies.approach.guidance import LEVELS, TOTAL_ERRORS, Guidance
from chansim.studies.approach.sky import Sky, find_sky

RANGE_ERRORS = ("code_error_m", "smoothed_error_m")
RANGE_PARTS = ("multipath_error_m", "noise_error_m")
"""Of the smoothed error, where there is thermal noise."""
POSITION_ERRORS = ("horizontal_error_m", "vertical_error_m")
SECOND_BAND = "second band"
"""The name of its random streams."""
_MOST_IDLE_SHARE, _MOST_SIGNALS, _MOST_SAMPLES = 1 / 32, 160, 10**6  # of the runs that are tracked together
_ENOUGH_S = 20_000  # of their signals: Python is quicker when it takes one step for many runs


def with_receiver(scenario: Scenario) -> Scenario:
    """The scenario with the receiver and the carrier that an approach study assumes where it has none."""
    for name in ("flight", "far_end"):
        if getattr(scenario, name) is None:
            raise InputError(f"an approach study needs a [{name}] section. See: chansim examples approach")
    receiver = scenario.receiver or ReceiverSettings()
    name, signal = next(iter(receiver.signals.items()))
    frequency_hz, is_dual = scenario.link.frequency_hz or signal.carrier_hz, receiver.bands == "l1+l5"
    if abs(frequency_hz / signal.carrier_hz - 1) > 0.01:
        choice = "The link's frequency is used; --set link.frequency_hz=none gives the signal's."
        warn(
            f"link.frequency_hz is {frequency_hz:g}, but {name} is sent on {signal.carrier_hz:g} Hz."
            f" {'With two frequencies, each signal is on its own.' if is_dual else choice}"
        )
    link = scenario.link.model_copy(update={"frequency_hz": signal.carrier_hz if is_dual else frequency_hz})
    return scenario.model_copy(update={"receiver": receiver, "link": link})


def _without_airframe(scenario: Scenario) -> Scenario:
    """A calibrated error holds the airframe's echoes already."""
    channel, change = scenario.channel, {"fuselage_echo": False}
    if isinstance(channel, ApproachOptions):
        channel = channel.model_copy(update=change)
    elif part := getattr(channel, "part", None):
        channel = channel.model_copy(update={"approach": part("approach").model_copy(update=change)})
    return scenario.model_copy(update={"channel": channel})


@dataclass(frozen=True, eq=False)
class ApproachRun:
    """One run's errors: (S, N) for ranges and (N,) for positions, NaN where there is no measurement."""

    number: int
    sky: Sky
    bands: list[Band]
    errors: dict[str, FloatArray]
    """With two bands, of their ionosphere-free combination. Any protection levels are among them."""
    solution: Solution | None
    guidance: Guidance | None
    smoothing_s: float

    @property
    def channels(self) -> list[CompleteChannel]:
        """Of the first band."""
        return self.bands[0].channels

    @property
    def cycle_slips(self) -> int:
        return sum(track.cycle_slips for band in self.bands for track in band.tracks)

    @property
    def losses_of_lock(self) -> int:
        return sum(track.losses_of_lock for band in self.bands for track in band.tracks)

    def gaussian_parts(self, epoch: int) -> dict[str, tuple[float, float]]:
        """For each vertical error that has Gaussian terms: the rest of it, and the deviation of their sum."""
        if self.solution is None or np.isnan(gain := self.solution.gain[:, :, epoch]).any():
            return {}
        drawn_m, variance_m2 = np.zeros((2, len(self.sky.links)))
        for weight, band in zip(_weights(self.bands), self.bands, strict=True):
            if band.airborne:
                age_s = np.array([track.age_s[epoch] for track in band.tracks])
                held_m, held_m2 = band.airborne.smoothed(self.sky.time_s[epoch], age_s, self.smoothing_s)
                drawn_m, variance_m2 = drawn_m + weight * held_m, variance_m2 + weight**2 * held_m2
        terms = {POSITION_ERRORS[1]: (gain[2], drawn_m, variance_m2)}
        if guidance := self.guidance:
            others_m, others_m2 = guidance.others_m[:, epoch], guidance.others_std_m[:, epoch] ** 2
            terms[TOTAL_ERRORS[1]] = (guidance.up @ gain, drawn_m + others_m, variance_m2 + others_m2)
        return {
            name: (float(self.errors[name][epoch] - share @ value_m), float(np.sqrt(share**2 @ value_m2)))
            for name, (share, value_m, value_m2) in terms.items()
            if value_m2.any()
        }


def _weights(bands: list[Band]) -> tuple[float, ...]:
    return IONOSPHERE_FREE_WEIGHTS if len(bands) > 1 else (1.0,)


class Approaches:
    """Flies any run of a scenario that went through `with_receiver`."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        assert scenario.flight and scenario.far_end and scenario.receiver and scenario.link.frequency_hz
        self.scenario, self.seed, self.receiver = scenario, seed, scenario.receiver
        self.flown = scenario if self.receiver.airborne == "p682" else _without_airframe(scenario)
        first_signal = next(iter(self.receiver.signals))
        self._output_times = cached_receiver(
            self.receiver, scenario.link.frequency_hz, first_signal
        ).output_times
        self.has_position = scenario.far_end.is_constellation
        self._varies = scenario.flight.varies or scenario.far_end.varies
        self._sky: Sky | None = None
        self.quantities: tuple[str, ...] = RANGE_ERRORS + RANGE_PARTS * (self.receiver.cn0_dbhz is not None)
        self.quantities += POSITION_ERRORS * self.has_position
        heights_ft = set(self.receiver.heights_ft)
        if scenario.navigation:
            if not self.has_position:
                raise InputError('[navigation] needs a constellation, such as far_end.kind = "gps".')
            self.quantities += TOTAL_ERRORS + LEVELS
            heights_ft.add(scenario.navigation.requirements.decision_height_ft)
        self.heights_ft = sorted(map(float, heights_ft), reverse=True)

    def sky(self, run: int) -> Sky:
        if self._sky is None or self._varies:
            self._sky = find_sky(self.scenario, Streams(self.seed, run), self._output_times)
        return self._sky

    def channels(self, run: int) -> list[CompleteChannel]:
        """Each satellite's, on the first band, in the order of the run's sky."""
        return [build_channel(self.flown, link, Streams(self.seed, run)) for link in self.sky(run).links]

    def fly(self, run: int) -> ApproachRun:
        return next(self.fly_all([run]))

    def fly_all(self, runs: Iterable[int]) -> Iterator[ApproachRun]:
        """As `fly` for each. Runs are tracked together, so many that they about fill the receiver's lanes."""
        waiting: list[tuple[int, Sky, list[Band]]] = []
        for run in runs:
            sky = self.sky(run)
            waiting.append((run, sky, self._open_bands(run, sky)))
            signals = sum(len(each.links) for _, each, _ in waiting)
            is_full = -signals % LANES <= _MOST_IDLE_SHARE * signals
            is_full &= signals * sky.links[0].duration_s >= _ENOUGH_S
            if is_full or signals > _MOST_SIGNALS or signals * sky.time_s.size > _MOST_SAMPLES:
                yield from self._track(waiting)
                waiting = []
        yield from self._track(waiting)

    def _open_bands(self, run: int, sky: Sky) -> list[Band]:
        receiver, streams = self.receiver, Streams(self.seed, run)
        channels = [build_channel(self.flown, link, streams) for link in sky.links]
        is_dual = receiver.bands == "l1+l5"
        bands = [open_band(receiver, "l1" if is_dual else receiver.bands, sky, channels, streams)]
        if is_dual:
            second = streams.child(SECOND_BAND)
            channels = [build_channel(self.flown, link, second) for link in sky.links_on(L5_HZ)]
            bands.append(open_band(receiver, "l5", sky, channels, second))
        return bands

    def _track(self, runs: list[tuple[int, Sky, list[Band]]]) -> Iterator[ApproachRun]:
        track_bands([band for _, _, bands in runs for band in bands])
        return (self._navigate(*each) for each in runs)

    def _navigate(self, run: int, sky: Sky, bands: list[Band]) -> ApproachRun:
        receiver, streams = self.receiver, Streams(self.seed, run)

        def combined(name: str) -> FloatArray:
            values = bands[0].stacked(name)
            if len(bands) > 1:
                values = IONOSPHERE_FREE_WEIGHTS[0] * values + IONOSPHERE_FREE_WEIGHTS[1] * bands[1].stacked(
                    name
                )
            return np.where(sky.above_mask, values, np.nan)

        errors = {name: combined(name) for name in RANGE_ERRORS}
        smoothed_m, solution, guidance = errors["smoothed_error_m"], None, None
        if receiver.cn0_dbhz is not None:
            noise_m = combined("noise_error_m")
            errors |= dict(zip(RANGE_PARTS, (smoothed_m - noise_m, noise_m), strict=True))
        if self.has_position:
            youth = np.where(np.isnan(smoothed_m), np.inf, self._youth(sky, bands))
            if self.scenario.navigation:
                guidance = Guidance(self.scenario.navigation, receiver, sky, smoothed_m, youth, streams)
            solution = guidance.solution if guidance else solve(sky.towards, 1 / youth, sky.systems)
            east, north, up = solution.error_m(smoothed_m)
            errors |= dict(zip(POSITION_ERRORS, (np.hypot(east, north), up), strict=True))
            errors |= guidance.series if guidance else {}
        return ApproachRun(run, sky, bands, errors, solution, guidance, receiver.smoothing_s)

    def _youth(self, sky: Sky, bands: list[Band]) -> FloatArray:
        """(S, N): each filter's variance against one that never restarted; infinite while it warms up."""
        age_s, smoothing_s = (
            np.min([band.stacked("age_s") for band in bands], axis=0),
            self.receiver.smoothing_s,
        )
        youth = np.ones(age_s.shape)
        if smoothing_s:
            unbroken_s = self.receiver.full_lead_in_s + sky.time_s
            rows, epochs = np.nonzero(age_s < unbroken_s - self.receiver.integration_s)
            young_s = age_s[rows, epochs]
            ratio = variance_by_age(young_s, smoothing_s) / variance_by_age(unbroken_s[epochs], smoothing_s)
            youth[rows, epochs] = np.where(young_s < self.receiver.warm_up_s, np.inf, ratio)
        return youth
