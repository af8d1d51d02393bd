"""What a reader should know of a scenario's choices before trusting its errors."""

from collections.abc import Iterator
from datetime import time

import numpy as np

from chansim.core.radio import SPEED_OF_LIGHT_M_S
from chansim.link.antenna_table import TableAntenna
from chansim.link.antennas import Isotropic
from chansim.navigation.operations import FOOT_M
from chansim.receivers.gnss.curves import CURVE_NAMES, CURVE_SMOOTHING_S
from chansim.receivers.gnss.limits import departures
from chansim.studies.approach.band import group_delay_m
from chansim.studies.approach.run import Approaches
from chansim.studies.approach.sky import Sky

_HEIGHT_TOLERANCE_M = 3.0
_COMMON_DELAY_S = 1e-9


def airborne_note(approaches: Approaches) -> str | None:
    """What the airborne error rests on."""
    if approaches.receiver.airborne != "p682":
        return f"The airborne error is calibrated to {CURVE_NAMES[approaches.receiver.airborne]}."
    if approaches.scenario.channel.kind not in ("approach", "auto"):
        return None
    return 'Errors measured in flight are larger than P.682\'s: compare with receiver.airborne = "do229".'


def scenario_cautions(approaches: Approaches, sky: Sky) -> Iterator[str]:
    navigation = approaches.scenario.navigation
    yield from sky.senders.cautions
    yield from departures(approaches.receiver, navigation is not None and navigation.system == "gbas")
    yield from _of_errors(approaches, sky)
    yield from _of_the_antenna(approaches, sky)
    yield from _of_the_service(approaches, sky)
    yield from _of_heights(approaches, sky)
    yield from _of_the_day(approaches)


def _of_errors(approaches: Approaches, sky: Sky) -> Iterator[str]:
    scenario, receiver = approaches.scenario, approaches.receiver
    is_calibrated, channel = receiver.airborne != "p682", scenario.channel
    has_fuselage = not is_calibrated and getattr(channel, "fuselage_echo", False)
    if approaches.has_position and has_fuselage and getattr(channel, "fuselage_phase_deg", 0) != "random":
        yield (
            "Every satellite's fuselage echo has the same phase, which P.682 does not give. Their common"
            " bias goes into the receiver's clock, so the position errors are at their smallest. Compare"
            " with --set channel.fuselage_phase_deg=random."
        )
    if "lead_in_s" in receiver.model_changed and receiver.lead_in_s < receiver.full_lead_in_s:
        yield "receiver.lead_in_s is not used: with a calibrated error, the filter starts converged."
    if receiver.smoothing_s != CURVE_SMOOTHING_S and (is_calibrated or scenario.navigation):
        yield (
            "the standard curves hold for 100 s of smoothing. For another receiver.smoothing_s, the airborne"
            " error rests on the assumed receiver.airborne_correlation_s."
        )


def _of_the_antenna(approaches: Approaches, sky: Sky) -> Iterator[str]:
    antenna, receiver = sky.links[0].antenna, approaches.receiver
    if isinstance(antenna, Isotropic):
        return
    if receiver.cn0_dbhz is None:
        yield "without receiver.cn0_dbhz there is no noise, so the gain of [antenna] sets no C/N0."
    if not isinstance(antenna, TableAntenna) or group_delay_m(sky.links) is None:
        return
    if receiver.airborne != "p682":
        yield "the group delay of [antenna] adds to a calibrated error, which holds an antenna's already."
    if receiver.bands == "l1+l5":
        yield (
            "both frequencies take the one group delay of [antenna], so their combination does not amplify"
            " it. For a real antenna, tabulate 2.2606 times that on L1 less 1.2606 times that on L5."
        )
    overhead_s = antenna.group_delay_s((np.array([90.0]), np.zeros(1))).item()
    if abs(overhead_s) > _COMMON_DELAY_S:
        yield (
            f"the group delay of [antenna] is {1e9 * overhead_s:.3g} ns overhead, which puts"
            f" {SPEED_OF_LIGHT_M_S * overhead_s:.3g} m into every range error and its multipath part. It"
            " moves no position. Subtract it from the table to compare ranges with the standard curves."
        )


def _of_the_service(approaches: Approaches, sky: Sky) -> Iterator[str]:
    navigation, bands = approaches.scenario.navigation, approaches.receiver.bands
    if navigation is None:
        return
    system, name = navigation.system.upper(), navigation.requirements.name
    if navigation.operation_key in ("cat-2", "cat-3a", "cat-3b"):
        yield (
            f"the limits of {name} are an old proposal, not a standard, and the protection levels keep the"
            " integrity risk of CAT I."
        )
    if system == "GBAS":
        is_standard = bands == "l1" and "galileo" not in sky.systems
    else:
        is_standard = bands == "l1+l5" or (bands == "l1" and "galileo" not in sky.systems)
    if not is_standard:
        yield (
            f"the error budget of {system} for {approaches.receiver.signal} is not a standard's: it is"
            " extended from that for GPS L1."
        )


def _of_heights(approaches: Approaches, sky: Sky) -> Iterator[str]:
    are_asked = "heights_ft" in approaches.receiver.model_changed or approaches.scenario.navigation
    for height_ft in approaches.heights_ft:
        epoch = sky.epoch_at(FOOT_M * height_ft)
        if epoch is None and are_asked:
            yield f"the flight does not descend through {height_ft:g} ft, so it has no errors there."
        elif epoch is not None and abs(sky.height_m[epoch] - FOOT_M * height_ft) > _HEIGHT_TOLERANCE_M:
            yield (
                f"the measurement nearest {height_ft:g} ft is at {sky.height_m[epoch] / FOOT_M:.0f} ft. Lower"
                " receiver.output_interval_s."
            )


def _of_the_day(approaches: Approaches) -> Iterator[str]:
    flight, far_end = approaches.scenario.flight, approaches.scenario.far_end
    assert flight and far_end
    if not approaches.has_position or getattr(far_end, "spread_h", None):
        return
    advice = "Set far_end.spread_h = 24 to spread the runs over the day."
    start = getattr(flight, "start_time", None)
    is_placed = getattr(far_end, "at_epoch", False) or getattr(far_end, "start_s", None) is not None
    if start and start.time() == time() and not is_placed:
        yield f"flight.start_time has no time of day, so every run meets the sky of midnight UTC. {advice}"
    elif approaches.scenario.navigation and (start or not far_end.varies or flight.kind == "track"):
        yield f"every run meets the same sky, so the verdict holds for that moment alone. {advice}"
