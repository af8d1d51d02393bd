"""Augmented navigation along one run: the weighted position, its total error, and its protection levels."""

import math

import numpy as np

from chansim.core.arrays import BoolArray, FloatArray
from chansim.core.streams import Streams
from chansim.navigation.budget import airborne_variance_m2
from chansim.navigation.levels import approach_axes, gbas_levels_m, sbas_levels_m
from chansim.navigation.operations import FOOT_M, gbas_limit_growth_m
from chansim.navigation.position import solve
from chansim.navigation.settings import NavigationSettings
from chansim.receivers.gnss.curves import CURVE_SMOOTHING_S
from chansim.receivers.gnss.settings import ReceiverSettings
from chansim.scenario.build import link_streams
from chansim.scenario.flight import THRESHOLD_HEIGHT_M
from chansim.studies.approach.sky import Sky

TOTAL_ERRORS = ("total_horizontal_error_m", "total_vertical_error_m")
LEVELS = ("horizontal_protection_level_m", "vertical_protection_level_m")
_USUAL_GLIDE_SLOPE_DEG = 3.0


class Guidance:
    """Pairs of rows are horizontal and vertical. For GBAS they are across and above the glide path.

    `youth` (S, N) multiplies each range's airborne variance; it is infinite for one that is left out.
    """

    def __init__(
        self,
        settings: NavigationSettings,
        receiver: ReceiverSettings,
        sky: Sky,
        smoothed_m: FloatArray,
        youth: FloatArray,
        streams: Streams,
    ) -> None:
        self.operation = operation = settings.requirements
        decision = sky.epoch_at(FOOT_M * operation.decision_height_ft)
        self.final = slice(None if decision is None else decision + 1)
        """The times down to the decision height."""
        # In single precision, which holds a variance well enough, sines and exponentials are far quicker.
        elevation_deg = np.maximum(sky.elevation_deg, 0, dtype=np.float32)
        is_gbas = settings.system == "gbas"
        self.limits_m = np.array([[operation.horizontal_alert_limit_m], [operation.vertical_alert_limit_m]])
        baseline_m: FloatArray | float = 0.0
        if is_gbas:
            slope_deg = getattr(sky.links[0].flight, "glide_slope_deg", _USUAL_GLIDE_SLOPE_DEG)
            distance_m, east_m_s, north_m_s = _to_touchdown(sky)
            baseline_m = distance_m + 2 * receiver.smoothing_s * np.hypot(east_m_s, north_m_s)
            course_deg = math.degrees(math.atan2(east_m_s[self.final][-1], north_m_s[self.final][-1]))
            axes = approach_axes(course_deg, slope_deg)
            threshold_m = THRESHOLD_HEIGHT_M / math.tan(math.radians(slope_deg))
            self.limits_m = self.limits_m + gbas_limit_growth_m(distance_m - threshold_m, sky.height_m)
        others_m2 = settings.correction_variance_m2(elevation_deg, receiver.bands, baseline_m, sky.height_m)
        others_m2 = others_m2.astype(float)
        own_m2 = _airborne_variance_m2(settings, receiver, elevation_deg)
        self.solution = solve(sky.towards, 1 / (others_m2 + youth * own_m2), sky.systems)

        self.others_std_m = settings.drawn_share * np.sqrt(others_m2)
        """(S, N): of the terms that are drawn from the budget."""
        draws = [link_streams(link, streams).generator("budget").standard_normal(1) for link in sky.links]
        self.others_m = self.others_std_m * draws
        total_m = self.solution.error_m(smoothed_m + self.others_m)
        horizontal_m = np.hypot(total_m[0], total_m[1])
        self.up = axes[1] if is_gbas else np.array([0, 0, 1.0])
        self.bounded_m = axes @ total_m if is_gbas else np.array([horizontal_m, total_m[2]])
        """(2, N): the errors that the levels are to bound."""
        self.levels_m = (
            gbas_levels_m(self.solution, axes, settings.reference_receivers)
            if is_gbas
            else sbas_levels_m(self.solution)
        )
        self.series = dict(
            zip(TOTAL_ERRORS + LEVELS, (horizontal_m, self.bounded_m[1], *self.levels_m), strict=True)
        )
        self.available: BoolArray = np.asarray((self.levels_m <= self.limits_m).all(axis=0))


def _to_touchdown(sky: Sky) -> FloatArray:
    """(3, N): the distance to the flight's end, and the velocity to the east and north."""
    states = sky.links[0].survey.aircraft
    distance_m = np.linalg.norm(states.frame.surface_m - states.frame.surface_m[:, -1:], axis=0)
    return sky.follow([distance_m, *states.velocity_m_s.T[:2]])


def _airborne_variance_m2(
    settings: NavigationSettings, receiver: ReceiverSettings, elevation_deg: FloatArray
) -> FloatArray:
    """The budget's term, raised for a shorter filter as a Gauss-Markov error would be."""
    curves = "do229" if receiver.airborne == "p682" else receiver.airborne
    variance_m2 = airborne_variance_m2(elevation_deg, curves, receiver.bands, settings.aad)
    if receiver.smoothing_s >= CURVE_SMOOTHING_S:
        return variance_m2
    memory_s = receiver.airborne_correlation_s
    return variance_m2 * ((memory_s + CURVE_SMOOTHING_S) / (memory_s + receiver.smoothing_s))
